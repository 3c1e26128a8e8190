"""The last job: the run's tables, its record in the history, and report.html."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from malariafit.analyse.forecast.previous import check_previous
from malariafit.analyse.history import PlaceRecord, RunRecord, record_run
from malariafit.analyse.records import load_record
from malariafit.analyse.tables import COLUMNS, FIT_KEYS, RUN_TABLES
from malariafit.config import Plan, digest
from malariafit.errors import InputError
from malariafit.files import read_json, sheet_rows, write_csv
from malariafit.read.places.surveyed_areas import SurveyedAreas
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, warning
from malariafit.report.brief import brief
from malariafit.report.changes import changes, changes_of_country
from malariafit.report.country.estimates import failures, not_fitted_section
from malariafit.report.country.page import on_the_data
from malariafit.report.page import write_page
from malariafit.report.place.layout import in_parts
from malariafit.report.provenance import provenance
from malariafit.report.workbook import write_workbook
from malariafit.steps.country import Country
from malariafit.steps.dropped import mark_dropped
from malariafit.steps.jobs import is_pooled
from malariafit.steps.overview import OverviewParts
from malariafit.steps.paths import (
    HISTORY,
    OVERVIEW_PARTS,
    RESULTS,
    SURVEYS,
    fit_folder,
    place_data,
    place_parts,
)
from malariafit.steps.place_parts import PlaceParts
from malariafit.steps.plan_parts import PlanParts

log = logging.getLogger(__name__)
# These tables are written even if no place can be fitted.
_OF_FITS = ("summary", "diagnostics", "scenarios")


def main_report(plan: Plan) -> None:
    """Write the run's tables and report.html, and add to the history."""
    overview = _load_overview()
    country = Country(plan)
    manifest = country.manifest
    slugs = {name: slug for slug, name in manifest["places"].items()}
    assets = Assets(RESULTS, light=plan.config.report.light)

    reasons = country.reasons_not_fitted
    records = {}
    pieces: dict[str, list[pd.DataFrame]] = defaultdict(list)
    # One place at a time, as a country's pages together would take much memory.
    for name, slug in slugs.items():
        place = load_record(PlaceParts, place_parts(slug))
        records[name] = place.record
        if place.failure:
            reasons.append(f"{name}: {place.failure}.")
        for key, rows in place.rows.items():
            pieces[key].append(pd.DataFrame(rows, columns=COLUMNS[key]))
    tables = {key: pd.DataFrame(columns=COLUMNS[key]) for key in _OF_FITS}
    tables |= {key: _stacked(frames) for key, frames in pieces.items()}
    for key, table in tables.items():
        write_csv(RESULTS / f"{key}.csv", table)
    tables |= {"forecast": country.forecast_table(), "backtest": country.backtest_table()}

    now, before = _add_to_history(plan, slugs, records)
    checks = _forecast_checks(country, before)
    if len(slugs) == 1:
        what_changed, changes_section = changes(now, before, checks, assets)
        title = plan.config.report.title or f"Malaria in {name}"
        warnings = [block for block in place.lead if block.kind == "warning"]
        findings = [block for block in place.lead if block.kind != "warning"]
        warnings += map(warning, manifest["warnings"])
        lead = [*warnings, *failures([], len(manifest["skipped"])), *what_changed, *findings]
        sections = place.sections
    else:
        title = country.title
        unconverged = (
            tables["diagnostics"].query("converged == False")["location"].unique().tolist()
        )
        lead, changes_section = changes_of_country(overview.lead, now, before, checks, assets)
        lead += failures(unconverged, len(reasons))
        sections = overview.sections
    national = PlanParts.load(plan)
    lead = [*lead, *national.lead]
    notes = [*manifest["notes"], *_unused(plan)]
    closing = [
        not_fitted_section(reasons),
        changes_section,
        provenance(plan, now, manifest["hashes"], notes, assets),
    ]
    sections = [*sections, *(in_parts(closing) if len(slugs) == 1 else on_the_data(closing))]
    sheets = national.sheets | _sheets(plan, slugs, tables, sections) | overview.sheets
    write_workbook(RESULTS / "tables.xlsx", sheets)
    write_page(RESULTS, "report.html", title, lead, sections, plan.config.report.notice)
    mark_dropped(plan, slugs.values())
    where = f"The report is {RESULTS / 'report.html'}"
    log.info("\n".join([*brief(lead, len(notes)), *national.last_words, where]))


def _load_overview() -> OverviewParts:
    overview = load_record(OverviewParts, OVERVIEW_PARTS)
    # On a cluster each job looks at the results anew, and the data may have been edited meanwhile.
    if not overview.has_estimates:
        raise InputError("the overview was made without the fits", "Run the same command again.")
    return overview


def _unused(plan: Plan) -> list[str]:
    """A note, if there are surveys that only pooling could use and there is none."""
    if not SURVEYS.exists() or any(is_pooled(plan, model) for model in plan.models):
        return []
    surveys = load_record(SurveyedAreas, SURVEYS).surveys
    if all(each.is_fitted for each in surveys):
        return []
    return [
        "Surveys of wider areas, and those outside the span of a place's cases, are not used. "
        "They need `griffin` among the `models`, and `pooling` left on."
    ]


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Empty frames are left out, as they would change the columns' types."""
    with_rows = [frame for frame in frames if len(frame)]
    return pd.concat(with_rows) if with_rows else frames[0]


def _add_to_history(
    plan: Plan, slugs: Mapping[str, str], records: dict[str, PlaceRecord]
) -> tuple[RunRecord, RunRecord | None]:
    """Returns this run's record, and the one before."""
    fits = [plan.fit_digest(model) for model in plan.models]
    settings = digest(fits, plan.fits, plan.config.forecast, plan.config.data)
    data = [digest(read_json(place_data(slug))) for slug in slugs.values()]
    if SURVEYS.exists():
        data.append(digest(read_json(SURVEYS), plan.config.pooling))
    return record_run(HISTORY, inputs=digest(settings, data), settings=settings, places=records)


def _forecast_checks(country: Country, before: RunRecord | None) -> dict[str, list[Any]]:
    """Each fitted place's new counts, against the forecast of the run before."""
    if before is None:
        return {}
    cases = {place.name: place.cases_in_full for place in country.places}
    return {
        name: check_previous(before.places[name].forecast, cases[name])
        for name in country.manifest["places"].values()
        if name in before.places
    }


def _sheets(
    plan: Plan,
    slugs: Mapping[str, str],
    tables: Mapping[str, pd.DataFrame],
    sections: Sequence[Section],
) -> dict[str, Any]:
    """The workbook's rows by sheet, each with its header first."""
    sheets: dict[str, Any] = {}
    for key in RUN_TABLES:
        sheets[key] = sheet_rows(tables[key])
    for key in ("fitted", "sobol", "prcc"):
        sheets[key] = _rows_of_every_fit(plan, slugs, key)
    for section in sections:
        for block in section.blocks:
            if block.kind == "table":
                sheets[f"report_{PurePosixPath(block.path).name}"] = block.items
    return sheets


def _rows_of_every_fit(plan: Plan, slugs: Mapping[str, str], key: str) -> Iterator[list[Any]]:
    yield FIT_KEYS + COLUMNS[key]
    for name, slug in slugs.items():
        for fit in plan.fits:
            path = fit_folder(slug, fit.model, fit.trend) / f"{key}.csv"
            table = pd.read_csv(path, keep_default_na=False, na_values=[""])
            for row in table.itertuples(index=False):
                yield [name, fit.model, fit.trend, *row]
