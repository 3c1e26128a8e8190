"""The result tables whose columns are public."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from typing import TYPE_CHECKING

import pandas as pd

from malariafit.arrays import Array
from malariafit.read.place import Place

if TYPE_CHECKING:
    from malariafit.analyse.course import Course
    from malariafit.analyse.sensitivity.study import Sensitivity

FIT_KEYS = ["location", "model", "trend"]
BAND = ["median", "lower", "upper"]
_PLAN_OPTION = ["location", "package", "cost", "cases_averted", "deaths_averted", "dalys_averted"]
# One of each stands at the top of results/, for all places together.
RUN_TABLES = ("summary", "diagnostics", "forecast", "backtest", "scenarios")
COLUMNS = {
    "summary": [*FIT_KEYS, "quantity", *BAND],
    "diagnostics": [*FIT_KEYS, "rhat_max", "ess_min", "converged"],
    "scenarios": [*FIT_KEYS, "scenario", "quantity", *BAND],
    "forecast": [
        *("model_id", "reference_date", "target", "horizon", "location", "target_end_date"),
        *("output_type", "output_type_id", "value"),
    ],
    "backtest": ["location", "forecaster", "horizon", "wis", "relative_wis", "coverage_95"],
    "campaigns": ["location", "date", "intervention", "product", "year", "kind", *BAND],
    "regions": ["region", "quantity", *BAND],
    "survey_check": ["location", "start", "end", "test", "age", "observed", *BAND],
    "plan_options": _PLAN_OPTION,
    "plan": [*_PLAN_OPTION, "chosen_share"],
    "fitted": ["start", "end", "observed", *BAND],
    "yearly": ["start", "end", "quantity", *BAND],
    "discounted": ["location", "series", "start", "end", "reported", "expected", "reason"],
    "sobol": ["output", "parameter", "s1", "s1_conf", "st", "st_conf"],
    "sobol_pairs": ["output", "parameter", "other", "s2", "s2_conf"],
    "prcc": ["output", "parameter", "prcc", "lower", "upper", "p_value"],
}


def summary_table(bands: Mapping[str, Array]) -> pd.DataFrame:
    """A row for each quantity, from its median, lower and upper bounds."""
    return pd.DataFrame(
        [(name, *band) for name, band in bands.items()], columns=["quantity", *BAND]
    )


def discounted_table(places: Iterable[Place]) -> pd.DataFrame:
    """A row for each count that was reported and is not used."""
    rows = [(place.name, *astuple(count)) for place in places for count in place.discounts]
    return pd.DataFrame(rows, columns=COLUMNS["discounted"])


def fitted_table(place: Place, predicted: Array) -> pd.DataFrame:
    """`predicted` is a band for each period. `observed` is as reported, discounted or not."""
    cases = place.reported.cases
    columns = cases.start.astype(str), cases.end.astype(str), cases.value, *predicted
    return pd.DataFrame(dict(zip(COLUMNS["fitted"], columns, strict=True)))


def yearly_table(course: "Course") -> pd.DataFrame:
    """A row for each year and quantity."""
    rows = [
        (*dates, name, *band[:, n])
        for n, dates in enumerate(course.year_dates)
        for name, band in course.yearly.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS["yearly"])


def sensitivity_tables(study: "Sensitivity | None") -> dict[str, pd.DataFrame]:
    """With no study, the tables have their columns and no rows."""
    rows: dict[str, list[tuple]] = {"sobol": [], "sobol_pairs": [], "prcc": []}
    if study:
        for output, sobol in study.sobol.items():
            by_input = zip(study.ranges, *sobol.first, *sobol.total, strict=True)
            rows["sobol"] += [(output, *row) for row in by_input]
            rows["sobol_pairs"] += [(output, *pair) for pair in sobol.second]
        for output, prcc in study.prcc.items():
            by_input = zip(study.ranges, *prcc.band, prcc.p_value, strict=True)
            rows["prcc"] += [(output, *row) for row in by_input]
    return {name: pd.DataFrame(rows[name], columns=COLUMNS[name]) for name in rows}
