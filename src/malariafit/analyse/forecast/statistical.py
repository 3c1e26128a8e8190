"""A forecast from the counts alone: a structural time series, written as a Gaussian process.

Log cases are a wandering level, a slope that dies away, a season that changes slowly, an anomaly
that lasts some months, and noise. In this form a missing period is a row left out. The size of each
part is not tuned to a place: forecasts are averaged over sizes, weighted by how well each explains
that place's past.
"""

import numpy as np
from scipy import linalg, special, stats

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Series

# Prior medians of each part's standard deviation on the log scale. All are lognormal.
SIZES = {
    "level": 0.1,  # its change in a year
    "slope": 0.05,  # a year
    "season": 0.5,
    "season_change": 0.07,  # in a year
    "anomaly": 0.12,
    "noise": 0.06,
}
SIZE_SIGMA = 0.8
SLOPE_YEARS = 2.0
ANOMALY_YEARS = 0.25
# In radians of the year: how far apart two dates are before their seasonal effects differ.
SEASON_WIDTH = 0.5
CANDIDATES = 256
# Older counts say little of the next year, and the cost grows as the cube of their number.
MAX_YEARS, MAX_COUNTS = 10, 208
OFFSET = 1.0


def statistical_paths(cases: Series, future: Series, count: int, rng: np.random.Generator) -> Array:
    """Simulated reported cases, as [future period, path]."""
    seen = cases.select(np.isfinite(cases.value))
    seen = seen.select(slice(-min(MAX_YEARS * cases.per_year, MAX_COUNTS), None))
    known, usual_days = len(seen), np.median(cases.days)
    logs = np.log(seen.value * usual_days / seen.days + OFFSET)
    centre = logs.mean()
    years = (np.append(seen.middle, future.middle) - seen.middle[-1]) / YEAR_DAYS
    parts = _covariances(years, seasonal=cases.per_year > 1)
    counting = np.diag(np.pad((seen.value + 0.25) / (seen.value + OFFSET) ** 2, (0, len(future))))
    # The constant leaves the overall level free.
    fixed = counting + 10.0

    def root(variances: Array, rows: slice = slice(None)) -> Array:
        covariance = np.tensordot(variances, parts, 1) + fixed
        return linalg.cholesky(covariance[rows, rows], lower=True, check_finite=False)

    def innovations(lower: Array) -> Array:
        past = lower[:known, :known]
        return linalg.solve_triangular(past, logs - centre, lower=True, check_finite=False)

    def evidence(variances: Array) -> float:
        lower = root(variances, slice(known))
        return -np.log(np.diag(lower)).sum() - (innovations(lower) ** 2).sum() / 2

    scores = stats.norm.ppf(stats.qmc.Sobol(len(SIZES), rng=rng).random(CANDIDATES))
    candidates = (np.array(list(SIZES.values())) * np.exp(SIZE_SIGMA * scores)) ** 2
    shares = rng.multinomial(count, special.softmax([evidence(c) for c in candidates]))
    paths = []
    for variances, share in zip(candidates[shares > 0], shares[shares > 0], strict=True):
        lower = root(variances)
        mean = centre + lower[known:, :known] @ innovations(lower)
        paths.append(mean[:, None] + lower[known:, known:] @ rng.normal(size=(len(future), share)))
    expected = np.maximum(np.exp(np.minimum(np.hstack(paths), 30)) - OFFSET, 0)
    return rng.poisson(expected * future.days[:, None] / usual_days).astype(float)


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
    return np.array([wander, slope, alike, alike * wander, anomaly, np.eye(len(years))])
