"""Rolling-origin backtests: forecasts made from the past alone, scored against what followed."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from malariafit.analyse.forecast.ensemble import FORECASTERS, Forecast, make_forecast
from malariafit.analyse.forecast.remembered import PastForecast, Remembered
from malariafit.analyse.forecast.scores import LEVELS, covered, weighted_interval_score
from malariafit.analyse.forecast.transmission import approximate_points
from malariafit.arrays import Array
from malariafit.config import digest
from malariafit.fit.failures import NUMERICAL
from malariafit.fit.fitting import problem_stream
from malariafit.fit.problem import Problem
from malariafit.read.place import Series
from malariafit.read.places.screening import screen

MIN_ORIGINS = 2
DRAWS = 250
GOLDEN_RATIO = (1 + 5**0.5) / 2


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
    """Up to `most` rows, spread over the series and over the times of year.

    Rows are taken in the order of the fractional part of their multiple of the golden ratio, which
    spreads any number of them evenly. A new row changes no other's place in that order. So it
    replaces at most one origin, and the other forecasts need not be made again.
    """
    counted = np.flatnonzero(np.isfinite(cases.value))
    # An origin needs a count to score within the horizon, and enough counts to forecast from.
    rows = counted[:-1][np.diff(counted) <= horizon]
    rows = rows[np.searchsorted(counted, rows) + 1 >= counts_needed(cases)]
    if len(rows) < MIN_ORIGINS or not most:
        return rows[:0]
    # No time of year gets another origin until every one has had its turn.
    uses: Counter[int] = Counter()
    turns = {}
    for row in sorted(rows, key=lambda row: row * GOLDEN_RATIO % 1):
        turns[row] = uses[row % cases.per_year]
        uses[row % cases.per_year] += 1
    return np.sort(sorted(turns, key=turns.__getitem__)[:most])


def forecast_from(
    problem: Problem, last_day: np.datetime64, horizon: int, seed: int, remembered: Remembered
) -> PastForecast:
    """The forecast that could have been made at the end of `last_day`.

    The problem is set up and fitted afresh: not even a starting point comes from the full fit. The
    counts are screened afresh too, so a slip is discounted only if it could have been counted then.
    """
    past = replace(problem, place=screen(problem.place.until(last_day)))
    setup = (past.model.name, past.model.digest, past.trend, dict(past.priors), past.settings)
    key = digest(past.place, setup, last_day, horizon, seed)
    if key in remembered.earlier:
        remembered.used[key] = remembered.earlier[key]
    else:
        forecast = quick_forecast(past, horizon, problem_stream(past, seed, f"backtest {last_day}"))
        remembered.used[key] = PastForecast(forecast.quantiles, forecast.year_total)
    return remembered.used[key]


def quick_forecast(problem: Problem, horizon: int, rng: np.random.Generator) -> Forecast:
    """With a normal approximation to the posterior in place of MCMC."""
    try:
        points = approximate_points(problem, DRAWS, rng)
    except NUMERICAL:
        points = None
    return make_forecast(problem, points, horizon, rng)


def backtest(
    problem: Problem,
    horizon: int,
    most_origins: int,
    seed: int,
    remembered: Remembered | None = None,
) -> Backtest:
    """It has no origins if the series is too short. A discounted count is never scored, and the
    others are scored at full completeness, as they are forecast."""
    remembered = remembered or Remembered()
    cases = problem.place.cases_in_full
    origins = choose_origins(problem.place.reported.cases, horizon, most_origins)
    shape = (len(origins), horizon, len(LEVELS))
    quantiles = {name: np.full(shape, np.nan) for name in FORECASTERS}
    totals = np.empty((len(origins), len(LEVELS)))
    for n, row in enumerate(origins):
        forecast = forecast_from(problem, cases.end[row], horizon, seed, remembered)
        totals[n] = forecast.year_total
        for name, values in forecast.quantiles.items():
            quantiles[name][n] = values
    padded = np.append(cases.value, np.full(horizon, np.nan))
    observed = padded[origins[:, None] + 1 + np.arange(horizon)]
    return Backtest(origins=origins, observed=observed, quantiles=quantiles, year_totals=totals)
