"""A forecast from the counts alone: a structural time series, written as a Gaussian process.

Log cases are a wandering level, a slope that dies away, a season that changes slowly, an anomaly
that lasts some months, and noise. In this form a missing period is a row left out. The size of each
part is not tuned to a place: forecasts are averaged over the sizes' posterior in that place, by
importance sampling. docs/forecasts.md says on which data the constants were chosen.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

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
# The importance sample's size, and how much wider than the normal approximation it is drawn.
CANDIDATES, WIDENING = 64, 1.1
# The future can be calmer or wilder than the past, so its errors are Student's t.
FREEDOM = 5
# Older counts say little of the next year, and the cost grows as the cube of their number.
MAX_YEARS, MAX_COUNTS = 10, 208
OFFSET = 1.0  # added to a count before its logarithm is taken


class Candidate(NamedTuple):
    """What follows from one set of the parts' sizes."""

    log_posterior: float  # of the sizes, up to a constant
    mean: Array  # [future period]: of the log counts
    root: Array  # a square root of their covariance


@dataclass(frozen=True)
class Structural:
    """One series' model. Its periods are those observed, then those to come."""

    logs: Array  # [observed period], less their mean
    centre: float
    parts: Array  # [part, period, period]: each one's covariance at its prior's median size
    fixed: Array  # [period, period]: that of counting, of new change, and of the overall level

    @classmethod
    def of(cls, cases: Series, future: Series) -> Self:
        """On the scale of a period of the usual length."""
        observed = cases.select(np.isfinite(cases.value))
        observed = observed.select(slice(-min(MAX_YEARS * cases.per_year, MAX_COUNTS), None))
        logs = np.log(observed.value * np.median(cases.days) / observed.days + OFFSET)
        years = (np.append(observed.middle, future.middle) - observed.middle[-1]) / YEAR_DAYS
        sizes = np.array(list(SIZES.values()))[:, None, None]
        counting = np.pad(
            (observed.value + 0.25) / (observed.value + OFFSET) ** 2, (0, len(future))
        )
        parts = sizes**2 * _covariances(years, seasonal=cases.per_year > 1)
        ahead = np.maximum(years, 0)
        # The constant leaves the overall level free.
        fixed = np.diag(counting) + NEW_CHANGE**2 * np.minimum.outer(ahead, ahead) + 10.0
        return cls(logs=logs - logs.mean(), centre=logs.mean(), parts=parts, fixed=fixed)

    def _covariance(self, scores: Array) -> Array:
        """`scores[part]` are the sizes' normal scores under their priors."""
        return np.tensordot(np.exp(2 * SIZE_SIGMA * scores), self.parts, 1) + self.fixed

    def conditioned(self, scores: Array) -> Candidate:
        """With L the Cholesky factor of the covariance, in blocks for the past p and the future f,
        the past's whitened errors are e = L_pp^-1 y. The future has the mean L_fp e and the root
        L_ff."""
        known = len(self.logs)
        root = linalg.cholesky(self._covariance(scores), lower=True, check_finite=False)
        past = root[:known, :known]
        errors = linalg.solve_triangular(past, self.logs, lower=True, check_finite=False)
        log_density = -np.log(np.diag(past)).sum() - (errors @ errors + scores @ scores) / 2
        return Candidate(
            log_posterior=log_density,
            mean=self.centre + root[known:, :known] @ errors,
            root=root[known:, known:],
        )

    def mode(self) -> tuple[Array, Array]:
        """The likeliest scores and their information, by Fisher scoring. With K the covariance of y
        and D_i its derivative by score i, the log likelihood has

            slope (y' K^-1 D_i K^-1 y - tr K^-1 D_i) / 2,    information tr(K^-1 D_i K^-1 D_j) / 2.
        """
        scores = np.zeros(len(self.parts))
        past = slice(len(self.logs))
        for _ in range(30):
            inverse = np.linalg.inv(self._covariance(scores)[past, past])
            gains = 2 * SIZE_SIGMA * np.exp(2 * SIZE_SIGMA * scores)
            ratios = gains[:, None, None] * (inverse @ self.parts[:, past, past])  # K^-1 D_i
            traces = ratios.trace(axis1=1, axis2=2)
            slope = (self.logs @ ratios @ (inverse @ self.logs) - traces) / 2
            information = np.einsum("iab,jba->ij", ratios, ratios) / 2 + np.eye(len(scores))
            step = np.linalg.solve(information, slope - scores)
            scores = scores + 0.8 * step / max(1, np.abs(step).max())
            if np.abs(step).max() < 0.1:
                break
        return scores, information

    def candidates(self, rng: np.random.Generator) -> tuple[Array, list[Candidate]]:
        """Importance weights, and the candidates. They come in opposite pairs from a normal about
        the mode, a little wider than the information says."""
        mode, information = self.mode()
        normal = rng.normal(size=(CANDIDATES // 2, len(mode)))
        normal = np.vstack([normal, -normal])
        root = WIDENING * np.linalg.cholesky(np.linalg.inv(information))
        candidates = [self.conditioned(scores) for scores in mode + normal @ root.T]
        log_posterior = np.array([candidate.log_posterior for candidate in candidates])
        return special.softmax(log_posterior + (normal**2).sum(axis=1) / 2), candidates


def statistical_paths(cases: Series, future: Series, count: int, rng: np.random.Generator) -> Array:
    """Simulated reported cases, as [future period, path]."""
    weights, candidates = Structural.of(cases, future).candidates(rng)
    paths = []
    for candidate, draws in zip(candidates, rng.multinomial(count, weights), strict=True):
        t_scale = np.sqrt(FREEDOM / rng.chisquare(FREEDOM, draws))
        errors = t_scale * (candidate.root @ rng.normal(size=(len(future), draws)))
        rises = np.log1p(BEND * np.maximum(errors, 0)) / BEND
        paths.append(candidate.mean[:, None] + np.minimum(errors, 0) + rises)
    expected = np.maximum(np.exp(np.minimum(np.hstack(paths), 30)) - OFFSET, 0)
    return rng.poisson(expected * future.days[:, None] / np.median(cases.days)).astype(float)


def _covariances(years: Array, seasonal: bool) -> Array:
    """[part, period, period], each for a size of 1, in the order of SIZES.

    `years` count from the last observed period, where the level, slope and season's change are 0.
    A process whose change over a time t has the variance v(t) has, between the times s and t, the
    covariance (v(|s|) + v(|t|) - v(|s - t|)) / 2. For a random walk, v(t) = t.
    """
    apart = np.abs(years[:, None] - years)
    age = np.abs(years)
    random_walk = (age[:, None] + age - apart) / 2

    def travel(time: Array) -> Array:
        """The variance of the distance that an autoregressive slope covers in `time`."""
        return 2 * SLOPE_YEARS * (time + SLOPE_YEARS * np.expm1(-time / SLOPE_YEARS))

    if seasonal:
        season = np.exp((np.cos(2 * np.pi * apart) - 1) / SEASON_WIDTH**2)
        anomaly = np.exp(-apart / ANOMALY_YEARS)
    else:
        season = anomaly = np.zeros_like(apart)
    before = np.maximum(-years, 0)
    parts = {
        "level": random_walk,
        "slope": (travel(age)[:, None] + travel(age) - travel(apart)) / 2,
        "season": season,
        "season_change": season * random_walk,
        "anomaly": anomaly,
        "noise": np.eye(len(years)),
        "early": np.minimum.outer(before, before) ** 5 / (5 * EARLY_YEARS**4),
    }
    return np.array([parts[name] for name in SIZES])
