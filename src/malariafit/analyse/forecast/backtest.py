"""Rolling-origin backtests: forecasts made from the past alone, scored against what followed."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from malariafit.analyse.forecast.ensemble import FORECASTERS, Forecast, make_forecast
from malariafit.analyse.forecast.scores import LEVELS, covered, weighted_interval_score
from malariafit.analyse.forecast.transmission import approximate_points
from malariafit.arrays import Array
from malariafit.fit.failures import NUMERICAL
from malariafit.fit.fitting import problem_stream
from malariafit.fit.problem import Problem
from malariafit.read.place import Series
from malariafit.read.places.screening import screen

MIN_ORIGINS = 2
DRAWS = 250


@dataclass(frozen=True)
class Score:
    """Means over `targets` counts. `relative_wis` is NaN if the baseline made no error."""

    wis: float
    relative_wis: float
    coverage_95: float
    targets: int


@dataclass(frozen=True)
class Backtest:
    origins: np.ndarray  # for each forecast, the row of the last period that it knew
    observed: Array  # [origin, horizon]; NaN where there is no count
    quantiles: dict[str, Array]  # [origin, horizon, level]; NaN where a forecaster failed
    year_totals: Array  # [origin, level]: the ensemble's, for the year after each origin

    def score(self, forecaster: str, horizon: int | None = None) -> Score | None:
        """At one horizon, counted from 1, or at all. None if there is nothing to score."""
        forecast = self.quantiles[forecaster]
        used = np.isfinite(self.observed) & np.isfinite(forecast[..., 0])
        if horizon is not None:
            used &= np.arange(used.shape[1]) == horizon - 1
        if not used.any():
            return None
        observed = self.observed[used]
        baseline = self.quantiles["baseline"]
        wis = float(weighted_interval_score(forecast[used], observed).mean())
        baseline_wis = float(weighted_interval_score(baseline[used], observed).mean())
        return Score(
            wis=wis,
            relative_wis=wis / baseline_wis if baseline_wis else np.nan,
            coverage_95=float(covered(forecast[used], observed).mean()),
            targets=int(used.sum()),
        )

    def scores(self) -> dict[tuple[str, int | None], Score]:
        """By forecaster and horizon. A horizon of None pools them."""
        horizons = [*range(1, self.observed.shape[1] + 1), None]
        scores = {(name, h): self.score(name, h) for name in FORECASTERS for h in horizons}
        return {key: score for key, score in scores.items() if score}

    @property
    def failures(self) -> int:
        """The origins at which the ensemble had to do without the transmission model."""
        return int(np.isnan(self.quantiles["transmission"][:, 0, 0]).sum())


def counts_needed(cases: Series) -> int:
    """How many counts the first origin must know: three years' worth, and at least five."""
    return max(5, 3 * cases.per_year)


def choose_origins(cases: Series, horizon: int, most: int) -> np.ndarray:
    """Up to `most` rows, spread over the series and over the times of year."""
    counted = np.flatnonzero(np.isfinite(cases.value))
    # An origin needs a count to score within the horizon, and enough counts to forecast from.
    rows = counted[:-1][np.diff(counted) <= horizon]
    rows = rows[np.searchsorted(counted, rows) + 1 >= counts_needed(cases)]
    if len(rows) < MIN_ORIGINS or not most:
        return rows[:0]
    # Even steps could land on the same month every time.
    per_year = cases.per_year
    chosen = []
    uses: Counter[int] = Counter()  # by time of year
    for stretch in np.array_split(rows, min(most, len(rows))):
        origin = min(stretch[::-1], key=lambda row: uses[row % per_year])
        uses[origin % per_year] += 1
        chosen.append(origin)
    return np.array(chosen)


def forecast_from(problem: Problem, last_day: np.datetime64, horizon: int, seed: int) -> Forecast:
    """The forecast that could have been made at the end of `last_day`.

    The problem is set up and fitted afresh: not even a starting point comes from the full fit. The
    counts are screened afresh too, so a slip is discounted only if it could have been counted then.
    """
    past = replace(problem, place=screen(problem.place.until(last_day)))
    return quick_forecast(past, horizon, problem_stream(past, seed, f"backtest {last_day}"))


def quick_forecast(problem: Problem, horizon: int, rng: np.random.Generator) -> Forecast:
    """With a normal approximation to the posterior in place of MCMC."""
    try:
        points = approximate_points(problem, DRAWS, rng)
    except NUMERICAL:
        points = None
    return make_forecast(problem, points, horizon, rng)


def backtest(problem: Problem, horizon: int, most_origins: int, seed: int) -> Backtest:
    """It has no origins if the series is too short. A discounted count is never scored, and the
    others are scored at full completeness, as they are forecast."""
    cases = problem.place.cases_in_full
    origins = choose_origins(problem.place.reported.cases, horizon, most_origins)
    shape = (len(origins), horizon, len(LEVELS))
    quantiles = {name: np.full(shape, np.nan) for name in FORECASTERS}
    totals = np.empty((len(origins), len(LEVELS)))
    for n, row in enumerate(origins):
        forecast = forecast_from(problem, cases.end[row], horizon, seed)
        totals[n] = forecast.year_total
        for name, values in forecast.quantiles.items():
            quantiles[name][n] = values
    padded = np.append(cases.value, np.full(horizon, np.nan))
    observed = padded[origins[:, None] + 1 + np.arange(horizon)]
    return Backtest(origins=origins, observed=observed, quantiles=quantiles, year_totals=totals)
