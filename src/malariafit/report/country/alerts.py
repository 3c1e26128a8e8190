"""Alerts, in words."""

from collections.abc import Sequence
from math import isfinite

import pandas as pd

from malariafit.analyse.country import alerts
from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, Alert, AlertRecord
from malariafit.analyse.country.overview import Entry
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph, warning

LABELS = {EPIDEMIC: "Likely epidemic", CHECK_DATA: "Check the data", "": ""}
_DOUBTS = {
    "high": "far too high",
    "low": "far below what was expected",
    "incomplete": "probably incomplete",
    "missing": "not reported",
}
MOST_NAMED = 8


def finding(alert: Alert, cases: Series) -> str:
    """What is unusual, and when. Nothing if there is no alert."""
    if not alert.kind:
        return ""
    when = words.period(cases, alert.row)
    if alert.reason == "missing":
        return f"No report for {when}"
    text = f"{alert.count:,.0f} cases in {when}"
    if isfinite(alert.expected):
        text += f" against {words.rounded(alert.expected)} forecast"
    if alert.kind == CHECK_DATA:
        text += f", {_DOUBTS[alert.reason]}"
        if alert.reason == "high":
            text += ": a slip, or else the start of an epidemic"
    return text


def of_place(watch: AlertRecord, cases: Series) -> list[Block]:
    """For a place's first screen. The counts that are left out have a warning of their own."""
    alert = watch.alert
    low_but_used = alert.reason == "low" and isfinite(cases.value[alert.row])
    if alert.kind != EPIDEMIC and not low_but_used:
        return []
    text = f"{LABELS[alert.kind]}: {finding(alert, cases)}."
    if alert.kind == EPIDEMIC and isfinite(alert.who_threshold):
        text += f" WHO's threshold is {alert.who_threshold:,.0f}."
    if alert.kind == EPIDEMIC and watch.replayed:
        text += f" This rule would have raised {watch.raised} such alerts in the {watch.replayed} "
        text += f"{words.cadence(cases)}s before."
    return [warning(text)]


def _urgency(entry: Entry) -> tuple[int, float]:
    """Sorts by the kind of alert, and then from the count that is furthest from its forecast."""
    alert = entry.watch.alert
    excess = alert.count - alert.expected
    order = [(EPIDEMIC, "high"), *((CHECK_DATA, why) for why in _DOUBTS)]
    return order.index((alert.kind, alert.reason)), -abs(excess) if isfinite(excess) else 0


def _alerted(entries: Sequence[Entry]) -> list[Entry]:
    return sorted((entry for entry in entries if entry.watch.alert.kind), key=_urgency)


def attention(entries: Sequence[Entry]) -> str:
    """The first screen's answer. A doubt that many places share is given once, with their
    number."""
    epidemics: list[str] = []
    doubts: dict[str, list[str]] = {}
    for entry in _alerted(entries):
        place = entry.place
        alert = entry.watch.alert
        if alert.kind == EPIDEMIC:
            epidemics.append(f"{place.name} ({finding(alert, place.cases)})")
        else:
            doubt = f"{words.period(place.cases, alert.row)} is {_DOUBTS[alert.reason]}"
            doubts.setdefault(doubt, []).append(place.name)
    if epidemics:
        text = f"Likely epidemic: {words.listing(epidemics, MOST_NAMED)}."
    elif any(isfinite(entry.watch.alert.expected) for entry in entries):
        text = "No likely epidemic was found."
    else:
        text = "The counts are too few to judge."
    checks = []
    for doubt, names in doubts.items():
        many = len(names) > MOST_NAMED
        where = words.counted(len(names), "place") if many else words.listing(names)
        checks.append(f"{doubt} in {where}")
    if checks:
        text += f" Check the data: {'; '.join(checks[:MOST_NAMED])}."
    return text


def section(entries: Sequence[Entry], assets: Assets) -> Section:
    """Every alert, the rule, and how often it would have spoken before."""
    rule = (
        "A place's latest believed count is set against forecasts made without it, from one period "
        f"and from two months before. It is a likely epidemic if it passes the {alerts.LEVEL:.0%} "
        f"point of either, and is at least {alerts.LEAST_FACTOR:g} times that forecast's median. A "
        "count that looks like a slip or a late report is one to check instead. An epidemic that "
        "has run for months becomes the forecast, so read the change on the year and WHO's "
        "threshold too."
    )
    blocks = [paragraph(rule), paragraph(_past_record([entry.watch for entry in entries]))]
    if alerted := _alerted(entries):
        caption = (
            "Each alert. WHO's threshold is the mean plus two standard deviations of the same "
            f"period in the {alerts.WHO_YEARS} years before, or in as few as "
            f"{alerts.LEAST_WHO_YEARS}."
        )
        blocks.append(assets.table("alerts", pd.DataFrame(map(_row, alerted)), caption))
    return Section("Alerts", blocks, key="alerts")


def _past_record(watches: Sequence[AlertRecord]) -> str:
    replayed = sum(watch.replayed for watch in watches)
    if replayed:
        raised = sum(watch.raised for watch in watches)
        text = (
            f"Tried on {replayed:,} past periods, each with the data cut off there, the rule calls "
            f"{raised:,} a likely epidemic ({raised / replayed:.1%}). Take that as its false-alarm "
            "rate, though some of those may have been real."
        )
    else:
        text = "The rule has not been tried on past periods: "
        text += "they are too few, or backtests are off."
    who_replayed = sum(watch.who_replayed for watch in watches)
    if who_replayed:
        share = sum(watch.who_raised for watch in watches) / who_replayed
        text += f" WHO's threshold was passed in {share:.1%} of the {who_replayed:,} that have one."
    return text


def _row(entry: Entry) -> dict[str, str | float]:
    alert = entry.watch.alert
    return {
        "Place": entry.place.name,
        "Alert": LABELS[alert.kind],
        "Why": finding(alert, entry.place.cases),
        "Our limit": round(alert.limit, 0),
        "WHO's threshold": round(alert.who_threshold, 0),
    }
