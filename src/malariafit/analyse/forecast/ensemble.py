"""Two forecasts of one place, their average, and the baseline that it has to beat."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from malariafit.analyse.forecast.baseline import naive_quantiles
from malariafit.analyse.forecast.scores import LEVELS, quantiles
from malariafit.analyse.forecast.statistical import statistical_paths
from malariafit.analyse.forecast.transmission import transmission_paths
from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.design import with_future
from malariafit.fit.fitting import Fit
from malariafit.fit.problem import Problem
from malariafit.read.place import Series

FORECASTERS = ("ensemble", "transmission", "statistical", "baseline")
PATHS = 4000
POSTERIOR_DRAWS = 1000


@dataclass(frozen=True)
class Forecast:
    """Reported cases, if every report comes in. `transmission` is absent from `quantiles` if the
    model was not run on."""

    periods: Series  # those forecast
    quantiles: dict[str, Array]  # by forecaster, as [period, level]
    year: Series  # one period: the year after the data
    year_total: Array  # [level]: the ensemble's cases in that year
    paths: Array  # [period, path]: the ensemble's


def forecast_fit(fit: Fit, horizon: int) -> Forecast:
    """The shipped forecast, in which the model runs on from draws of the posterior."""
    points = fit.some_points(POSTERIOR_DRAWS)
    return make_forecast(fit.problem, points, horizon, fit.random("forecast"))


def make_forecast(
    problem: Problem, points: Array | None, horizon: int, rng: np.random.Generator
) -> Forecast:
    """With no `points`, the ensemble does without the transmission model."""
    cases = problem.place.cases_in_full
    modelled = None
    if points is not None:
        with suppress(FitError):
            modelled = transmission_paths(problem, points, max(horizon, cases.per_year), PATHS, rng)
    return forecast_counts(cases, horizon, rng, modelled)


def forecast_counts(
    cases: Series, horizon: int, rng: np.random.Generator, modelled: Array | None = None
) -> Forecast:
    """From the counts, and from a transmission model's paths for a year or more if there are
    any."""
    per_year = cases.per_year
    reach = max(horizon, per_year)  # the year's total is wanted whatever the horizon
    future = with_future(cases, reach).select(slice(-reach, None))
    paths = {"statistical": statistical_paths(cases, future, PATHS, rng)}
    if modelled is not None:
        paths["transmission"] = modelled
    paths["ensemble"] = average(list(paths.values()), rng)
    by_forecaster = {name: quantiles(simulated[:horizon]) for name, simulated in paths.items()}
    by_forecaster["baseline"] = naive_quantiles(cases, horizon, LEVELS)
    return Forecast(
        periods=future.select(slice(horizon)),
        quantiles={name: by_forecaster[name] for name in FORECASTERS if name in by_forecaster},
        year=Series(
            start=future.start[:1], end=future.end[[per_year - 1]], value=np.full(1, np.nan)
        ),
        year_total=quantiles(paths["ensemble"][:per_year].sum(axis=0)),
        paths=paths["ensemble"][:horizon],
    )


def average(members: list[Array], rng: np.random.Generator) -> Array:
    """Paths whose quantiles are the mean of the members', each given as [period, path].

    The mean is of square roots, so that one member's long upper tail cannot take over. Paths rise
    and fall together as the first member's do, which is what lets them be added over a year.
    """
    mean = np.mean([np.sqrt(np.sort(paths, axis=1)) for paths in members], axis=0) ** 2
    # Ties, as among zeros, are broken afresh in each period, lest they join the periods.
    ranks = (members[0] + rng.random(mean.shape)).argsort(axis=1).argsort(axis=1)
    return np.take_along_axis(np.round(mean), ranks, axis=1)
