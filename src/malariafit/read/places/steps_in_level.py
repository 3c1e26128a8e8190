"""Whether a series of counts stepped up or down at a given period.

On the log scale, and less what other places did at the same time, the counts are

    y[t] = level + season[t] + step × (t ≥ change) + e[t],    e[t] = ρ e[t − 1] + noise,

which is fitted by least squares after the Prais-Winsten transformation. Slips and half-reported
months are given less weight, as they would hide a step in the noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import poch

from malariafit.arrays import Array
from malariafit.read.places.outliers import MAD_TO_SD

# Errors last for months in real counts.
CORRELATION = 0.7
# The noise of a short series is taken to be near this, with the weight of so many periods.
USUAL_NOISE, USUAL_WEIGHT = 0.15, 2.0
# Real series step for many reasons, so the evidence from any one step is held down by heavy tails.
MOST_FREEDOM = 8.0
# A residual counts for no more than this many standard deviations.
WILD_DEVIATIONS = 2.5
YEARS_EACH_SIDE, LEAST_EACH_SIDE = 2, 4


@dataclass(frozen=True)
class Background:
    """The other places' log `level` in each period, and the `scatter` of their steps at the change.
    When all of them jump about, as when reports are late, no one step is known better than that."""

    level: Array
    scatter: float


@dataclass(frozen=True)
class LevelStep:
    """`size` is a log ratio. `freedom` is the degrees of freedom of its Student's t."""

    size: float
    standard_error: float
    freedom: float

    @property
    def deviations(self) -> float:
        """How many standard errors it lies from none."""
        return abs(self.size) / self.standard_error

    @property
    def density(self) -> float:
        """How likely a step of this size is, if there was truly none."""
        freedom = self.freedom
        peak = poch(freedom / 2, 0.5) / np.sqrt(np.pi * freedom) / self.standard_error
        return float(peak * (1 + self.deviations**2 / freedom) ** (-(freedom + 1) / 2))


def step_at(counts: Array, change: int, per_year: int, background: Background) -> LevelStep | None:
    """None if a side of `change` has no count."""
    reach = max(YEARS_EACH_SIDE * per_year, LEAST_EACH_SIDE)
    rows = np.flatnonzero(np.isfinite(counts) & (np.abs(np.arange(len(counts)) - change) <= reach))
    after = rows >= change
    if after.all() or not after.any():
        return None
    terms = [np.ones(len(rows)), after]
    if per_year > 1 and len(rows) > 1.5 * per_year:
        for harmonic in range(1, min(2, per_year // 4) + 1):
            angle = 2 * np.pi * harmonic * rows / per_year
            terms += [np.cos(angle), np.sin(angle)]
    table = np.column_stack([*terms, np.log(counts[rows] + 0.5) - background.level[rows]])
    whitened = _without_slips(_whitened(table, rows), change_row=int(after.argmax()))
    design = whitened[:, :-1]
    logs = whitened[:, -1]
    inverse = np.linalg.pinv(design.T @ design)
    coefficients = inverse @ design.T @ logs
    freedom = len(rows) - len(terms) + USUAL_WEIGHT
    usual_variance = USUAL_NOISE**2 + 1 / (counts[rows].mean() + 1)
    squares = np.sum((logs - design @ coefficients) ** 2) + USUAL_WEIGHT * usual_variance
    return LevelStep(
        size=float(coefficients[1]),
        standard_error=max(float(np.sqrt(inverse[1, 1] * squares / freedom)), background.scatter),
        freedom=min(freedom, MOST_FREEDOM),
    )


def _whitened(table: Array, rows: np.ndarray) -> Array:
    """Each row less what the one before predicts of it, scaled to the noise of one period."""
    carried = np.r_[0, CORRELATION ** np.diff(rows)][:, None]
    scale = np.sqrt((1 - CORRELATION**2) / (1 - carried**2))
    return scale * (table - carried * np.roll(table, 1, axis=0))


def _without_slips(whitened: Array, change_row: int) -> Array:
    """With each wild row scaled down, by iterative reweighting. The change itself is not one."""
    design = whitened[:, :-1]
    logs = whitened[:, -1]
    weights = np.ones(len(logs))
    for _ in range(3):
        coefficients, *_ = np.linalg.lstsq(design * weights[:, None], logs * weights)
        misses = np.abs(logs - design @ coefficients)
        limit = WILD_DEVIATIONS * max(MAD_TO_SD * np.median(misses), USUAL_NOISE)
        weights = limit / np.maximum(misses, limit)
        weights[change_row] = 1
    return whitened * weights[:, None]
