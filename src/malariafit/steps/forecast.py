"""The forecast of one place, with its backtests and its part of the report."""

from pathlib import Path

import numpy as np

from malariafit.analyse.country.alerts import watch
from malariafit.analyse.country.entry import PlaceForecast
from malariafit.analyse.forecast.backtest import backtest
from malariafit.analyse.forecast.ensemble import forecast_fit
from malariafit.analyse.forecast.remembered import Remembered
from malariafit.analyse.forecast.rows import backtest_rows, forecast_rows
from malariafit.analyse.forecast.settings import LEAST_COUNTS, ForecastSettings
from malariafit.files import write_json
from malariafit.fit.fitting import Fit
from malariafit.report.assets import Assets
from malariafit.report.forecast.sections import answer, headline, sections


def forecast_place(
    fit: Fit,
    settings: ForecastSettings,
    results: Path,
    light: bool = False,
    remembered: Remembered | None = None,
) -> None:
    """Write `<slug>/forecast.json` under `results`, with its figures and tables."""
    place = fit.problem.place
    path = results / place.slug / "forecast.json"
    counts = int(np.isfinite(place.cases.value).sum())
    if counts < LEAST_COUNTS:
        write_no_forecast(path, f"it needs {LEAST_COUNTS} periods, and the data have {counts}")
        return
    horizon = settings.periods_ahead(place.cases.per_year)
    forecast = forecast_fit(fit, horizon)
    tested = backtest(fit.problem, horizon, settings.backtest_origins, fit.seed, remembered)
    assets = Assets(results, place.slug, light=light)
    content = {
        "forecast": forecast_rows(place, forecast),
        "backtest": backtest_rows(place, tested),
        "expected": PlaceForecast.of(forecast),
        "watch": watch(place, settings.backtest_origins, fit.random("alerts")),
        "headline": headline(fit, forecast, tested, settings),
        "answer": answer(fit, forecast, tested, settings),
        "sections": sections(fit, forecast, tested, settings, assets),
    }
    write_json(path, content)


def write_no_forecast(path: Path, reason: str) -> None:
    """Write a forecast.json that only says why."""
    headline = f"There is no forecast: {reason}."
    write_json(path, {"forecast": [], "backtest": [], "sections": [], "headline": headline})
