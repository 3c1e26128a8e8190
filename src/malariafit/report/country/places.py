"""A row for each place: places.csv, and the table that can be sorted and searched."""

from collections.abc import Mapping, Sequence
from math import isfinite, nan
from typing import Any

import numpy as np
import pandas as pd

from malariafit.analyse.country.alerts import CHECK_DATA, EPIDEMIC
from malariafit.analyse.country.overview import Entry
from malariafit.analyse.forecast.scores import BAND
from malariafit.arrays import Array
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.blocks import Block
from malariafit.report.country.alerts import LABELS, finding

CHART_WIDTH, CHART_HEIGHT, CHART_YEARS = 120, 28, 10
_UNKNOWN = (nan, nan, nan)


def _forecast(entry: Entry) -> Sequence[float]:
    return entry.expected.year_total[BAND].tolist() if entry.expected else _UNKNOWN


def places_table(entries: Sequence[Entry], prevalence: Mapping[str, Array]) -> pd.DataFrame:
    """places.csv. `prevalence` has a band for each place that has been fitted."""
    years = sorted({year for entry in entries for year in entry.standing.by_year})
    rows = []
    for entry in entries:
        place, own, alert = entry.place, entry.standing, entry.watch.alert
        row = {"location": place.name, "cases_per_1000": own.cases_per_1000, "change": own.change}
        row |= {"alert": alert.kind, "alert_reason": finding(alert, place.cases)}
        row |= {"stratum": own.stratum, "cases": own.cases, "population": round(own.people, 0)}
        row |= {"latest_start": str(place.cases.start[alert.row]), "latest_count": alert.count}
        limits = {"latest_expected": alert.expected, "latest_limit": alert.limit}
        row |= {
            k: round(v, 0) for k, v in (limits | {"who_threshold": alert.who_threshold}).items()
        }
        bands = {"forecast": _forecast(entry), "prevalence": prevalence.get(place.name, _UNKNOWN)}
        for name, band in bands.items():
            row |= dict(zip((name, f"{name}_lower", f"{name}_upper"), band, strict=True))
        rows.append(row | {f"cases_{year}": own.by_year.get(year, nan) for year in years})
    return pd.DataFrame(rows)


def _chart(place: Place) -> dict[str, Any]:
    """SVG paths: the believed counts from zero up, and a dot for each of the others."""
    shown = slice(-CHART_YEARS * max(place.cases.per_year, 2), None)
    believed, reported = place.cases.value[shown], place.reported.cases.value[shown]
    top = np.nanmax(np.append(believed, 1))
    x = np.linspace(2, CHART_WIDTH - 2, len(believed))
    y = CHART_HEIGHT - 2 - (CHART_HEIGHT - 4) * np.minimum(reported / top, 1)
    seen = np.isfinite(believed)
    line = "".join(
        f"{'L' if n and seen[n - 1] else 'M'}{x[n]:.1f} {y[n]:.0f}h0" for n in np.flatnonzero(seen)
    )
    dots = "".join(f"M{x[n]:.1f} {y[n]:.0f}h0" for n in np.flatnonzero(np.isfinite(y) & ~seen))
    return {"line": line, "dots": dots, "width": CHART_WIDTH, "height": CHART_HEIGHT}


def _cell(value: float, text: str, note: str = "") -> tuple[float | str, str, str]:
    """What it is sorted by, what it shows, and a second line."""
    return (value, text, note) if isfinite(value) else ("", "–", "")


def _with_interval(band: Sequence[float] | Array, show: Any) -> tuple[float | str, str, str]:
    if not isfinite(band[0]):
        return _cell(nan, "")
    return _cell(float(band[0]), show(band[0]), f"{show(band[1])} to {show(band[2])}")


def places_block(entries: Sequence[Entry], prevalence: Mapping[str, Array], linked: bool) -> Block:
    """Likely epidemics first, and then from the highest rate down. Names lead to the places' own
    pages if these are `linked`."""
    heads = ["Place", "Per 1,000", "Change", "Cases", "Forecast"]
    heads += ["Prevalence"] * bool(prevalence) + ["Alert", "Over time"]
    rows = []
    for entry in sorted(
        entries,
        key=lambda e: (e.watch.alert.kind != EPIDEMIC, -np.nan_to_num(e.standing.cases_per_1000)),
    ):
        place, own, alert = entry.place, entry.standing, entry.watch.alert
        cells = [
            _cell(own.cases_per_1000, words.rounded(own.cases_per_1000, 3), own.stratum),
            _cell(own.change, f"{own.change:+.0%}"),
            _cell(own.cases, f"{own.cases:,.0f}"),
            _with_interval(_forecast(entry), words.rounded),
            *[_with_interval(prevalence.get(place.name, _UNKNOWN), words.percent)]
            * bool(prevalence),
        ]
        page = f"{place.slug}/report.html" * (linked and entry.fitted)
        rank = ["", CHECK_DATA, EPIDEMIC].index(alert.kind)
        row: dict[str, Any] = {"name": place.name, "slug": place.slug, "page": page, "cells": cells}
        row |= {"alert": (alert.kind, rank, LABELS[alert.kind], finding(alert, place.cases))}
        years = [f"{year}: {cases:,.0f}" for year, cases in own.by_year.items()]
        rows.append(row | {"chart": _chart(place), "years": years})
    caption = (
        "Reported cases in each place's last year, and the forecast for the next with its 95% "
        "interval. Under the rate is WHO's stratum of transmission. Choose a heading to sort by "
        "it, and a chart for its yearly totals. Each chart has its own scale from zero, and a red "
        "dot is a count that is left out."
    )
    return Block("places", caption, [heads, *rows], "places")
