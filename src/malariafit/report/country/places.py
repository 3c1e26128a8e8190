"""A row for each place: places.csv, and the table that can be sorted and searched."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC
from malariafit.analyse.country.entry import Entry, PlaceForecast
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.country.seasons import Seasonality
from malariafit.analyse.forecast.scores import BAND
from malariafit.arrays import Array
from malariafit.read.campaign import Campaign
from malariafit.read.place import Series
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.report import words
from malariafit.report.amounts import signed
from malariafit.report.blocks import Block
from malariafit.report.country.alerts import label, why
from malariafit.report.country.levels import LEVEL_NAMES
from malariafit.report.country.sparklines import Sparkline, TimeSpan, sparkline
from malariafit.report.country.strata import ALL_PLACES, stratum_text

_UNKNOWN = (nan, nan, nan)
_ALERT_RANKS = {"": 0, CHECK_DATA: 1, EPIDEMIC: 2}


class _PlaceCell(NamedTuple):
    sorted_by: float | str
    text: str
    second_line: str = ""


@dataclass(frozen=True)
class _AlertCell:
    kind: str = ""
    sorted_by: int = 0
    label: str = ""
    finding: str = ""


@dataclass(frozen=True)
class _PlaceRow:
    name: str
    cells: list[_PlaceCell]
    chart: Sparkline
    alert: _AlertCell
    slug: str = ""
    region: str = ""
    page: str = ""
    years: Sequence[str] = ()


_BLANK = _PlaceCell(sorted_by="", text="–")


def _year_ahead(expected: PlaceForecast | None) -> Sequence[float]:
    return expected.year_total[BAND].tolist() if expected else _UNKNOWN


def _band_columns(name: str, band: Sequence[float] | Array) -> dict[str, float]:
    median, lower, upper = band
    return {name: median, f"{name}_lower": lower, f"{name}_upper": upper}


def places_table(entries: Sequence[Entry], prevalence: Mapping[str, Array]) -> pd.DataFrame:
    """places.csv. `prevalence` has a band for each place that has been fitted."""
    years = sorted({year for entry in entries for year in entry.standing.by_year})
    rows = []
    for entry in entries:
        place = entry.place
        standing = entry.standing
        alert = entry.watch.alert
        season = entry.season or Seasonality()
        by_year = {year: total.cases for year, total in standing.by_year.items()}
        rows.append(
            {
                "location": place.name,
                "cases_per_1000": standing.incidence.crude,
                "change": standing.crude.change,
                "alert": entry.alert_kind,
                "alert_reason": why(entry),
                "stratum": entry.stratum,
                "cases": standing.cases,
                "population": round(standing.people, 0),
                "latest_start": str(place.cases.start[alert.row]),
                "latest_count": alert.count,
                "latest_expected": round(alert.expected, 0),
                "latest_limit": round(alert.limit, 0),
                "who_threshold": round(alert.who_threshold, 0),
                **_band_columns("forecast", _year_ahead(entry.expected)),
                **_band_columns("prevalence", prevalence.get(place.name, _UNKNOWN)),
                "region": entry.region,
                "adjusted_change": standing.adjusted.change,
                "stratum_rate": entry.rate,
                "partial": standing.is_partial,
                "season_start": season.start,
                "season_months": season.months,
                "smc_eligible": entry.smc_eligible,
                **{f"cases_{year}": by_year.get(year, nan) for year in years},
                "partial_years": " ".join(map(str, _partial_years(entry))),
            }
        )
    return pd.DataFrame(rows)


def _partial_years(entry: Entry) -> list[int]:
    """The calendar years whose total lacks some of their periods."""
    per_year = entry.place.cases.per_year
    return [year for year, total in entry.standing.by_year.items() if total.periods < per_year]


def _part_of_year(periods: int, cases: Series) -> str:
    """Such as 6 of 12 months. Nothing for a whole year."""
    if periods >= cases.per_year:
        return ""
    return f"{periods} of {cases.per_year} {words.cadence(cases)}s"


def _yearly_totals(entry: Entry) -> list[str]:
    cases = entry.place.cases
    if cases.per_year == 1:  # they may be fiscal years
        rows = np.flatnonzero(np.isfinite(cases.value)).tolist()
        return [f"{words.period(cases, row)}: {cases.value[row]:,.0f}" for row in rows]
    lines = []
    for year, total in entry.standing.by_year.items():
        part = _part_of_year(total.periods, cases)
        lines.append(f"{year}: {total.cases:,.0f}" + (f" in {part}" if part else ""))
    return lines


def _cell(value: float, text: str, second_line: str = "") -> _PlaceCell:
    return _PlaceCell(value, text, second_line) if isfinite(value) else _BLANK


def _band_cell(band: Sequence[float] | Array, show: Callable[[float], str]) -> _PlaceCell:
    median, lower, upper = band
    return _cell(float(median), show(median), second_line=f"{show(lower)} to {show(upper)}")


def _rate_cell(rate: float, stratum: str) -> _PlaceCell:
    return _cell(rate, words.rounded(rate, digits=3), second_line=stratum)


def _row(
    entry: Entry,
    prevalence: Mapping[str, Array],
    campaigns: Sequence[Campaign],
    span: TimeSpan,
    linked: bool,
) -> _PlaceRow:
    place = entry.place
    standing = entry.standing
    cells = [
        _rate_cell(entry.rate, stratum_text(entry)),
        _cell(standing.adjusted.change, signed(standing.adjusted.change)),
        _cell(
            standing.cases, f"{standing.cases:,.0f}", _part_of_year(standing.periods, place.cases)
        ),
        _band_cell(_year_ahead(entry.expected), words.rounded),
    ]
    if prevalence:
        cells.append(_band_cell(prevalence.get(place.name, _UNKNOWN), words.percent))
    return _PlaceRow(
        name=place.name,
        cells=cells,
        chart=sparkline(span, place.cases_in_full, place.reported.cases_in_full, campaigns),
        alert=_AlertCell(
            kind=entry.alert_kind,
            sorted_by=_ALERT_RANKS[entry.alert_kind],
            label=label(entry),
            finding=why(entry),
        ),
        slug=place.slug,
        region=entry.region,
        page=f"{place.slug}/report.html" if linked and entry.fitted else "",
        years=_yearly_totals(entry),
    )


def _total_row(overview: Overview, prevalence: Mapping[str, Array], span: TimeSpan) -> _PlaceRow:
    strata = overview.settings.strata
    tally = overview.country.tally
    rate = overview.country.incidence.at(strata.level)
    expected = overview.forecast.expected if overview.forecast else None
    cells = [
        _rate_cell(rate, strata.stratum(rate)),
        _cell(tally.adjusted.change, signed(tally.adjusted.change)),
        _cell(tally.cases, f"{tally.cases:,.0f}"),
        _band_cell(_year_ahead(expected), lambda cases: words.rounded(cases, digits=3)),
    ]
    if prevalence:
        cells.append(_band_cell(prevalence.get(WHOLE_COUNTRY, _UNKNOWN), words.percent))
    alerted = sum(bool(entry.alert_kind) for entry in overview.entries)
    return _PlaceRow(
        name=ALL_PLACES,
        cells=cells,
        chart=sparkline(span, overview.periods, overview.periods),
        alert=_AlertCell(label=words.counted(alerted, "alert") if alerted else ""),
    )


def _table_order(entry: Entry) -> tuple[bool, float]:
    return entry.watch.alert.kind != EPIDEMIC, -np.nan_to_num(entry.rate)


def places_block(
    overview: Overview,
    prevalence: Mapping[str, Array],
    campaigns: Mapping[str, Sequence[Campaign]],
    linked: bool,
    whose: str = "",
) -> Block:
    """Likely epidemics first, then from the highest rate down, and last the total. Names lead to
    the places' own pages if these are `linked`. `prevalence` may also have the whole country's,
    and `whose` says what it is of."""
    entries = overview.entries
    level = overview.settings.strata.level
    rate_head = "Per 1,000" if level == "crude" else f"Per 1,000 ({LEVEL_NAMES[level]})"
    heads = ["Place", rate_head, "Change", "Cases", "Forecast"]
    if prevalence:
        heads.append("Prevalence")
    heads.append("Alert")
    span = TimeSpan.of([entry.place.cases for entry in entries])
    table = {
        "heads": heads,
        "span": [f"{day.item():%b %Y}" for day in (span.first, span.last)],
        "rows": [
            _row(entry, prevalence, campaigns.get(entry.place.name, ()), span, linked)
            for entry in sorted(entries, key=_table_order)
        ],
        "total": _total_row(overview, prevalence, span) if len(entries) > 1 else None,
    }
    caption = _caption(overview, span, has_campaigns=bool(campaigns))
    if prevalence:
        caption += f" Prevalence is {whose}."
    return Block("places", text=caption, items=[table], path="places")


def _caption(overview: Overview, span: TimeSpan, has_campaigns: bool) -> str:
    entries = overview.entries
    tally = overview.country.tally
    sentences = [
        "Reported cases in each place's last year, and the forecast for the next with its 95% "
        "interval. Under the rate is its stratum of transmission. Choose a heading to sort by "
        f"it, and a chart for its yearly totals. All charts run from {span.first.item():%B %Y} to "
        f"{span.last.item():%B %Y}, each on its own scale from zero. A red dot is a count that is "
        "left out."
    ]
    if has_campaigns:
        sentences.append("An upright line is a campaign.")
    if any(entry.standing.is_partial for entry in entries):
        sentences.append("A partial rate takes the periods with no report at the others' mean.")
    if overview.has_completeness:
        sentences.append("Changes, forecasts and charts are at full completeness.")
    if round(np.nansum([entry.standing.cases for entry in entries])) != round(tally.cases):
        sentences.append(
            f"The total is of {words.last_year(overview.periods)}, with any redrawn places taken "
            "as one, so the rows do not add up to it."
        )
    with_forecast = overview.forecast.tally.places if overview.forecast else 0
    for what, count in (("rate", overview.country.places_with_rate), ("forecast", with_forecast)):
        if 0 < count < tally.places:
            sentences.append(f"The total's {what} is of {words.counted(count, 'place')}.")
    return " ".join(sentences)
