"""Drawing that several figures share."""

import textwrap
from calendar import month_abbr
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from malariafit.arrays import Array
from malariafit.read.place import Place, Series
from malariafit.report.style import BLUE, RED
from malariafit.report.words import decimal_years


def axis_years(cases: Series, days: Array | None = None) -> Array:
    """Positions on a time axis. In annual data a year's label stands at its middle."""
    years = decimal_years(cases.middle if days is None else days)
    return years - 0.5 if cases.per_year == 1 else years


def time_axis(axes: Any) -> None:
    """Label the x axis in whole years, or in months if it holds no new year."""
    axes.set_xlabel("Year")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(_year_or_month)


def _year_or_month(year: float, _: Any) -> str:
    if abs(year - round(year)) < 1e-6:
        return str(round(year))
    whole, month = divmod(int(12 * year + 1e-6), 12)
    return f"{month_abbr[month + 1]} {whole}"


def ribbon(axes: Any, x: Array, band: Array, colour: str = BLUE, label: str | None = None) -> None:
    """A median and its interval."""
    median, lower, upper = band
    axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
    axes.plot(x, median, color=colour, label=label, marker="s" if len(x) == 1 else None)


def count_scale(axes: Any, counts: Array) -> None:
    """Linear, unless the counts span so much that the small ones would vanish."""
    if np.nanmax(counts) > 50 * (np.nanquantile(counts, 0.25) + 1):
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set_ylim(bottom=0)


def mark_discounted(axes: Any, place: Place, name: str) -> None:
    """Crosses for the discounted counts of one series. One that is off the scale is at its top."""
    reported = place.reported.counted[name]
    believed = place.counted[name]
    left_out = reported.select(np.isnan(believed.value) & np.isfinite(reported.value))
    if len(left_out):
        _, top = axes.get_ylim()
        look = {"color": RED, "clip_on": False, "scaley": False, "label": "Left out"}
        axes.plot(
            axis_years(reported, left_out.middle), np.minimum(left_out.value, top), "x", **look
        )


def forest(axes: Any, labels: list[str], bands: Array, colours: Any = BLUE) -> None:
    """A row for each label, from the top: `bands` is [3, row]."""
    rows = np.arange(len(labels))
    median, lower, upper = bands
    axes.hlines(rows, lower, upper, color=colours)
    axes.scatter(median, rows, color=colours, s=22, zorder=3)
    name_rows(axes, labels)
    axes.grid(axis="x")


def name_rows(axes: Any, labels: list[str]) -> None:
    """Label rows 0, 1, 2 and so on, from the top."""
    wrapped = [textwrap.fill(label, width=38, max_lines=2, placeholder="…") for label in labels]
    axes.set_yticks(range(len(labels)), wrapped)
    axes.set_ylim(len(labels) - 0.5, -0.5)


def bars(
    axes: Any, rows: Array, lengths: Array, thickness: float, colours: Any, label: str = ""
) -> None:
    """Level bars from zero. As one collection they are drawn far sooner than by `barh`."""
    shapes = []
    for row, length in zip(rows, lengths, strict=True):
        low, high = row - thickness / 2, row + thickness / 2
        shapes.append([(0, low), (length, low), (length, high), (0, high)])
    axes.add_collection(PolyCollection(shapes, facecolors=colours, linewidths=0, label=label))
    axes.autoscale(axis="x")
