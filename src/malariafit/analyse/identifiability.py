"""Which parameters the data inform, which trade against each other, and what to measure next."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from malariafit.analyse.profile import Profile, Profiler
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.number import Number

INFORMED, PARTLY, PRIOR = "informed by the data", "partly informed", "set by the prior"
STRONG_CONTRACTION, WEAK_CONTRACTION, SMALL_SHIFT, TRADE_OFF = 0.5, 0.2, 0.5, 0.3


@dataclass(frozen=True)
class Evidence:
    """Contraction and shift are in normal scores of the prior, so no choice of scale moves them."""

    contraction: Number  # 1 less the posterior's variance over the prior's
    shift: Number
    profile: Profile | None  # the scales have none
    flat_share: Number  # how much of its axis lies in directions that the information leaves flat

    @property
    def verdict(self) -> str:
        """`INFORMED`, `PARTLY` or `PRIOR`, by the rules in docs/methods.md."""
        sides = self.profile.closed_sides if self.profile else None
        if self.contraction >= STRONG_CONTRACTION and sides in (2, None):
            return PARTLY if self.flat_share > 0.5 else INFORMED
        unmoved = self.contraction < WEAK_CONTRACTION and abs(self.shift) < SMALL_SHIFT
        return PRIOR if unmoved and not sides else PARTLY


@dataclass(frozen=True)
class Identifiability:
    evidence: dict[str, Evidence]  # for `r0_last` and each sampled parameter
    directions: int
    flat_directions: int
    trade_offs: list[tuple[str, str, float]]  # with their rank correlation, strongest first
    narrowing: dict[str, float]  # the share of R0's interval that knowing each would remove


def assess_identifiability(fit: Fit) -> Identifiability:
    """The evidence on the last year's R0 and on each sampled parameter."""
    unknowns, draws = fit.problem.unknowns, fit.quantities
    profiler, biological = Profiler(fit), unknowns.sampled[unknowns.scales :]
    information, axes = profiler.information()
    flat = dict(zip(biological, (axes[:, information < 1] ** 2).sum(axis=1), strict=True))
    evidence = {}
    for name in ("r0_last", *unknowns.sampled):
        scores = _normal_scores(draws[name], fit.prior_quantities[name])
        profile = profiler.of(name) if name in ("r0_last", *biological) else None
        evidence[name] = Evidence(1 - scores.var(), scores.mean(), profile, flat.get(name, np.nan))

    ranks = {name: draws[name].argsort().argsort() for name in ("r0_last", *biological)}
    pairs = [(a, b, np.corrcoef(ranks[a], ranks[b])[0, 1]) for a, b in combinations(ranks, 2)]
    trade_offs = sorted((p for p in pairs if abs(p[2]) > TRADE_OFF), key=lambda p: -abs(p[2]))
    measurable = (*biological, "prevalence_last")
    gains = {name: _narrowing(draws["r0_last"], draws[name]) for name in measurable}
    narrowing = dict(sorted(gains.items(), key=lambda item: -item[1]))
    flat_directions = int(np.sum(information < 1))
    return Identifiability(evidence, len(information), flat_directions, trade_offs, narrowing)


def _normal_scores(draws: Array, prior_draws: Array) -> Array:
    levels = special.ndtri((np.arange(len(prior_draws)) + 0.5) / len(prior_draws))
    return np.interp(draws, np.sort(prior_draws), levels)


def _narrowing(r0: Array, known: Array) -> float:
    """From the mean width of R0's 90% interval among draws that nearly agree on `known`."""

    def width(values: Array) -> float:
        return float(np.ptp(np.quantile(values, [0.05, 0.95], method="median_unbiased")))

    groups = np.array_split(r0[known.argsort()], 16)
    return max(0.0, 1 - float(np.mean([width(group) for group in groups])) / width(r0))
