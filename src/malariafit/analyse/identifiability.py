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
STRONG_CONTRACTION, WEAK_CONTRACTION = 0.5, 0.2
SMALL_SHIFT = 0.5
LEAST_TRADE_OFF = 0.3  # a rank correlation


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
    unknowns = fit.problem.unknowns
    draws = fit.quantities
    not_scales = unknowns.sampled[unknowns.scales :]
    profiler = Profiler(fit)
    information, axes = profiler.information()
    is_flat = information < 1
    flat_shares = dict(zip(not_scales, (axes[:, is_flat] ** 2).sum(axis=1), strict=True))
    evidence = {}
    for name in ("r0_last", *unknowns.sampled):
        scores = _normal_scores(draws[name], fit.prior_quantities[name])
        evidence[name] = Evidence(
            contraction=1 - scores.var(),
            shift=scores.mean(),
            profile=profiler.of(name) if name in ("r0_last", *not_scales) else None,
            flat_share=flat_shares.get(name, np.nan),
        )
    measurable = (*not_scales, "prevalence_last")
    gains = {name: _narrowing(draws["r0_last"], draws[name]) for name in measurable}
    return Identifiability(
        evidence=evidence,
        directions=len(information),
        flat_directions=int(is_flat.sum()),
        trade_offs=_trade_offs({name: draws[name] for name in ("r0_last", *not_scales)}),
        narrowing=dict(sorted(gains.items(), key=lambda item: -item[1])),
    )


def _trade_offs(draws: dict[str, Array]) -> list[tuple[str, str, float]]:
    ranks = {name: values.argsort().argsort() for name, values in draws.items()}
    correlations = {
        (a, b): np.corrcoef(ranks[a], ranks[b])[0, 1] for a, b in combinations(ranks, 2)
    }
    strongest_first = sorted(correlations.items(), key=lambda item: -abs(item[1]))
    return [(a, b, rho) for (a, b), rho in strongest_first if abs(rho) > LEAST_TRADE_OFF]


def _normal_scores(draws: Array, prior_draws: Array) -> Array:
    levels = special.ndtri((np.arange(len(prior_draws)) + 0.5) / len(prior_draws))
    return np.interp(draws, np.sort(prior_draws), levels)


def _narrowing(r0: Array, known: Array) -> float:
    """From the mean width of R0's 90% interval among draws that nearly agree on `known`."""

    def width(values: Array) -> float:
        return float(np.ptp(np.quantile(values, [0.05, 0.95], method="median_unbiased")))

    groups = np.array_split(r0[known.argsort()], 16)
    return max(0.0, 1 - float(np.mean([width(group) for group in groups])) / width(r0))
