"""One option for each place, with the most value within some limits: a multiple-choice knapsack.

With x_ij = 1 if place i gets option j, which has the value v_ij and uses u_ij of each limit b,

    maximise sum v_ij x_ij      so that sum u_ij x_ij <= b, and sum_j x_ij = 1.

`scipy.optimize.milp` solves it exactly. It is much quicker if given only the options that can be in
the best plan. At any shadow prices y >= 0 an option's net value is v_ij - y u_ij, and its loss is
how far that is below its place's best. No plan is worth more than

    bound - the losses of its options,      bound = y b + the sum of the places' best net values.

So a plan that is within d of the bound rules out every option whose loss is over d.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from malariafit.arrays import Array

Choice = np.ndarray  # [place]: the position of each one's option
# The solver's tolerances are absolute, so the largest value and use are brought to these sizes.
_LARGEST_VALUE, _LARGEST_USE = 1e6, 100
# The first try has the best option of each place, and this many of the next best.
_FIRST_OTHERS = 24


@dataclass(frozen=True)
class Knapsack:
    values: Array  # [place, option]
    uses: Array  # [limit, place, option], none below 0. The first limit is the budget.
    limits: Array  # [limit]
    allowed: np.ndarray  # [place, option]. Every place has at least one.

    def value(self, choice: Choice) -> float:
        """Of all places together."""
        return float(self.values[np.arange(len(choice)), choice].sum())

    def used(self, choice: Choice) -> Array:
        """[limit]"""
        return self.uses[:, np.arange(len(choice)), choice].sum(axis=1)

    def fits(self, choice: Choice) -> bool:
        """Whether it is within every limit, but for rounding error."""
        return bool((self.used(choice) <= self.limits * (1 + 1e-13)).all())

    @cached_property
    def shadow_prices(self) -> Array | None:
        """[limit]: the value of one more unit of each, if a place could have a part of an option.
        None if even then no plan is within the limits."""
        values, uses, limits, one_each = self._programme(self._undominated)
        relaxed = linprog(
            -values, uses, limits, one_each, np.ones(len(self.values)), options={"presolve": False}
        )
        if not relaxed.success:
            return None
        return np.maximum(-relaxed.ineqlin.marginals, 0) * self._value_unit / self._use_units

    def best(self, within: float = 0.0) -> Choice | None:
        """None if no plan is within the limits. It is quicker if the plan need only be `within`
        some share of the best one's value."""
        prices = self.shadow_prices
        if prices is None:
            return None
        net = np.where(self._undominated, self.values - np.tensordot(prices, self.uses, 1), -np.inf)
        losses = net.max(axis=1, keepdims=True) - net
        bound = prices @ self.limits + net.max(axis=1).sum()
        if within:
            rough = self._filled_up(prices)
            if self.fits(rough) and self.value(rough) >= bound - within * abs(bound):
                return rough
        in_order = np.sort(losses[self._undominated])
        tried = min(len(net) + _FIRST_OTHERS, len(in_order))
        while True:
            choice = self._best_among(losses <= in_order[tried - 1], within)
            if choice is None:
                needed = min(2 * tried, len(in_order))
            else:
                gap = bound - self.value(choice) + (1e-9 - within) * abs(bound)
                needed = int(np.searchsorted(in_order, gap, side="right"))
            if needed <= tried:
                return choice
            tried = needed

    def _filled_up(self, prices: Array) -> Choice:
        """Each place's best at just over the shadow prices. Then, while any change fits in what is
        left, the one that gains most."""
        places = np.arange(len(self.values))
        values = np.where(self._undominated, self.values, -np.inf)
        choice = (values - np.tensordot(1.000001 * prices, self.uses, 1)).argmax(axis=1)
        while True:
            left = self.limits - self.used(choice)
            extra = self.uses - self.uses[:, places, choice, None]
            gains = values - values[places, choice, None]
            gains[(extra > left[:, None, None]).any(axis=0)] = 0
            if gains.max() <= 0:
                return choice
            place, option = np.unravel_index(gains.argmax(), gains.shape)
            choice[place] = option

    @cached_property
    def _undominated(self) -> np.ndarray:
        """[place, option]: those allowed, but for any that another matches with no more of
        anything. Of two that are alike, the first stays."""
        values = np.where(self.allowed, self.values, -np.inf)
        # These are [place, option, rival].
        as_good = values[:, None, :] >= values[:, :, None]
        for use in self.uses:
            as_good &= use[:, None, :] <= use[:, :, None]
        is_earlier = np.tri(values.shape[1], k=-1, dtype=bool)
        beaten = as_good & (is_earlier | ~as_good.swapaxes(1, 2))
        return self.allowed & ~beaten.any(axis=2)

    @cached_property
    def _value_unit(self) -> float:
        return float(np.abs(self.values[self.allowed]).max() or 1) / _LARGEST_VALUE

    @cached_property
    def _use_units(self) -> Array:
        largest = self.uses[:, self.allowed].max(axis=1)
        return np.where(largest > 0, largest, 1) / _LARGEST_USE

    def _programme(self, among: np.ndarray) -> tuple[Array, Array, Array, sparse.csr_array]:
        """Over these options: v, u and b as the solver takes them, and each one's place."""
        places, _ = np.nonzero(among)
        one_each = sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))))
        uses = self.uses[:, among] / self._use_units[:, None]
        limits = np.minimum(self.limits / self._use_units, 2 * _LARGEST_USE * len(among))
        return self.values[among] / self._value_unit, uses, limits, one_each

    def _best_among(self, among: np.ndarray, within: float) -> Choice | None:
        values, uses, limits, one_each = self._programme(among)
        _, options = np.nonzero(among)
        constraints = [LinearConstraint(uses, ub=limits), LinearConstraint(one_each, 1, 1)]
        while True:
            with _without_output():
                solved = milp(
                    -values,
                    integrality=np.ones(len(values)),
                    bounds=Bounds(0, 1),
                    constraints=constraints,
                    options={"mip_rel_gap": within},
                )
            if not solved.success:
                return None
            taken = solved.x > 0.5
            if self.fits(options[taken]):
                return options[taken]
            # It is over a limit by less than the solver's tolerance, and is ruled out by name.
            constraints.append(LinearConstraint(1.0 * taken, ub=len(among) - 1))


@contextmanager
def _without_output() -> Iterator[None]:
    """The solver in SciPy 1.17 prints a line of its own debugging, whatever its options."""
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123 (it is no path)
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
