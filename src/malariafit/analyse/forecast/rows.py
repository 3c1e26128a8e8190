"""The rows of forecast.csv and backtest.csv."""

from typing import Any

from malariafit.analyse.forecast.backtest import Backtest
from malariafit.analyse.forecast.ensemble import Forecast
from malariafit.analyse.forecast.scores import LEVELS
from malariafit.analyse.tables import COLUMNS
from malariafit.read.place import Place


def forecast_rows(place: Place, forecast: Forecast) -> list[dict[str, Any]]:
    """The ensemble in the hubverse quantile layout. The reference date is the data's last day."""
    origin, ends = str(place.cases.end[-1]), forecast.periods.end.astype(str).tolist()
    rows = [
        ("ensemble", origin, "reported cases", n + 1, place.name, ends[n], "quantile", level, value)
        for n, values in enumerate(forecast.quantiles["ensemble"])
        for level, value in zip(LEVELS.tolist(), map(int, values), strict=True)
    ]
    return [dict(zip(COLUMNS["forecast"], row, strict=True)) for row in rows]


def backtest_rows(place: Place, tested: Backtest) -> list[dict[str, Any]]:
    """A row for each forecaster and horizon, and one for each over all horizons."""
    rows = [
        (place.name, name, horizon or "all", score.wis, score.relative_wis, score.coverage_95)
        for (name, horizon), score in tested.scores().items()
    ]
    return [dict(zip(COLUMNS["backtest"], row, strict=True)) for row in rows]
