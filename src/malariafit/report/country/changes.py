"""What has changed since the overview before, summed over the places."""

from collections.abc import Sequence
from datetime import date
from itertools import chain

import numpy as np
import pandas as pd

from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC
from malariafit.analyse.country.changes import OverviewRecord, PlaceChange, PlaceState, YearTotal
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading

TITLE = "Changes in each place"
MOST_NAMED = 4
_ALERTS = {EPIDEMIC: "epidemic", CHECK_DATA: "check the data"}


def changes_lead(
    now: OverviewRecord, before: OverviewRecord, changes: Sequence[PlaceChange]
) -> list[Block]:
    """For the first screen."""
    lines = [_counts(changes), _against_forecast(changes), _places(now, before)]
    if not before.is_of_run:
        lines = [_alerts(changes), *lines, _totals(now, before), _strata(changes)]
        if now.settings != before.settings:
            lines.append("The settings changed, or the version of malariafit.")
    if not any(lines):
        lines = ["The inputs changed, and the counts, alerts and strata did not."]
    return [heading(f"What changed since {before.time}"), bullets(list(filter(None, lines)))]


def with_line(lead: Sequence[Block], line: str, since: str) -> list[Block]:
    """A first screen with one more change. If it has none yet, they go after its answers."""
    kinds = [block.kind for block in lead]
    if "bullets" in kinds:
        n = kinds.index("bullets")
        return [*lead[:n], bullets([*lead[n].items, line]), *lead[n + 1 :]]
    n = kinds.index("key_figures") + 1
    return [*lead[:n], heading(f"What changed since {since}"), bullets([line]), *lead[n:]]


def named_or_counted(names: Sequence[str]) -> str:
    """A few places by name, and more by their number."""
    return words.listing(names) if len(names) <= MOST_NAMED else words.counted(len(names), "place")


def _period(key: str) -> str:
    start, end = (np.array([day], dtype="datetime64[D]") for day in key.split("/"))
    return words.period(Series(start, end, np.zeros(1)), 0)


def _periods(keys: Sequence[str]) -> str:
    names = [_period(key) for key in sorted(set(keys))]
    if len(names) > 2:
        return f"{len(names)} periods from {names[0]} to {names[-1]}"
    return words.listing(names)


def _counts(changes: Sequence[PlaceChange]) -> str:
    sentences = []
    if added := {change.name: change.added for change in changes if change.added}:
        periods = _periods(list(chain(*added.values())))
        sentences.append(f"New counts: {periods}, in {named_or_counted(list(added))}.")
    sentences.append(_revisions(changes))
    if removed := {change.name: len(change.removed) for change in changes if change.removed}:
        counts = words.counted(sum(removed.values()), "count")
        sentences.append(f"No longer given: {counts} in {named_or_counted(list(removed))}.")
    for kind in dict.fromkeys(kind for change in changes for kind in change.other_data):
        names = [change.name for change in changes if kind in change.other_data]
        sentences.append(f"Earlier figures for {kind} changed in {named_or_counted(names)}.")
    return " ".join(filter(None, sentences))


def _revisions(changes: Sequence[PlaceChange]) -> str:
    net = {change.name: sum(change.revised.values()) for change in changes if change.revised}
    if not net:
        return ""
    counts = words.counted(sum(len(change.revised) for change in changes), "count")
    text = (
        f"Revised: {counts} in {named_or_counted(list(net))}, by {sum(net.values()):+z,.0f} cases"
    )
    most = max(net, key=lambda name: abs(net[name]))
    if len(net) > MOST_NAMED and net[most]:
        text += f" in all, and most in {most} ({net[most]:+,.0f})"
    return f"{text}."


def _against_forecast(changes: Sequence[PlaceChange]) -> str:
    checks = [(change.name, check) for change in changes for check in change.checks]
    if not checks:
        return ""
    inside = sum(check.inside for _, check in checks)
    text = f"New counts inside the previous forecast's 95% interval: {inside} of {len(checks)}."
    checks.sort(key=lambda pair: pair[1].upper - pair[1].observed)
    if above := list(dict.fromkeys(name for name, check in checks if check.observed > check.upper)):
        text += f" Above it: {words.listing(above, MOST_NAMED)}."
    return text


def _places(now: OverviewRecord, before: OverviewRecord) -> str:
    new = [name for name in now.places if name not in before.places]
    gone = [name for name in before.places if name not in now.places]
    sentences = []
    # A run's record lacks the places that were not fitted.
    if new and not before.is_of_run:
        sentences.append(f"New in the run: {words.listing(new, MOST_NAMED)}.")
    if gone:
        sentences.append(f"No longer in the run: {words.listing(gone, MOST_NAMED)}.")
    return " ".join(sentences)


def _alerts(changes: Sequence[PlaceChange]) -> str:
    sentences = []
    for kind, what in ((EPIDEMIC, "alert of an epidemic"), (CHECK_DATA, "call to check the data")):
        raised = [c.name for c in changes if c.now.alert == kind != c.before.alert]
        ended = [c.name for c in changes if c.before.alert == kind != c.now.alert]
        if raised:
            sentences.append(f"A new {what}: {words.listing(raised, MOST_NAMED)}.")
        if ended:
            sentences.append(f"The {what} has ended in {named_or_counted(ended)}.")
    return " ".join(sentences)


def _totals(now: OverviewRecord, before: OverviewRecord) -> str:
    old = before.total
    new = now.total
    if old is None or new is None:
        return ""
    clauses = []
    if new.end != old.end:
        clauses.append(f"the total went from {_in_its_year(old)} to {_in_its_year(new)}")
    elif round(new.cases) != round(old.cases):
        clauses.append(f"the total went from {old.cases:,.0f} to {new.cases:,.0f} cases")
    if old.forecast is not None and new.forecast is not None:
        was = words.rounded(old.forecast, digits=3)
        forecast = words.rounded(new.forecast, digits=3)
        if was != forecast:
            clauses.append(f"the forecast for the year after went from {was} to {forecast}")
    return words.sentence(clauses) if clauses else ""


def _in_its_year(total: YearTotal) -> str:
    end = date.fromisoformat(total.end)
    return f"{total.cases:,.0f} cases in the year to {end.day} {end:%B %Y}"


def _strata(changes: Sequence[PlaceChange]) -> str:
    moved = [
        f"{change.name} ({_stratum(change.before)} to {_stratum(change.now)})"
        for change in changes
        if change.before.stratum != change.now.stratum
    ]
    return f"In another stratum: {words.listing(moved, MOST_NAMED)}." if moved else ""


def _stratum(state: PlaceState) -> str:
    return state.stratum or "no rate"


def changes_section(
    before: OverviewRecord, changes: Sequence[PlaceChange], assets: Assets
) -> Section:
    """Empty if no place has changed."""
    rows = [_row(change, with_states=not before.is_of_run) for change in changes]
    table = pd.DataFrame(row for row in rows if any(list(row.values())[1:]))
    if table.empty:
        return Section(TITLE, [], key="place_changes")
    table = table.drop(columns=[name for name in table if (table[name] == "").all()])
    block = assets.table("place_changes", table, f"Since {before.time}.")
    return Section(TITLE, [block], key="place_changes")


def _row(change: PlaceChange, with_states: bool) -> dict[str, str]:
    was = change.before
    now = change.now
    revisions = [
        f"{_period(key)}: {was.rows['cases'][key]:,.0f} to {now.rows['cases'][key]:,.0f}"
        for key in change.revised
    ]
    outside = [
        f"{_period(f'{check.start}/{check.end}')}: {check.observed:,.0f} against "
        f"{check.lower:,.0f} to {check.upper:,.0f}"
        for check in change.checks
        if not check.inside
    ]
    row = {
        "Place": change.name,
        "New counts": _periods(change.added),
        "Outside the forecast": words.listing(outside, MOST_NAMED),
        "Revised": words.listing(revisions[::-1], MOST_NAMED),
        "No longer given": _periods(change.removed),
        "Other data changed": words.listing(change.other_data),
        "Alert": "",
        "Stratum": "",
    }
    if with_states and was.alert != now.alert:
        row["Alert"] = f"{_ALERTS.get(was.alert, 'none')} to {_ALERTS.get(now.alert, 'none')}"
    if with_states and was.stratum != now.stratum:
        row["Stratum"] = f"{_stratum(was)} to {_stratum(now)}"
    return row
