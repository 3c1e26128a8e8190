"""Which places need attention: the overview's answer, and its section on alerts."""

from collections import defaultdict
from collections.abc import Sequence
from math import isfinite

import pandas as pd

from malariafit.analyse.country import alerts, limits
from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC, AlertRecord
from malariafit.analyse.country.entry import Entry
from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, paragraph, warning
from malariafit.report.country.alerts import (
    DOUBTS,
    EPIDEMIC_OR_SLIP,
    LABELS,
    against_forecast,
    alerted,
    finding,
    label,
    silence,
    why,
)
from malariafit.report.country.answers import NOT_KNOWN

MOST_NAMED, NAMED_REDRAWINGS, NAMED_IN_ANSWER = 8, 2, 3


def answer(entries: Sequence[Entry]) -> Answer:
    """How many may have an epidemic, and where the data need a check."""
    epidemics = [entry for entry in alerted(entries) if entry.alert_kind == EPIDEMIC]
    to_check = [entry.place.name for entry in alerted(entries) if entry.alert_kind == CHECK_DATA]
    clauses = []
    for title in (LABELS[EPIDEMIC], EPIDEMIC_OR_SLIP):
        named = [entry.place.name for entry in epidemics if label(entry) == title]
        if named:
            clauses.append(f"{title.lower()}: {words.listing(named, NAMED_IN_ANSWER)}")
    if len(epidemics) == 1:
        clauses[0] += f" ({against_forecast(epidemics[0].watch.alert, epidemics[0].place.cases)})"
    if len(to_check) > NAMED_IN_ANSWER:
        clauses.append(f"the data need a check in {words.counted(len(to_check), 'place')}")
    elif to_check:
        clauses.append(f"the data need a check in {words.listing(to_check)}")

    judged = sum(isfinite(entry.watch.alert.expected) for entry in entries)
    figure = str(len(epidemics))
    unit = "place may have an epidemic" if len(epidemics) == 1 else "places may have an epidemic"
    if not judged:
        figure = NOT_KNOWN
        unit = ""
        clauses.insert(0, f"an alert needs {LEAST_COUNTS} earlier periods")
    elif not epidemics:
        unit = f"likely epidemics, in the {words.counted(judged, 'place')} that can be judged"
    sentence = words.sentence(clauses or ["no latest count is out of the ordinary"])
    return Answer("Which places need attention?", figure, sentence, unit=unit, section="alerts")


def redrawing_warnings(entries: Sequence[Entry]) -> list[Block]:
    """For the first screen, as a split or a merger bears on every figure."""
    text = _redrawings(entries)
    return [warning(text)] if text else []


def attention(entries: Sequence[Entry]) -> str:
    """Every place that needs it, and why."""
    sentences = [*_epidemics(entries), _checks(entries)]
    sentences += [_redrawings(entries), _silent(entries), _not_judged(entries)]
    return " ".join(filter(None, sentences))


def _any_judged(entries: Sequence[Entry]) -> bool:
    return any(isfinite(entry.watch.alert.expected) for entry in entries)


def _epidemics(entries: Sequence[Entry]) -> list[str]:
    named: dict[str, list[str]] = {LABELS[EPIDEMIC]: [], EPIDEMIC_OR_SLIP: []}
    for entry in alerted(entries):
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
    for entry in alerted(entries):
        place = entry.place
        alert = entry.watch.alert
        if place.cases_exceed_people:
            doubts["there are more cases than people"].append(place.name)
        if alert.kind == CHECK_DATA and entry.periods_silent <= 1:
            doubt = f"{words.period(place.cases, alert.row)} is {DOUBTS[alert.reason]}"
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
    named = [f"{entry.place.name} (for {silence(entry)})" for entry in silent]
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
    record = _past_record([entry.watch for entry in entries])
    blocks = [paragraph(attention(entries)), paragraph(rule), paragraph(record)]
    if with_alert := alerted(entries):
        caption = (
            "Each alert. WHO's threshold is the mean plus two standard deviations of the same "
            f"period in the {alerts.WHO_YEARS} years before, or in as few as "
            f"{alerts.LEAST_WHO_YEARS}."
        )
        blocks.append(assets.table("alerts", pd.DataFrame(map(_row, with_alert)), caption))
    elif not _any_judged(entries):
        blocks = blocks[:1]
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
