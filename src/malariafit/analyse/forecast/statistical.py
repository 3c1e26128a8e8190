"""A forecast from the counts alone: a structural time series, written as a Gaussian process.

Log cases are a wandering level, a slope that dies away, a season that changes slowly, an anomaly
that lasts some months, and noise. In this form a missing period is a row left out. The size of each
part is not tuned to a place: forecasts are averaged over the sizes' posterior in that place, by
importance sampling. docs/forecasts.md says on which data the constants were chosen.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, special

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Series

# Prior medians of each part's standard deviation on the log scale. All are lognormal.
SIZES = {
    "level": 0.1,  # its change in a year
    "slope": 0.05,  # a year
    "season": 0.5,
    "season_change": 0.07,  # in a year
    "anomaly": 0.2,
    "noise": 0.06,
    # A further change of level in a year, `EARLY_YEARS` before the last count. It fades to nothing
    # by then, so that the jumps of a young reporting system need not be expected again.
    "early": 0.2,
}
SIZE_SIGMA = 0.8
EARLY_YEARS = 5.0
# A change of level in a year that the future may bring, however calm the past has been.
NEW_CHANGE = 0.15
# A rise of e on the log scale is taken as a factor (1 + BEND e)^(1 / BEND), as if on the scale of
# square roots. A lognormal's upper tail is far longer than that of real counts.
BEND = 0.5
SLOPE_YEARS = 2.0
ANOMALY_YEARS = 0.5
# In radians of the year: how far apart two dates are before their seasonal effects differ.
SEASON_WIDTH = 0.5
CANDIDATES, WIDENING = 64, 1.1
# The future can be calmer or wilder than the past, so its errors are Student's t.
FREEDOM = 5
# Older counts say little of the next year, and the cost grows as the cube of their number.
MAX_YEARS, MAX_COUNTS = 10, 208
OFFSET = 1.0


@dataclass(frozen=True)
class Structural:
    """One series' model. Its periods are those seen, then those to come."""

    logs: Array  # [seen], less their mean
    centre: float
    parts: Array  # [part, period, period]: each one's covariance at its prior's median size
    fixed: Array  # [period, period]: that of counting, of new change, and of the overall level

    @classmethod
    def of(cls, cases: Series, future: Series) -> Self:
        """On the scale of a period of the usual length."""
        seen = cases.select(np.isfinite(cases.value))
        seen = seen.select(slice(-min(MAX_YEARS * cases.per_year, MAX_COUNTS), None))
        logs = np.log(seen.value * np.median(cases.days) / seen.days + OFFSET)
        years = (np.append(seen.middle, future.middle) - seen.middle[-1]) / YEAR_DAYS
        sizes = np.array(list(SIZES.values()))[:, None, None]
        counting = np.pad((seen.value + 0.25) / (seen.value + OFFSET) ** 2, (0, len(future)))
        parts = sizes**2 * _covariances(years, seasonal=cases.per_year > 1)
        ahead = np.maximum(years, 0)
        # The constant leaves the overall level free.
        fixed = np.diag(counting) + NEW_CHANGE**2 * np.minimum.outer(ahead, ahead) + 10.0
        return cls(logs - logs.mean(), logs.mean(), parts, fixed)

    def _covariance(self, scores: Array) -> Array:
        """`scores[part]` are the sizes' normal scores under their priors."""
        return np.tensordot(np.exp(2 * SIZE_SIGMA * scores), self.parts, 1) + self.fixed

    def conditioned(self, scores: Array) -> tuple[float, Array, Array]:
        """The log posterior of these sizes, up to a constant; and under them the future's mean and
        a square root of its covariance."""
        known = len(self.logs)
        root = linalg.cholesky(self._covariance(scores), lower=True, check_finite=False)
        past = root[:known, :known]
        errors = linalg.solve_triangular(past, self.logs, lower=True, check_finite=False)
        log_density = -np.log(np.diag(past)).sum() - (errors @ errors + scores @ scores) / 2
        return log_density, self.centre + root[known:, :known] @ errors, root[known:, known:]

    def mode(self) -> tuple[Array, Array]:
        """The likeliest scores and their information, by Fisher scoring. With K the covariance of y
        and D_i its derivative by score i, the log likelihood has

            slope (y' K^-1 D_i K^-1 y - tr K^-1 D_i) / 2,    information tr(K^-1 D_i K^-1 D_j) / 2.
        """
        scores, seen = np.zeros(len(self.parts)), slice(len(self.logs))
        for _ in range(30):
            inverse = np.linalg.inv(self._covariance(scores)[seen, seen])
            gains = 2 * SIZE_SIGMA * np.exp(2 * SIZE_SIGMA * scores)
            ratios = gains[:, None, None] * (inverse @ self.parts[:, seen, seen])
            slope = (self.logs @ ratios @ (inverse @ self.logs) - ratios.trace(0, 1, 2)) / 2
            information = np.einsum("iab,jba->ij", ratios, ratios) / 2 + np.eye(len(scores))
            step = np.linalg.solve(information, slope - scores)
            scores = scores + 0.8 * step / max(1, np.abs(step).max())
            if np.abs(step).max() < 0.1:
                break
        return scores, information

    def candidates(self, rng: np.random.Generator) -> tuple[Array, list[tuple[Array, Array]]]:
        """Importance weights, and each candidate's future. The candidates come from a normal about
        the mode, a little wider than the information says."""
        mode, information = self.mode()
        normal = rng.normal(size=(CANDIDATES // 2, len(mode)))
        normal = np.vstack([normal, -normal])
        root = WIDENING * np.linalg.cholesky(np.linalg.inv(information))
        found = [self.conditioned(scores) for scores in mode + normal @ root.T]
        log_weights = np.array([each[0] for each in found]) + (normal**2).sum(axis=1) / 2
        return special.softmax(log_weights), [each[1:] for each in found]


def statistical_paths(cases: Series, future: Series, count: int, rng: np.random.Generator) -> Array:
    """Simulated reported cases, as [future period, path]."""
    weights, futures = Structural.of(cases, future).candidates(rng)
    paths = []
    for (mean, root), share in zip(futures, rng.multinomial(count, weights), strict=True):
        unrest = np.sqrt(FREEDOM / rng.chisquare(FREEDOM, share))
        errors = unrest * (root @ rng.normal(size=(len(future), share)))
        rises = np.log1p(BEND * np.maximum(errors, 0)) / BEND
        paths.append(mean[:, None] + np.minimum(errors, 0) + rises)
    expected = np.maximum(np.exp(np.minimum(np.hstack(paths), 30)) - OFFSET, 0)
    return rng.poisson(expected * future.days[:, None] / np.median(cases.days)).astype(float)


def _covariances(years: Array, seasonal: bool) -> Array:
    """[part, period, period], each for a size of 1, in the order of SIZES."""
    apart, age = np.abs(years[:, None] - years), np.abs(years)
    wander = (age[:, None] + age - apart) / 2

    def travel(time: Array) -> Array:
        """The variance of the distance that an autoregressive slope covers in `time`."""
        return 2 * SLOPE_YEARS * (time + SLOPE_YEARS * np.expm1(-time / SLOPE_YEARS))

    slope = (travel(age)[:, None] + travel(age) - travel(apart)) / 2
    alike = seasonal * np.exp((np.cos(2 * np.pi * apart) - 1) / SEASON_WIDTH**2)
    anomaly = seasonal * np.exp(-apart / ANOMALY_YEARS)
    before = np.maximum(-years, 0)
    early = np.minimum.outer(before, before) ** 5 / (5 * EARLY_YEARS**4)
    return np.array([wander, slope, alike, alike * wander, anomaly, np.eye(len(years)), early])
