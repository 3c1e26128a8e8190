"""The overview's record of itself, and its account of what has changed."""

import logging

from malariafit.analyse.country.changes import (
    OverviewHistory,
    OverviewRecord,
    place_changes,
    place_states,
    year_total,
)
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.history import interval_rows, last_runs, time_now
from malariafit.analyse.records import load_record
from malariafit.config import Plan, digest
from malariafit.files import write_json
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section
from malariafit.report.country.changes import changes_lead, changes_section
from malariafit.steps.country import Country
from malariafit.steps.paths import GEOGRAPHY, HISTORY, OVERVIEW_HISTORY, UNFITTED, place_data
from malariafit.steps.receipts import fingerprint

log = logging.getLogger(__name__)


def what_changed(
    plan: Plan, country: Country, overview: Overview, assets: Assets
) -> tuple[list[Block], list[Section]]:
    """Put this overview on record. Returns blocks for its first screen, and a section."""
    record = _record(plan, country, overview)
    earlier = _earlier()
    if earlier:
        history = earlier.followed_by(record)
    else:
        history = OverviewHistory.begun(record, last_runs(HISTORY))
    write_json(OVERVIEW_HISTORY, history)
    before = history.before
    if before is None:
        return [], []
    changes = place_changes(history.now, before, country.places)
    return changes_lead(history.now, before, changes), [changes_section(before, changes, assets)]


def _record(plan: Plan, country: Country, overview: Overview) -> OverviewRecord:
    config = plan.config
    primary = plan.primary
    settings = digest(plan.fit_digest(primary.model), primary, config.forecast, config.strata)
    files = [*map(place_data, country.manifest["places"]), UNFITTED, GEOGRAPHY]
    forecasts = {name: interval_rows(rows) for name, rows in country.forecasts().items()}
    return OverviewRecord(
        inputs=digest(settings, [fingerprint(file) for file in files]),
        settings=settings,
        time=time_now(),
        places=place_states(overview, country.places, forecasts),
        total=year_total(overview),
    )


def _earlier() -> OverviewHistory | None:
    """Like any result, the record is made again if it has been deleted or spoilt."""
    if not OVERVIEW_HISTORY.exists():
        return None
    try:
        return load_record(OverviewHistory, OVERVIEW_HISTORY)
    except (ValueError, KeyError, TypeError, AttributeError):
        log.info("note: %s could not be read, and was begun again.", OVERVIEW_HISTORY)
        return None
