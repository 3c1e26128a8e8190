"""Alerts, in words."""

from collections import defaultdict
from collections.abc import Sequence
from math import isfinite

import pandas as pd

from malariafit.analyse.country import alerts, limits
from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, Alert, AlertRecord
from malariafit.analyse.country.entry import Entry
from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.read.place import Series
from malariafit.read.places.outliers import LEAST_COUNT, WILD_FACTOR
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph, warning

LABELS = {EPIDEMIC: "Likely epidemic", CHECK_DATA: "Check the data", "": ""}
EPIDEMIC_OR_SLIP = "Epidemic or slip"
_DOUBTS = {
    "high": "far too high",
    "low": "far below what was expected",
    "incomplete": "probably incomplete",
    "missing": "not reported",
}
MOST_NAMED, NAMED_REDRAWINGS = 8, 2


def label(entry: Entry) -> str:
    """A place's alert, in two or three words."""
    return EPIDEMIC_OR_SLIP if entry.watch.alert.may_be_slip else LABELS[entry.alert_kind]


def why(entry: Entry) -> str:
    """All the reasons for a place's alert."""
    reasons = [finding(entry.watch.alert, entry.place.cases)]
    if entry.periods_silent > 1:
        reasons = [f"Silent for {_silence(entry)}"]
    if entry.periods_silent and entry.standing.is_partial:
        reasons.append("Its rate is partial")
    reasons += [str(each).removesuffix(".") for each in entry.changes_of_ground]
    if entry.place.cases_exceed_people:
        reasons.append("More cases than people, so it is given no rate")
    return ". ".join(filter(None, reasons))


def _silence(entry: Entry) -> str:
    """Such as: 6 months, with no report since June 2024."""
    cases = entry.place.cases
    length = words.counted(entry.periods_silent, words.cadence(cases))
    since = "only zeros" if entry.is_silent_by_zeros else "no report"
    return f"{length}, with {since} since {words.period(cases, -entry.periods_silent - 1)}"


def finding(alert: Alert, cases: Series) -> str:
    """What is unusual in the latest counts, and when. Nothing if there is no alert."""
    if not alert.kind:
        return ""
    when = words.period(cases, alert.row)
    if alert.reason == "missing":
        return f"No report for {when}"
    text = f"{alert.count:,.0f} cases in {when}"
    if isfinite(alert.expected):
        text += f" against {words.rounded(alert.expected)} forecast"
    if alert.share_received < 1:
        text += f" with {words.percent(alert.share_received)} of reports in"
    if alert.since is not None:
        text += f", and high since at least {words.period(cases, alert.since)}"
    if alert.may_be_slip:
        text += f": {_slip(alert)}, and is left out of fits and totals; if right, it is an epidemic"
    elif alert.kind == CHECK_DATA:
        text += f", {_DOUBTS[alert.reason]}"
        if alert.reason == "high":
            text += ": a slip, or else an epidemic"
    return text


def _slip(alert: Alert) -> str:
    """An outbreak can bring many times a handful of cases at once, but seldom many times more."""
    if alert.count > WILD_FACTOR * max(alert.expected, LEAST_COUNT):
        return "the count is likely a slip"
    return "the count may be a slip"


def of_place(watch: AlertRecord, cases: Series) -> list[Block]:
    """For a place's first screen. The counts that are left out have a warning of their own."""
    alert = watch.alert
    low_but_used = alert.reason == "low" and isfinite(cases.value[alert.row])
    if alert.kind != EPIDEMIC and not low_but_used:
        return []
    title = EPIDEMIC_OR_SLIP if alert.may_be_slip else LABELS[alert.kind]
    text = f"{title}: {finding(alert, cases)}."
    if alert.kind == EPIDEMIC and isfinite(alert.who_threshold):
        text += f" WHO's threshold is {alert.who_threshold:,.0f}."
    if alert.kind == EPIDEMIC and watch.replayed:
        text += f" This rule would have raised {watch.raised} such alerts in the {watch.replayed} "
        text += f"{words.cadence(cases)}s before."
    return [warning(text)]


def _urgency(entry: Entry) -> tuple[bool, int, float]:
    """Sorts by the kind of alert, and then from the count that is furthest from its forecast."""
    alert = entry.watch.alert
    excess = alert.count - alert.expected
    reasons = ["high", "", "low", "incomplete", "missing"]
    return (
        alert.kind != EPIDEMIC,
        reasons.index(alert.reason),
        -abs(excess) if isfinite(excess) else 0,
    )


def _alerted(entries: Sequence[Entry]) -> list[Entry]:
    return sorted((entry for entry in entries if entry.alert_kind), key=_urgency)


def attention(entries: Sequence[Entry]) -> str:
    """The first screen's answer."""
    sentences = [*_epidemics(entries), _checks(entries)]
    sentences += [_redrawings(entries), _silent(entries), _not_judged(entries)]
    return " ".join(filter(None, sentences))


def _any_judged(entries: Sequence[Entry]) -> bool:
    return any(isfinite(entry.watch.alert.expected) for entry in entries)


def _epidemics(entries: Sequence[Entry]) -> list[str]:
    named: dict[str, list[str]] = {LABELS[EPIDEMIC]: [], EPIDEMIC_OR_SLIP: []}
    for entry in _alerted(entries):
        if entry.alert_kind == EPIDEMIC:
            text = finding(entry.watch.alert, entry.place.cases)
            named[label(entry)].append(f"{entry.place.name} ({text})")
    any_high = any(entry.watch.alert.reason == "high" for entry in entries)
    if _any_judged(entries) and not any_high:
        return ["No likely epidemic was found."]
    return [
        f"{title}: {words.listing(places, MOST_NAMED)}."
        for title, places in named.items()
        if places
    ]


def _checks(entries: Sequence[Entry]) -> str:
    """A doubt that many places share is given once, with their number."""
    doubts: dict[str, list[str]] = defaultdict(list)
    for entry in _alerted(entries):
        place = entry.place
        alert = entry.watch.alert
        if place.cases_exceed_people:
            doubts["there are more cases than people"].append(place.name)
        if alert.kind == CHECK_DATA and entry.periods_silent <= 1:
            doubt = f"{words.period(place.cases, alert.row)} is {_DOUBTS[alert.reason]}"
            doubts[doubt].append(place.name)
    checks = []
    for doubt, names in doubts.items():
        many = len(names) > MOST_NAMED
        where = words.counted(len(names), "place") if many else words.listing(names)
        checks.append(f"{doubt} in {where}")
    return f"Check the data: {'; '.join(checks[:MOST_NAMED])}." if checks else ""


def _redrawings(entries: Sequence[Entry]) -> str:
    """Likely ones, and new places that may be such, the latest first."""
    changes = [change for entry in entries for change in entry.changes_of_ground]
    if not changes:
        return ""
    latest = sorted(dict.fromkeys(changes), key=lambda change: change.start, reverse=True)
    sentences = [str(change) for change in latest[:NAMED_REDRAWINGS]]
    if len(latest) > NAMED_REDRAWINGS:
        sentences.append("The alerts list more.")
    if any(entry.redrawings for entry in entries):
        sentences.append("The totals take the parts of a likely change as one place.")
    sentences.append("Say what it was with `data.combine` or `data.separate`.")
    return " ".join(sentences)


def _silent(entries: Sequence[Entry]) -> str:
    silent = [entry for entry in entries if entry.periods_silent > 1]
    silent.sort(key=lambda entry: entry.periods_silent)
    named = [f"{entry.place.name} (for {_silence(entry)})" for entry in silent]
    return f"Silent: {words.listing(named, MOST_NAMED)}." if named else ""


def _not_judged(entries: Sequence[Entry]) -> str:
    short = [
        entry.place.name
        for entry in entries
        if not entry.alert_kind and not isfinite(entry.watch.alert.expected)
    ]
    if not short:
        return ""
    where = "" if len(short) == len(entries) else f" in {words.listing(short, MOST_NAMED)}"
    return f"The counts are too few to judge{where}: an alert needs {LEAST_COUNTS} earlier periods."


def section(entries: Sequence[Entry], assets: Assets) -> Section:
    """Every alert, the rule, and how often it would have spoken before."""
    rule = (
        "A place's latest count is set against forecasts made without it, from one period and "
        "from two months before. It is a likely epidemic if it passes the "
        f"{limits.HIGH_LEVEL:.1%} point of either, or the {limits.RUN_LEVEL:.0%} point for two "
        f"months running, and is at least {limits.LEAST_FACTOR:g} times that forecast's median. "
        "The alert stands for up to a year, while the counts stay that far above the same "
        "forecast. A count that looks like a late report is one to check."
    )
    blocks = [paragraph(rule), paragraph(_past_record([entry.watch for entry in entries]))]
    if alerted := _alerted(entries):
        caption = (
            "Each alert. WHO's threshold is the mean plus two standard deviations of the same "
            f"period in the {alerts.WHO_YEARS} years before, or in as few as "
            f"{alerts.LEAST_WHO_YEARS}."
        )
        blocks.append(assets.table("alerts", pd.DataFrame(map(_row, alerted)), caption))
    elif not _any_judged(entries):
        blocks = []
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
        "Alert": label(entry),
        "Why": why(entry),
        "Our limit": round(alert.limit, 0),
        "WHO's threshold": round(alert.who_threshold, 0),
    }
