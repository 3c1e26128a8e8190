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
            if abs(days / int(entry["horizon"]) / cases.days[row] - 1) > 0.2:
                continue
        forecast[row][round(float(entry["output_type_id"]), 3)] = float(entry["value"])
    outcomes = []
    for row, at in sorted(forecast.items()):
        count, start, end = float(cases.value[row]), str(cases.start[row]), str(cases.end[row])
        inside = at[0.025] <= count <= at[0.975]
        outcomes.append(
            ForecastCheck(row, start, end, count, at[0.5], at[0.025], at[0.975], inside)
        )
    return outcomes
