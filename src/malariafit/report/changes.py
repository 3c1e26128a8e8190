"""What changed since the run before."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from malariafit.analyse.history import PlaceRecord, RunRecord, row_changes
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph

SHOWN_FIRST = 5
MAX_ROWS = 200


def _rows(count: int, kind: str, what: str) -> list[str]:
    return [f"{words.counted(count, 'row')} of {kind} {what}"] if count else []


def _moved(old: PlaceRecord, new: PlaceRecord) -> list[str]:
    said = []
    shown = {"r0_last": words.r0, "prevalence_last": words.percent}
    if "eir_last" in old.estimates and "eir_last" in new.estimates:
        shown = {"r0_cycle_last": words.cycle_r0, "microscopy_6_59_months_last": words.percent}
    for key, show in shown.items():
        if key in old.estimates and key in new.estimates:
            before, after = (words.interval(place.estimates[key], show) for place in (old, new))
            if before != after:
                said.append(f"The last year's {words.name(key)} went from {before} to {after}.")
    if said and old.fit != new.fit:
        said.append(f"The headline fit was {old.fit} and is now {new.fit}.")
    if said and not (old.converged and new.converged):
        said.append("One of the two fits has not converged, so this may mean nothing.")
    return said


def changes(
    now: RunRecord, before: RunRecord | None, checks: Mapping[str, list[Any]], assets: Assets
) -> tuple[list[Block], Section]:
    """The opening lines, and a section with every row. `checks` holds, for each place, its new
    observations against the previous forecast."""
    title = "Changes since the previous run"
    if before is None:
        return [], Section(title, [])
    said, details = [], []
    for name, new in now.places.items():
        if (old := before.places.get(name)) is None:
            said.append(f"{name} is new.")
            continue
        counts = []
        for kind in {**old.rows, **new.rows}:
            was, rows = old.rows.get(kind, {}), new.rows.get(kind, {})
            found = row_changes(was, rows)
            for what, keys in (
                ("added", found.added),
                ("revised", found.revised),
                ("removed", found.removed),
            ):
                counts += _rows(len(keys), kind, what)
                details += [
                    (name, kind, key.replace("/", " to "), was.get(key), rows.get(key))
                    for key in keys
                ]
        sentences = [f"{words.listing(counts)}."] * bool(counts) + _moved(old, new)
        if checked := checks.get(name):
            inside = sum(check.inside for check in checked)
            sentences.append(
                f"New counts inside the previous forecast's 95% interval: {inside} of "
                f"{len(checked)}."
            )
        if sentences:
            said.append(f"{name}: {' '.join(sentences)}")
    said += [f"{name} is no longer in the run." for name in before.places if name not in now.places]
    if now.version != before.version:
        said.append(f"malariafit went from version {before.version} to {now.version}.")
    elif now.settings != before.settings:
        said.insert(0, "The settings or a model file changed.")
    said = said or ["The input files changed, and the estimates did not."]
    more = [f"And {len(said) - SHOWN_FIRST} more, under “{title}”."] * (len(said) > SHOWN_FIRST)
    lead = [heading(f"What changed since {before.time}"), bullets(said[:SHOWN_FIRST] + more)]
    blocks = [bullets(said)] * bool(more)
    if details:
        table = pd.DataFrame(details[:MAX_ROWS], columns=["Place", "Data", "Period", "Was", "Is"])
        blocks.append(
            assets.table("changed_rows", table, f"{len(table)} of {len(details)} changed rows.")
        )
    forecasts = [
        (name, check.end, check.observed, check.lower, check.upper, check.inside)
        for name, checked in checks.items()
        for check in checked
    ]
    if forecasts:
        table = pd.DataFrame(
            forecasts, columns=["Place", "Period ending", "Reported", "From", "To", "Inside"]
        )
        caption = "New counts against the previous run's 95% forecast interval."
        blocks.append(assets.table("previous_forecast", table, caption))
    if blocks:
        blocks.append(paragraph("Each run with new inputs has a record in results/history."))
    return lead, Section(title, blocks)
