"""CHAP's two steps. It trains once and then predicts from ever longer histories, so all the fitting
is done in `predict`."""

import logging
import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from malariafit.analyse.forecast.backtest import quick_forecast
from malariafit.analyse.forecast.ensemble import PATHS, forecast_counts
from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.analyse.forecast.statistical import statistical_paths
from malariafit.arrays import Array
from malariafit.chap.fallback import Lender, borrow
from malariafit.chap.settings import NO_MODEL, ChapOptions, read_options
from malariafit.chap.tables import KEYS, read_people, read_places, read_rows
from malariafit.errors import InputError, suggestion
from malariafit.files import write_json, write_text
from malariafit.fit.failures import NUMERICAL
from malariafit.fit.fitting import random_stream
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import BUILT_IN, load_model
from malariafit.read.cells.periods import Period
from malariafit.read.place import Place, Series, day_number
from malariafit.read.places import timeline
from malariafit.report.words import counted

log = logging.getLogger(__name__)


def _options(config: Path) -> ChapOptions:
    options = read_options(config)
    models = (*BUILT_IN, NO_MODEL)
    if options.model not in models:
        cause = f"'{options.model}' cannot be the model"
        raise InputError(cause, suggestion(options.model, models), config)
    return options


def train(data: Path, model: Path, config: Path) -> None:
    """Check the data and the options, and leave the file that CHAP expects."""
    write_json(model, {"places": list(read_places(data)), "options": _options(config).model_dump()})


def _counts(place: Place) -> int:
    return int(np.isfinite(place.cases.value).sum())


def _shortfall(place: Place) -> str:
    """Why its counts cannot bear a transmission model, or nothing."""
    if _counts(place) < LEAST_COUNTS:
        return f"has only {counted(_counts(place), 'count')}"
    if np.nansum(place.cases.value) == 0:
        return "has no count above zero"
    return ""


def _usual_paths(
    place: Place, future: Series, options: ChapOptions, rng: np.random.Generator
) -> Array:
    """[period, path], from the ensemble."""
    cases = place.cases
    days = day_number(future.end) - day_number(cases.end[-1])
    ahead = np.round(days / cases.days.mean()).astype(int)
    horizon = int(ahead.max())
    if options.model != NO_MODEL:
        reason = "has no population"
        if np.isfinite(place.population.value).all():
            try:
                problem = Problem(place, load_model(options.model))
                return quick_forecast(problem, horizon, rng).paths[ahead - 1]
            except NUMERICAL as failure:
                reason = f"could not be fitted ({failure})"
        log.warning("warning: '%s' %s, so it is forecast from its counts.", place.name, reason)
    return forecast_counts(cases, horizon, rng).paths[ahead - 1]


def _own_samples(place: Place, periods: Sequence[Period], options: ChapOptions) -> Array:
    """[period, sample]. A sample is one path in time."""
    future = timeline.series(periods, [math.nan] * len(periods))
    rng = random_stream(options.seed, place.name, "chap")
    if shortfall := _shortfall(place):
        method = "it is forecast by the time series alone, whose spread is then mostly assumed"
        log.warning("warning: '%s' %s, so %s.", place.name, shortfall, method)
        paths = statistical_paths(place.cases, future, PATHS, rng)
    else:
        paths = _usual_paths(place, future, options, rng)
    return rng.permutation(paths, axis=1)[:, : options.samples]


def _ends_before(place: Place, period: Period) -> bool:
    return bool(place.cases.end[-1] < np.datetime64(period.start))


class _Forecaster:
    """Samples as [period, sample] for any place, whether or not the history has it."""

    def __init__(self, history: Path, future: Path, options: ChapOptions):
        self._history = history
        self._future = future
        self._options = options
        self._places = {
            name: place for name, place in read_places(history).items() if _counts(place)
        }
        self._made: dict[tuple[str, tuple[Period, ...]], Array] = {}

    def samples(self, name: str, periods: tuple[Period, ...]) -> Array:
        """`periods` are in order."""
        if name not in self._places:
            return self._borrowed(name, periods)
        place = self._places[name]
        if not _ends_before(place, periods[0]):
            cause = f"a period of '{name}' is not after its history"
            raise InputError(cause, "Remove it.", self._future)
        if (name, periods) not in self._made:
            self._made[name, periods] = _own_samples(place, periods, self._options)
        return self._made[name, periods]

    @cached_property
    def _people(self) -> dict[str, float]:
        return read_people(self._history, self._future)

    def _borrowed(self, name: str, periods: tuple[Period, ...]) -> Array:
        earlier = [place for place in self._places.values() if _ends_before(place, periods[0])]
        if not earlier:
            cause = f"'{name}' has no count to forecast from, and nor has any other place"
            raise InputError(cause, "Give counts from before the forecast.", self._history)
        well_counted = [place for place in earlier if _counts(place) >= LEAST_COUNTS]
        lenders = [
            Lender(self.samples(place.name, periods), self._people.get(place.name, math.nan))
            for place in well_counted or earlier
        ]
        rng = random_stream(self._options.seed, name, "chap")
        borrowed = borrow(lenders, self._people.get(name, math.nan), rng)
        method = f"its samples are borrowed from the other places' forecasts, {borrowed.method}"
        log.warning("warning: '%s' has no count, so %s.", name, method)
        return borrowed.paths


def predict(history: Path, future: Path, out: Path, config: Path) -> None:
    """Write samples of the cases for each row of `future`."""
    options = _options(config)
    forecaster = _Forecaster(history, future, options)
    wanted = read_rows(future)
    samples = np.empty((len(wanted), options.samples), int)
    for name, rows in wanted.sort_values("period").groupby("location"):
        samples[rows.index] = forecaster.samples(str(name), tuple(rows["period"]))
    # CHAP matches the names and periods by their spelling, so they are left as they came.
    table = pd.concat([wanted[KEYS], pd.DataFrame(samples).add_prefix("sample_")], axis=1)
    write_text(out, table.to_csv(index=False, lineterminator="\n"))
