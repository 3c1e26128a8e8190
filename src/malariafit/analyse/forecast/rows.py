"""The rows of forecast.csv and backtest.csv."""

from typing import Any

from malariafit.analyse.forecast.backtest import Backtest
from malariafit.analyse.forecast.ensemble import Forecast
from malariafit.analyse.forecast.scores import LEVELS
from malariafit.read.place import Place


def forecast_rows(place: Place, forecast: Forecast) -> list[dict[str, Any]]:
    """The ensemble in the hubverse quantile layout. The reference date is the data's last day."""
    origin = str(place.cases.end[-1])
    ends = forecast.periods.end.astype(str).tolist()
    return [
        {
            "model_id": "ensemble",
            "reference_date": origin,
            "target": "reported cases",
            "horizon": n + 1,
            "location": place.name,
            "target_end_date": ends[n],
            "output_type": "quantile",
            "output_type_id": level,
            "value": int(value),
        }
        for n, values in enumerate(forecast.quantiles["ensemble"])
        for level, value in zip(LEVELS.tolist(), values, strict=True)
    ]


def backtest_rows(place: Place, tested: Backtest) -> list[dict[str, Any]]:
    """A row for each forecaster and horizon, and one for each over all horizons."""
    return [
        {
            "location": place.name,
            "forecaster": name,
            "horizon": horizon or "all",
            "wis": score.wis,
            "relative_wis": score.relative_wis,
            "coverage_95": score.coverage_95,
        }
        for (name, horizon), score in tested.scores().items()
    ]
