"""How sure a plan's choices are, and how much that matters."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from malariafit.analyse.allocation.knapsack import Choice
from malariafit.analyse.allocation.options import Options, chosen
from malariafit.arrays import Array

# Each draw's own plan is found to within this share of its best, which is several times as quick.
NEAR_ENOUGH = 1e-3


@dataclass(frozen=True)
class Certainty:
    """Amounts are of the plan's aim."""

    shares: Array  # [place, package]: of the draws in whose own best plan it stands
    if_all_were_known: float  # the mean of what those plans avert
    # [half]: the best plan for each half of the draws: what it averts in those, and in the others.
    claimed: Array
    held_out: Array
    # In the quarter of the draws in which nets do least: what the plan averts, and the best plan.
    with_weak_nets: float
    best_for_weak_nets: float

    @property
    def held_out_share(self) -> float:
        """Of what was claimed, over both halves. One half can be luckier for every plan, and that
        cancels here, so what is left is the cost of choosing on chance."""
        return float(self.held_out.sum() / self.claimed.sum())

    @classmethod
    def of(cls, options: Options, budget: float, choice: Choice, nets_error: Array) -> Self:
        """`nets_error` is each draw's score for how much nets do everywhere."""
        draws = np.arange(len(nets_error))

        def best_for(some: np.ndarray, within: float = 0.0) -> Choice:
            best = options.knapsack(budget, some).best(within)
            assert best is not None  # The limits are the same in every draw.
            return best

        def averted(plan: Choice, some: np.ndarray) -> float:
            return float(chosen(options.gains, plan).sum(axis=0)[some].mean())

        shares = np.zeros(options.allowed.shape)
        at_best = []
        for draw in draws[:, None]:
            own = best_for(draw, NEAR_ENOUGH)
            shares[np.arange(len(own)), own] += 1 / len(draws)
            at_best.append(averted(own, draw))
        halves = np.split(draws, 2)
        of_halves = [best_for(half) for half in halves]
        weak = nets_error.argsort()[: len(draws) // 4]
        return cls(
            shares=shares,
            if_all_were_known=float(np.mean(at_best)),
            claimed=np.array(list(map(averted, of_halves, halves))),
            held_out=np.array(list(map(averted, of_halves, halves[::-1]))),
            with_weak_nets=averted(choice, weak),
            best_for_weak_nets=averted(best_for(weak), weak),
        )
