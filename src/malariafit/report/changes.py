"""What changed since the run before."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import chain
from typing import Any

import pandas as pd

from malariafit.analyse.history import PlaceRecord, RunRecord, row_changes
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph
from malariafit.report.country.changes import named_or_counted, with_line

TITLE = "Changes since the previous run"
SHOWN_FIRST = 5
MAX_ROWS = 200


def changes(
    now: RunRecord, before: RunRecord | None, checks: Mapping[str, list[Any]], assets: Assets
) -> tuple[list[Block], Section]:
    """The opening lines, and a section with every row. `checks` holds, for each place, its new
    observations against the previous forecast."""
    if before is None:
        return [], Section(TITLE, [], key="changes")
    lines = _lines(now, before, checks)
    first_lines = lines[:SHOWN_FIRST]
    blocks = []
    if len(lines) > SHOWN_FIRST:
        first_lines.append(f"And {len(lines) - SHOWN_FIRST} more, under “{TITLE}”.")
        blocks.append(bullets(lines))
    lead = [heading(f"What changed since {before.time}"), bullets(first_lines)]
    return lead, _section(blocks, now, before, checks, assets)


def changes_of_country(
    lead: Sequence[Block],
    now: RunRecord,
    before: RunRecord | None,
    checks: Mapping[str, list[Any]],
    assets: Assets,
) -> tuple[list[Block], Section]:
    """The overview's first screen, which says how the counts changed, with a line on the estimates.
    The section has every place."""
    if before is None:
        return list(lead), Section(TITLE, [], key="changes")
    shared = [name for name in now.places if name in before.places]
    moved = [name for name in shared if _of_estimates(before.places[name], now.places[name])]
    line = f"Since the full run of {before.time}, the estimates of R0 or prevalence have "
    line += f"moved in {named_or_counted(moved)}: see “{TITLE}”." if moved else "not moved."
    section = _section([bullets(_lines(now, before, checks))], now, before, checks, assets)
    return with_line(lead, line, since=before.time), section


def _section(
    opening: list[Block],
    now: RunRecord,
    before: RunRecord,
    checks: Mapping[str, list[Any]],
    assets: Assets,
) -> Section:
    blocks = [*opening, *_changed_rows_table(now, before, assets)]
    blocks += _previous_forecast_table(checks, assets)
    if blocks:
        blocks.append(paragraph("Each run with new inputs has a record in results/history."))
    return Section(TITLE, blocks, key="changes")


def _lines(now: RunRecord, before: RunRecord, checks: Mapping[str, list[Any]]) -> list[str]:
    """One for each place that changed, and one for the version or the settings."""
    lines = []
    for name, new in now.places.items():
        if name not in before.places:
            lines.append(f"{name} is new.")
            continue
        old = before.places[name]
        sentences = [
            *_of_rows(old, new),
            *_of_estimates(old, new),
            *_of_forecast(checks.get(name, [])),
        ]
        if sentences:
            lines.append(f"{name}: {' '.join(sentences)}")
    for name in before.places:
        if name not in now.places:
            lines.append(f"{name} is no longer in the run.")
    if now.version != before.version:
        lines.append(f"malariafit went from version {before.version} to {now.version}.")
    elif now.settings != before.settings:
        lines.insert(0, "The settings or a model file changed.")
    return lines or ["The input files changed, and the estimates did not."]


def _changed_periods(old: PlaceRecord, new: PlaceRecord) -> dict[str, dict[str, list[str]]]:
    """For each kind of data, the periods that were `added`, `revised` and `removed`."""
    return {
        kind: asdict(row_changes(old.rows.get(kind, {}), new.rows.get(kind, {})))
        for kind in old.rows | new.rows
    }


def _of_rows(old: PlaceRecord, new: PlaceRecord) -> list[str]:
    counts = []
    for kind, changed in _changed_periods(old, new).items():
        for how, periods in changed.items():
            if periods:
                counts.append(f"{words.counted(len(periods), 'row')} of {kind} {how}")
    return [f"{words.listing(counts)}."] if counts else []


def _of_estimates(old: PlaceRecord, new: PlaceRecord) -> list[str]:
    formats = {"r0_last": words.r0, "prevalence_last": words.percent}
    if "eir_last" in old.estimates and "eir_last" in new.estimates:
        formats = {"r0_cycle_last": words.cycle_r0, "microscopy_6_59_months_last": words.percent}
    sentences = []
    for quantity, show in formats.items():
        if quantity in old.estimates and quantity in new.estimates:
            before = words.interval(old.estimates[quantity], show)
            after = words.interval(new.estimates[quantity], show)
            if before != after:
                name = words.name(quantity)
                sentences.append(f"The last year's {name} went from {before} to {after}.")
    if sentences and old.fit != new.fit:
        sentences.append(f"The headline fit was {old.fit} and is now {new.fit}.")
    if sentences and not (old.converged and new.converged):
        sentences.append("One of the two fits has not converged, so this may mean nothing.")
    return sentences


def _of_forecast(checks: Sequence[Any]) -> list[str]:
    if not checks:
        return []
    inside = sum(check.inside for check in checks)
    return [f"New counts inside the previous forecast's 95% interval: {inside} of {len(checks)}."]


def _changed_rows_table(now: RunRecord, before: RunRecord, assets: Assets) -> list[Block]:
    rows = []
    for name, new in now.places.items():
        if name not in before.places:
            continue
        old = before.places[name]
        for kind, changed in _changed_periods(old, new).items():
            for period in chain.from_iterable(changed.values()):
                old_value = old.rows.get(kind, {}).get(period)
                new_value = new.rows.get(kind, {}).get(period)
                rows.append((name, kind, period.replace("/", " to "), old_value, new_value))
    if not rows:
        return []
    table = pd.DataFrame(rows[:MAX_ROWS], columns=["Place", "Data", "Period", "Was", "Is"])
    return [assets.table("changed_rows", table, f"{len(table)} of {len(rows)} changed rows.")]


def _previous_forecast_table(checks: Mapping[str, list[Any]], assets: Assets) -> list[Block]:
    rows = [
        (name, check.end, check.observed, check.lower, check.upper, check.inside)
        for name, place_checks in checks.items()
        for check in place_checks
    ]
    if not rows:
        return []
    columns = ["Place", "Period ending", "Reported", "From", "To", "Inside"]
    caption = "New counts against the previous run's 95% forecast interval."
    return [assets.table("previous_forecast", pd.DataFrame(rows, columns=columns), caption)]
