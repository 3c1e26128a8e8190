"""What the overview and the main report take from one place: the content of its place.json."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from malariafit.analyse.history import (
    TRACKED,
    PlaceRecord,
    Rows,
    by_period,
    count_rows,
    interval_rows,
)
from malariafit.analyse.pooling.results import CheckedSurvey
from malariafit.analyse.records import Numbers
from malariafit.config import PlannedFit
from malariafit.read.place import Place
from malariafit.report.blocks import Block, Section
from malariafit.report.fit.cautions import cautions, label

if TYPE_CHECKING:
    from malariafit.analyse.assessment import Assessment


@dataclass(frozen=True)
class PlaceParts:
    lead: list[Block]
    sections: list[Section]
    rows: dict[str, list[dict[str, Any]]]  # for each of the run's tables
    record: PlaceRecord
    quantiles: dict[str, Numbers]  # the headline fit's
    failure: str  # why the headline fit could not be made, if it could not
    # Draws of its severe cases, deaths and DALYs, if it has them.
    harm: dict[str, Numbers] = field(default_factory=dict)


def table_rows(
    location: str,
    outcomes: "Mapping[PlannedFit, Assessment | str]",
    appraisals: Sequence[Mapping[str, Any]],
) -> dict[str, list[dict[str, Any]]]:
    """A place's rows of summary.csv, diagnostics.csv and scenarios.csv."""
    summary = []
    diagnostics = []
    for fit, outcome in outcomes.items():
        keys: dict[str, Any] = {"location": location, "model": fit.model, "trend": fit.trend}
        if isinstance(outcome, str):
            diagnostics.append(keys | {"converged": False})
            continue
        run = outcome.convergence
        diagnostics.append(
            keys | {"rhat_max": run.rhat_max, "ess_min": run.ess_min, "converged": run.converged}
        )
        for quantity, (median, lower, upper) in outcome.bands.items():
            summary.append(
                keys | {"quantity": quantity, "median": median, "lower": lower, "upper": upper}
            )
    scenarios = [row for appraisal in appraisals for row in appraisal["rows"]]
    return {"summary": summary, "diagnostics": diagnostics, "scenarios": scenarios}


def place_record(
    place: Place,
    fit: PlannedFit,
    outcome: "Assessment | str",
    forecast: list[dict[str, Any]],
    checks: Sequence[CheckedSurvey] = (),
) -> PlaceRecord:
    """What the history keeps of a place, from its headline `fit`, its rows of forecast.csv and
    the surveys that cover it."""
    rows = _data_rows(place, checks)
    name = label(fit.model, fit.trend)
    interval = interval_rows(forecast)
    if isinstance(outcome, str):
        return PlaceRecord(rows=rows, fit=name, converged=False, estimates={}, forecast=interval)
    return PlaceRecord(
        rows=rows,
        fit=name,
        converged=outcome.convergence.converged,
        estimates={key: outcome.bands[key] for key in TRACKED if key in outcome.bands},
        forecast=interval,
        cautions=len(cautions(outcome)),
        overreaches=outcome.course.overreaches,
    )


def _data_rows(place: Place, checks: Sequence[CheckedSurvey]) -> Rows:
    rows = count_rows(place)
    for band, cases in place.cases_by_age.items():
        rows[f"cases aged {band}"] = by_period(cases)
    for name, covariate in place.covariates.items():
        rows[f"covariate {name}"] = by_period(covariate.series)
    named = [("", survey) for survey in place.surveys]
    named += [
        (f" of {each.area}", each.survey) for each in checks if each.survey not in place.surveys
    ]
    for area, survey in named:
        for part in ("positives", "tested", "share", "lower", "upper"):
            value = getattr(survey, part)
            if value is not None:
                kind = f"{survey.subject} surveys{area} ({part})"
                rows.setdefault(kind, {})[f"{survey.start}/{survey.end}"] = value
    return rows
