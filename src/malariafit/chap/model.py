"""CHAP's two steps. It trains once and then predicts from ever longer histories, so all the fitting
is done in `predict`."""

from pathlib import Path

import numpy as np
import pandas as pd

from malariafit.analyse.forecast.backtest import quick_forecast
from malariafit.analyse.forecast.ensemble import forecast_counts
from malariafit.arrays import Array
from malariafit.chap.settings import NO_MODEL, ChapOptions, read_options
from malariafit.chap.tables import KEYS, read_places, read_rows
from malariafit.errors import InputError, suggestion
from malariafit.files import write_json, write_text
from malariafit.fit.fitting import random_stream
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import BUILT_IN, load_model
from malariafit.read.place import Place, day_number
from malariafit.read.places.assembly import MIN_PERIODS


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


def _samples(place: Place, ahead: np.ndarray, options: ChapOptions) -> Array:
    """[row, sample], for periods so many `ahead` of the history. A sample is one path in time."""
    cases = place.cases
    horizon = int(ahead.max())
    rng = random_stream(options.seed, place.name, "chap")
    enough_cases = np.isfinite(cases.value).sum() >= MIN_PERIODS and np.nansum(cases.value) > 0
    has_population = np.isfinite(place.population.value).all()
    if options.model != NO_MODEL and enough_cases and has_population:
        forecast = quick_forecast(Problem(place, load_model(options.model)), horizon, rng)
    else:
        forecast = forecast_counts(cases, horizon, rng)
    return rng.permutation(forecast.paths[ahead - 1], axis=1)[:, : options.samples]


def predict(history: Path, future: Path, out: Path, config: Path) -> None:
    """Write samples of the cases for each row of `future`."""
    options = _options(config)
    places = read_places(history)
    wanted = read_rows(future)
    samples = np.empty((len(wanted), options.samples), int)
    for name, rows in wanted.groupby("location"):
        place = places.get(str(name))
        if place is None:
            raise InputError(f"'{name}' has no count to forecast from", "Leave it out.", history)
        ends = day_number([period.end for period in rows["period"]])
        days = ends - day_number(place.cases.end[-1])
        ahead = np.round(days / place.cases.days.mean()).astype(int)
        if ahead.min() < 1:
            raise InputError(f"a period of '{name}' is not after its history", "Remove it.", future)
        samples[rows.index] = _samples(place, ahead, options)
    # CHAP matches the names and periods by their spelling, so they are left as they came.
    table = pd.concat([wanted[KEYS], pd.DataFrame(samples).add_prefix("sample_")], axis=1)
    write_text(out, table.to_csv(index=False, lineterminator="\n"))
