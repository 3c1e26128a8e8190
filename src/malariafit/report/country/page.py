"""The overview's first screen, and its sections."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import isfinite

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.country.national import USUAL_CORRELATION
from malariafit.analyse.country.overview import Entry, Expected, Overview, Together
from malariafit.analyse.country.standing import NO_CASES, STRATA
from malariafit.analyse.forecast.scores import BAND
from malariafit.arrays import Array
from malariafit.fit.design import with_future
from malariafit.read.place import Series
from malariafit.read.places.boundaries import Atlas
from malariafit.report import style, words
from malariafit.report.assets import Assets
from malariafit.report.axes import ribbon, time_axis, when
from malariafit.report.blocks import Block, Section, answers, bullets, heading, paragraph
from malariafit.report.country import alerts
from malariafit.report.country.maps import maps
from malariafit.report.country.places import places_block

NAMED = 3


def _how_much(found: Overview) -> str:
    members = [entry.standing for entry in found.total.members]
    cases = np.nansum([own.cases for own in members])
    whole = np.nansum([own.whole for own in members])
    text = f"In {words.last_year(found.total.cases)}, {words.counted(len(members), 'place')} "
    text += f"reported {cases:,.0f} cases"
    if whole > 1.001 * cases:
        text += f", or about {words.rounded(whole, 3)} with estimates for the counts that are "
        text += "doubtful or missing"
    rated = [entry for entry in found.entries if isfinite(entry.standing.cases_per_1000)]
    if not rated:
        return text + "."
    rated.sort(key=lambda entry: -entry.standing.cases_per_1000)
    top = [f"{e.place.name} ({words.rounded(e.standing.cases_per_1000)})" for e in rated[:NAMED]]
    strata = Counter(entry.standing.stratum for entry in rated)
    counts = [f"{name} in {strata[name]}" for name in STRATA if strata[name]]
    text += f". Cases per 1,000 people were highest in {words.listing(top)}."
    text += f" By WHO's strata, transmission is {words.listing(counts)}." * bool(counts)
    return text + f" No case was reported in {strata[NO_CASES]}." * bool(strata[NO_CASES])


def _which_way(found: Overview) -> str:
    compared = [entry for entry in found.entries if isfinite(entry.standing.now)]
    both = [e.standing for e in found.total.members if isfinite(e.standing.now)]
    if not both:
        return "There is no earlier year to compare with."
    text = "No case was reported in the year before."
    if before := sum(own.before for own in both):
        change = sum(own.now for own in both) / before - 1
        text = f"Reported cases were {abs(change):.0%} {'higher' if change > 0 else 'lower'} than "
        text += "in the same periods of the year before."
    for sign, moved, most_named in ((1, "rose", 5), (-1, "fell", 1)):
        own = [entry for entry in compared if entry.standing.direction == sign]
        own.sort(key=lambda entry: -sign * (entry.standing.now - entry.standing.before))
        named = [_changed(entry) for entry in own[:most_named]]
        most = f"{words.counted(len(own), 'place')}, most of all in " * (len(own) > len(named))
        text += f" They {moved} in {most}{words.listing(named)}." * bool(own)
    return text


def _changed(entry: Entry) -> str:
    change = entry.standing.change
    return f"{entry.place.name} ({f'{change:+.0%}' if isfinite(change) else 'from none'})"


def _what_next(total: Together, backtests: pd.DataFrame) -> str:
    if not total.expected:
        return ""
    year = words.last_year(with_future(total.cases, total.cases.per_year))
    median, lower, upper = (words.rounded(n, 3) for n in total.expected.year_total[BAND])
    text = (
        f"About {median} reported cases are forecast for {year} (95% interval {lower} to {upper})."
    )
    pooled = backtests[backtests["horizon"] == "all"]
    own, naive = (pooled[pooled["forecaster"] == name] for name in ("ensemble", "baseline"))
    if not naive["wis"].sum():
        return text + " This has not been tested on past data."
    gain = 1 - own["wis"].sum() / naive["wis"].sum()
    return (
        f"{text} On past data the places' forecasts had {abs(gain):.0%} "
        f"{'less' if gain > 0 else 'more'} error than repeating the year before, and their 95% "
        f"intervals held {own['coverage_95'].mean():.0%} of counts."
    )


def _total_figure(cases: Series, future: Series, expected: Expected) -> Figure:
    figure, axes = style.new_figure(height=2.9)
    axes.plot(when(cases), cases.value, "o-", color=style.BLACK, ms=2.5, lw=0.9, label="Reported")
    band = expected.periods[:, BAND].T
    ribbon(axes, when(cases, future.middle), band, label="Forecast, with its 95% interval")
    axes.set(ylabel=f"Cases a {words.cadence(cases)}", ylim=(0, None))
    time_axis(axes)
    style.plain_numbers(axes.yaxis)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _correlation(total: Together) -> list[Block]:
    basis = "an assumption" if total.correlation == USUAL_CORRELATION else "from their past changes"
    text = (
        "The forecast adds up each place's own. Places have good and bad years together, so their "
        f"errors are taken to have a correlation of {total.correlation:.2f}, which is {basis}. "
        "That makes the interval wider than if they were independent."
    )
    return [paragraph(text)] * (len(total.members) > 1)


def _total_section(found: Overview, assets: Assets) -> Section:
    total, blocks = found.total, []
    if total.expected:
        ahead = len(total.expected.periods)
        future = with_future(total.cases, ahead).select(slice(-ahead, None))
        caption = "All places together, with doubtful counts at their expected level."
        alt = "Line chart of the total of reported cases, and then its forecast."
        table = pd.DataFrame(
            total.expected.periods[:, BAND].astype(int),
            columns=["Median", "95% lower", "95% upper"],
        )
        table.insert(0, "Period", [words.period(future, row) for row in range(ahead)])
        blocks = [
            assets.figure(
                "total", _total_figure(total.cases, future, total.expected), caption, alt
            ),
            *_correlation(total),
            assets.table(
                "total_forecast", table, "Forecast reported cases in all places together."
            ),
        ]
    counted = {entry.place.name for entry in total.members if entry.expected}
    if apart := [e.place.name for e in found.entries if e.place.name not in counted]:
        text = "These have too few recent counts or report by other periods, and are not in the "
        blocks.append(paragraph(f"{text}forecast total: {words.listing(apart)}."))
    return Section("The total and its forecast", blocks)


def overview_page(
    found: Overview,
    backtests: pd.DataFrame,
    atlas: Atlas | None,
    prevalence: Mapping[str, Array] | None,
    whose: str,
    assets: Assets,
) -> tuple[list[Block], list[Section]]:
    """`prevalence` has a band for each sound fit, and is None before the full analysis."""
    entries: Sequence[Entry] = found.entries
    pairs = [
        ("How much malaria is reported?", _how_much(found)),
        ("Which places need attention?", alerts.attention(entries)),
        ("Where is it rising?", _which_way(found)),
        ("What comes next?", _what_next(found.total, backtests)),
    ]
    lead = [answers([pair for pair in pairs if pair[1]])]
    if atlas:
        lead.append(maps(atlas, entries, prevalence or {}, whose))
    caution = (
        "These are reported cases. A difference between places, or between years, may be one of "
        "testing or reporting, and a place with a large hospital counts its neighbours' patients."
    )
    if prevalence is None:
        caution += " The full run adds prevalence, and a page for each place."
    lead.append(paragraph(caution))
    table = [places_block(entries, prevalence or {}, prevalence is not None)]
    if atlas and atlas.notes:
        mend = "To join a place to an outline with another name, list both under `data.same_place`."
        table += [heading("Names that were not matched"), bullets(atlas.notes), paragraph(mend)]
    sections = [Section("Every place", table), _total_section(found, assets)]
    return lead, [*sections, alerts.section(entries, assets)]
