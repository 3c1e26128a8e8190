"""The last job: the run's tables, its record in the history, and report.html."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from malariafit.analyse.forecast.previous import check_previous
from malariafit.analyse.history import record_run
from malariafit.analyse.records import load_record
from malariafit.analyse.tables import COLUMNS, FIT_KEYS, RUN_TABLES
from malariafit.config import Plan, digest
from malariafit.files import read_json, write_csv
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section
from malariafit.report.brief import brief
from malariafit.report.changes import changes
from malariafit.report.country.estimates import failures, not_fitted_section
from malariafit.report.page import write_page
from malariafit.report.provenance import provenance
from malariafit.report.workbook import write_workbook
from malariafit.steps.dropped import mark_dropped
from malariafit.steps.jobs import OVERVIEW
from malariafit.steps.overview import Country
from malariafit.steps.pages import PlacePage
from malariafit.steps.paths import HISTORY, RESULTS, fit_folder, place_data
from malariafit.steps.receipts import amend_receipt

log = logging.getLogger(__name__)


def main_report(plan: Plan) -> None:
    """Write the run's tables and report.html, and add to the history."""
    config, country = plan.config, Country(plan)
    manifest, assets = country.manifest, Assets(RESULTS, light=config.report.light)
    places = {place.name: place for place in country.places}
    slugs = {name: slug for slug, name in manifest["places"].items()}
    reasons = [f"{place['name']}: {place['reason']}" for place in manifest["skipped"]]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    records = {}
    for name, slug in slugs.items():
        page = load_record(PlacePage, RESULTS / slug / "place.json")
        records[name] = page.record
        reasons += [f"{name}: {page.failure}."] * bool(page.failure)
        for key, rows in page.rows.items():
            parts[key].append(pd.DataFrame(rows, columns=COLUMNS[key]))
    tables = {
        key: pd.concat([p for p in found if len(p)] or found[:1]) for key, found in parts.items()
    }
    for key, table in tables.items():
        write_csv(RESULTS / f"{key}.csv", table)
    tables = {key: (tables | country.tables)[key] for key in RUN_TABLES}

    fits = [plan.fit_digest(model) for model in plan.models]
    settings = digest(fits, plan.fits, config.forecast, config.data)
    inputs = digest(settings, [digest(read_json(place_data(slug))) for slug in slugs.values()])
    now, before = record_run(HISTORY, inputs, settings, records)
    checks = {
        name: check_previous(before.places[name].forecast, places[name].cases)
        for name in slugs
        if before and name in before.places
    }
    opening, changed = changes(now, before, checks, assets)
    lead, sections = country.write(records)
    amend_receipt(OVERVIEW)
    if len(slugs) == 1:
        title, sections = config.report.title or f"Malaria in {name}", page.sections
        urgent = [block for block in page.lead if block.kind == "warning"]
        lead = [block for block in page.lead if block.kind != "warning"]
        lead = [*urgent, *failures([], len(manifest["skipped"])), *opening, *lead]
    else:
        failed = tables["diagnostics"].query("not converged")["location"].unique().tolist()
        title, lead = country.title, [*lead, *failures(failed, len(reasons)), *opening]
    sections = [
        *sections,
        not_fitted_section(reasons),
        changed,
        provenance(plan, now, manifest["hashes"], manifest["notes"], assets),
    ]
    write_workbook(RESULTS / "tables.xlsx", _sheets(plan, slugs, tables, sections))
    write_page(RESULTS, "report.html", title, lead, sections)
    mark_dropped(plan, slugs.values())
    log.info("\n".join([*brief(lead), f"The report is {RESULTS / 'report.html'}"]))


def _sheets(
    plan: Plan,
    slugs: Mapping[str, str],
    tables: Mapping[str, pd.DataFrame],
    sections: list[Section],
) -> dict[str, Any]:
    def each_fit(table: str) -> Iterator[list[Any]]:
        yield FIT_KEYS + COLUMNS[table]
        for name, slug in slugs.items():
            for key in plan.fits:
                found = pd.read_csv(
                    fit_folder(slug, *key) / f"{table}.csv", keep_default_na=False, na_values=[""]
                )
                yield from ([name, *key, *row] for row in found.itertuples(index=False))

    sheets: dict[str, Any] = {
        key: [list(t), *t.itertuples(index=False)] for key, t in tables.items()
    }
    sheets |= {table: each_fit(table) for table in ("fitted", "sobol", "prcc")}
    shown = (block for section in sections for block in section.blocks if block.kind == "table")
    return sheets | {f"report_{PurePosixPath(block.path).name}": block.items for block in shown}
