"""Alerts, in words."""

from collections.abc import Sequence
from math import isfinite

from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, Alert, AlertRecord
from malariafit.analyse.country.entry import Entry
from malariafit.read.place import Series
from malariafit.read.places.outliers import LEAST_COUNT, WILD_FACTOR
from malariafit.report import words
from malariafit.report.blocks import Block, warning

LABELS = {EPIDEMIC: "Likely epidemic", CHECK_DATA: "Check the data", "": ""}
EPIDEMIC_OR_SLIP = "Epidemic or slip"
DOUBTS = {
    "high": "far too high",
    "low": "far below what was expected",
    "incomplete": "probably incomplete",
    "missing": "not reported",
}


def label(entry: Entry) -> str:
    """A place's alert, in two or three words."""
    return EPIDEMIC_OR_SLIP if entry.watch.alert.may_be_slip else LABELS[entry.alert_kind]


def why(entry: Entry) -> str:
    """All the reasons for a place's alert."""
    reasons = [finding(entry.watch.alert, entry.place.cases)]
    if entry.periods_silent > 1:
        reasons = [f"Silent for {silence(entry)}"]
    if entry.periods_silent and entry.standing.is_partial:
        reasons.append("Its rate is partial")
    reasons += [str(each).removesuffix(".") for each in entry.changes_of_ground]
    if entry.place.cases_exceed_people:
        reasons.append("More cases than people, so it is given no rate")
    return ". ".join(filter(None, reasons))


def silence(entry: Entry) -> str:
    """Such as: 6 months, with no report since June 2024."""
    cases = entry.place.cases
    length = words.counted(entry.periods_silent, words.cadence(cases))
    since = "only zeros" if entry.is_silent_by_zeros else "no report"
    return f"{length}, with {since} since {words.period(cases, -entry.periods_silent - 1)}"


def finding(alert: Alert, cases: Series) -> str:
    """What is unusual in the latest counts, and when. Nothing if there is no alert."""
    if not alert.kind:
        return ""
    if alert.reason == "missing":
        return f"No report for {words.period(cases, alert.row)}"
    text = against_forecast(alert, cases)
    if alert.share_received < 1:
        text += f" with {words.percent(alert.share_received)} of reports in"
    if alert.since is not None:
        text += f", and high since at least {words.period(cases, alert.since)}"
    if alert.may_be_slip:
        text += f": {_slip(alert)}, and is left out of fits and totals; if right, it is an epidemic"
    elif alert.kind == CHECK_DATA:
        text += f", {DOUBTS[alert.reason]}"
        if alert.reason == "high":
            text += ": a slip, or else an epidemic"
    return text


def against_forecast(alert: Alert, cases: Series) -> str:
    """Such as: 900 cases in May 2024 against 300 forecast."""
    text = f"{alert.count:,.0f} cases in {words.period(cases, alert.row)}"
    if isfinite(alert.expected):
        text += f" against {words.rounded(alert.expected)} forecast"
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


def alerted(entries: Sequence[Entry]) -> list[Entry]:
    """Those with an alert, the most urgent first."""
    return sorted((entry for entry in entries if entry.alert_kind), key=_urgency)
