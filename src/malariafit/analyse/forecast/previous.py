"""An earlier run's forecast, held against the counts that have come in since."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from malariafit.read.place import Series, day_number


@dataclass(frozen=True)
class ForecastCheck:
    """One newly observed period. `lower` and `upper` bound the earlier 95% interval."""

    row: int  # in the case series
    start: str
    end: str
    observed: float
    median: float
    lower: float
    upper: float
    inside: bool


def check_previous(previous_rows: list[dict[str, Any]], cases: Series) -> list[ForecastCheck]:
    """`previous_rows` are one place's rows of one run's forecast.csv, as numbers or as text.

    They need `target_end_date`, `output_type_id` and `value` for the levels 0.025, 0.5 and 0.975.
    Given `reference_date` and `horizon` too, a forecast of periods of another length is passed
    over: a year's forecast says nothing of December's count, though they end on one day.
    """
    rows = {str(end): row for row, end in enumerate(cases.end) if np.isfinite(cases.value[row])}
    forecast: dict[int, dict[float, float]] = defaultdict(dict)
    for entry in previous_rows:
        row = rows.get(str(entry["target_end_date"]))
        if row is None or entry.get("model_id", "ensemble") != "ensemble":
            continue
        if "reference_date" in entry and "horizon" in entry:
            days = day_number(cases.end[row]) - day_number(entry["reference_date"])
            period_days = days / int(entry["horizon"])
            if abs(period_days / cases.days[row] - 1) > 0.2:
                continue
        forecast[row][round(float(entry["output_type_id"]), 3)] = float(entry["value"])
    return [_check(cases, row, by_level) for row, by_level in sorted(forecast.items())]


def _check(cases: Series, row: int, by_level: dict[float, float]) -> ForecastCheck:
    observed = float(cases.value[row])
    lower, upper = by_level[0.025], by_level[0.975]
    return ForecastCheck(
        row=row,
        start=str(cases.start[row]),
        end=str(cases.end[row]),
        observed=observed,
        median=by_level[0.5],
        lower=lower,
        upper=upper,
        inside=lower <= observed <= upper,
    )
