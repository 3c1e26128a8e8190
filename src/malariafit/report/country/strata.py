"""The overview's sections on adjusted incidence, seasons and regions."""

from calendar import month_name
from math import isfinite
from typing import Any, NamedTuple

import pandas as pd

from malariafit.analyse.country.entry import Entry
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.country.seasons import LEAST_CASES, LEAST_MONTHS
from malariafit.analyse.country.settings import INCIDENCE_LEVELS, Level
from malariafit.analyse.country.tables import region_table
from malariafit.read.places.boundaries import Atlas
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.report import words
from malariafit.report.amounts import signed
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, bullets, paragraph
from malariafit.report.country.levels import LEVEL_NAMES
from malariafit.report.country.overview_maps import strata_maps

MOST_NAMED = 5
ALL_PLACES = "All places"


class _Adjustment(NamedTuple):
    does: str
    needs: str


_ADJUSTMENTS: dict[Level, _Adjustment] = {
    "n1": _Adjustment(
        "adds the presumed cases, at the share of tests that were positive",
        needs="`data.tests`, with `data.suspected` or `data.presumed`",
    ),
    "n2": _Adjustment("allows for reports that did not come in", needs="`data.completeness`"),
    "n3": _Adjustment(
        "allows for fevers that were taken to private care, or to none",
        needs="`data.care_seeking`",
    ),
}


def strata_section(overview: Overview, atlas: Atlas | None, assets: Assets) -> Section:
    """The table that programmes make each year, and what went into it."""
    strata = overview.settings.strata
    shown = [
        level
        for level in INCIDENCE_LEVELS
        if any(level in entry.steps_with_data for entry in overview.entries)
    ]
    thresholds = (
        f"The strata are of {LEVEL_NAMES[strata.level].replace('Crude', 'crude')} incidence: low "
        f"from {strata.low:g} cases per 1,000 people a year, moderate from {strata.moderate:g} and "
        f"high from {strata.high:g}. `strata.level` chooses among these steps, each of which "
        "builds on the one before."
    )
    blocks = [
        paragraph(thresholds),
        bullets([_step(level, overview.entries) for level in _ADJUSTMENTS]),
        paragraph(_seasons(overview)),
    ]
    if atlas:
        blocks += strata_maps(atlas, overview, shown)
    by_rate = sorted(overview.entries, key=lambda entry: -entry.rate if isfinite(entry.rate) else 1)
    table = pd.DataFrame(_place_row(entry, shown) for entry in by_rate)
    table = table.drop(columns=[name for name in table if (table[name] == "").all()])
    caption = (
        "Cases per 1,000 people in each place's last year. incidence.csv has every calendar year."
    )
    with_total = pd.DataFrame([*table.to_dict("records"), _total_row(overview, list(table), shown)])
    blocks.append(assets.table("strata", table, caption, with_total if len(table) > 1 else table))
    return Section("Adjusted incidence, strata and seasons", blocks, key="strata")


def _step(level: Level, entries: list[Entry]) -> str:
    """What it does, and where it only repeats the one before."""
    adjustment = _ADJUSTMENTS[level]
    text = f"{LEVEL_NAMES[level]} {adjustment.does}."
    before = INCIDENCE_LEVELS[INCIDENCE_LEVELS.index(level) - 1]
    repeats = "repeats the crude rate" if before == "crude" else f"repeats {LEVEL_NAMES[before]}"
    lacking = [entry.place.name for entry in entries if level not in entry.steps_with_data]
    if len(lacking) == len(entries):
        return f"{text} With no data to adjust by, it {repeats}. It needs {adjustment.needs}."
    if lacking:
        where = words.listing(lacking, MOST_NAMED)
        return f"{text} With no data to adjust by, it {repeats} in {where}."
    return text


def _seasons(overview: Overview) -> str:
    settings = overview.settings.seasons
    entries = overview.entries
    needs = f"{LEAST_MONTHS} months of monthly or weekly counts, and {LEAST_CASES} cases in a year"
    judged = [entry.season for entry in entries if entry.season]
    if not judged:
        return f"No season can be found here, as that needs {needs}."
    lengths = words.listing([str(n) for n in sorted(settings.months)]).replace(" and ", " or ")
    seasonal = sum(season.start is not None for season in judged)
    eligible = sum(bool(entry.smc_eligible) for entry in entries)
    text = (
        f"A place is seasonal if the same {lengths} months hold {settings.share:.0%} of a year's "
        f"cases, in half of the years. That is so in {seasonal} of "
        f"{words.counted(len(judged), 'place')}. Seasonal malaria chemoprevention (SMC) also needs "
        f"{settings.smc_least_rate:g} cases per 1,000 people, which leaves {eligible} eligible. "
        "Where it is already given it flattens the season, so this is no ground for stopping it."
    )
    if unjudged := len(entries) - len(judged):
        text += f" The data cannot say in {words.counted(unjudged, 'place')}: it takes {needs}."
    return text


def _place_row(entry: Entry, levels: list[Level]) -> dict[str, str | float]:
    season = ""
    if entry.season and entry.season.start:
        season = f"{entry.season.months} months from {month_name[entry.season.start]}"
    elif entry.season:
        season = "none"
    return {
        "Place": entry.place.name,
        "Region": entry.region,
        **{LEVEL_NAMES[level]: entry.standing.incidence.at(level) for level in levels},
        "Stratum": stratum_text(entry),
        "Season": season,
        "Eligible for SMC": {True: "yes", False: "no", None: ""}[entry.smc_eligible],
    }


def _total_row(overview: Overview, columns: list[str], levels: list[Level]) -> dict[str, Any]:
    strata = overview.settings.strata
    rates = overview.country.incidence
    cells: dict[str, Any] = {LEVEL_NAMES[level]: rates.at(level) for level in levels}
    cells |= {"Place": ALL_PLACES, "Stratum": strata.stratum(rates.at(strata.level))}
    return {column: cells.get(column, "") for column in columns}


def stratum_text(entry: Entry) -> str:
    """With a mark if some of the year was not reported."""
    return f"{entry.stratum} (partial)" if entry.standing.is_partial else entry.stratum


def regions_section(overview: Overview, assets: Assets) -> Section:
    """Empty if no place has a region."""
    blocks = []
    if overview.regions:
        totals = region_table(overview)
        level = overview.settings.strata.level
        table = pd.DataFrame(
            {
                "Region": totals["region"].replace({WHOLE_COUNTRY: "All", "": "No region"}),
                "Places": totals["places"],
                "Cases": totals["cases"],
                "Change": totals["adjusted_change"].map(
                    lambda change: signed(change) if isfinite(change) else "–"
                ),
                "Places with a rate": totals["places_with_rate"],
                **{LEVEL_NAMES[each]: totals[each] for each in dict.fromkeys(["crude", level])},
                "Stratum": totals["stratum"],
            }
        )
        caption = (
            f"Each region in {words.last_year(overview.periods)}. The change is on the year "
            "before, over the same places and periods. Rates are per 1,000 people, in the places "
            "that have one. region_totals.csv has every level of adjustment."
        )
        blocks.append(assets.table("regions", table, caption))
    return Section("Regions", blocks, key="regions")
