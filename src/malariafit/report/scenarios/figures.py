"""Charts of the scenarios."""

import math
import textwrap
from typing import Any, Literal

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malariafit.analyse.scenarios.results import Appraisal, CoverageMap, Outcome
from malariafit.report.axes import ribbon
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.findings import median_averted
from malariafit.report.scenarios.phrases import NO_CHANGE, kind_label, stated, years
from malariafit.report.style import BLACK, BLUE, ORANGE, PALETTE, RED, new_figure, plain_numbers
from malariafit.report.words import decimal_years

MARKERS = "osD^vPX*<>"
MOST_PANELS = 15
_ADVICE_SERIES = (
    ("Cases", "share_averted", BLUE),
    ("Cases under 5", "share_averted_under_5", ORANGE),
    ("Deaths", "share_of_deaths_averted", BLACK),
)
DOUBLING = -1.0  # as a share averted


def _wrapped(text: str, width: int, lines: int = 2) -> str:
    return textwrap.fill(text, width, max_lines=lines, placeholder="…")


def _legend(figure: Figure, handles: list[Any], labels: list[str]) -> None:
    """Labels are passed outright, since one that starts with _ would otherwise be dropped."""
    short = [_wrapped(label, 44) for label in labels]
    figure.legend(handles, short, loc="outside upper center", ncols=2, fontsize=8)


def _panels(count: int, *, row_height: float, margin: float) -> tuple[Figure, list[Any]]:
    """Panels that share both axes, up to three abreast. With fewer abreast, rows are taller."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    height = margin + row_height * (rows if columns == 3 else max(1.3 * rows, 1.7))
    figure, grid = new_figure(rows, columns, height, squeeze=False, sharex=True, sharey=True)
    for spare in grid.flat[count:]:
        spare.remove()
    for axes in grid.flat[max(count - columns, 0) : count]:
        axes.tick_params(labelbottom=True)
    return figure, list(grid.flat[:count])


def _label(figure: Figure, panels: list[Any], across: str, up: str) -> None:
    if len(panels) == 1:
        panels[0].set(xlabel=across, ylabel=up)
    else:
        figure.supxlabel(across, fontsize=10)
        figure.supylabel(up, fontsize=10)


def _cut_off_rises(axes: Any) -> None:
    """A withdrawal can multiply cases many times, which would flatten every other row. So the axis
    ends at a doubling, and a median beyond that is an arrow with its figure."""
    if axes.get_xlim()[0] >= DOUBLING:
        return
    for line in list(axes.lines):
        for median, level in line.get_xydata():
            if median < DOUBLING:
                axes.plot(DOUBLING, level, "<", color=line.get_color(), ms=5, clip_on=False)
                look = {"fontsize": 6.5, "va": "center", "bbox": {"color": "white", "pad": 0.2}}
                axes.text(DOUBLING + 0.05, level, f"{median:,.0%}", **look)
    axes.set_xlim(DOUBLING, 1.02)


def outcomes_figure(comparison: Comparison) -> Figure:
    """Each scenario's outcome under each fit."""
    names = [NO_CHANGE, *(outcome.name for outcome in comparison.first.outcomes)]
    count = len(comparison.fits)
    height = 0.9 + 0.33 * math.ceil(count / 3) + len(names) * max(0.42, 0.085 * count)
    figure, (left, right) = new_figure(1, 2, height, sharey=True)
    handles = []
    for n, fit in enumerate(comparison.fits.values()):
        look = {"color": PALETTE[n % len(PALETTE)], "linewidth": 1.1}
        outcomes = [fit.baseline, *fit.outcomes]
        # The baseline, in row 0, averts nothing.
        for axes, quantity, first_row in ((left, "share_averted", 1), (right, "r0", 0)):
            rows = [row for row in range(first_row, len(names)) if not outcomes[row].obstacle]
            intervals = [outcomes[row].intervals[quantity] for row in rows]
            median, lower, upper = np.reshape(intervals, (-1, 3)).T
            level = np.array(rows) + 0.84 * ((n + 0.5) / count - 0.5)
            axes.hlines(level, lower, upper, **look)
            (dots,) = axes.plot(median, level, MARKERS[n % len(MARKERS)], ms=4, **look)
        handles.append(dots)
    for axes in (left, right):
        for row in range(0, len(names), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#EEEEEE", zorder=0, linewidth=0)
        axes.grid(axis="x")
        axes.tick_params(axis="y", length=0)
    left.set_yticks(range(len(names)), [_wrapped(name, 18, lines=3) for name in names])
    left.set(ylim=(len(names) - 0.5, -0.5), xlabel="Cases averted (% of all cases)")
    left.set_xlim(min(-0.02, left.get_xlim()[0]), 1.02)
    _cut_off_rises(left)
    right.axvline(1, color=BLACK, linewidth=0.8)
    right.set(xscale="log", xlabel="R0 at the end (log scale)")
    plain_numbers(left.xaxis, percent=True)
    plain_numbers(right.xaxis)
    lowest, highest = right.get_xlim()
    if lowest / highest > 1 / 4:
        # Steps that land on 1.
        right.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    _legend(figure, handles, list(comparison.fits))
    return figure


def advice_figure(fit: Appraisal) -> Figure:
    """The share of cases, and of any deaths, that each scenario averts, from the most down."""
    usable = [outcome for outcome in fit.outcomes if not outcome.obstacle]
    outcomes = sorted(usable, key=median_averted, reverse=True)
    series = [
        (label, quantity, colour)
        for label, quantity, colour in _ADVICE_SERIES
        if all(quantity in outcome.intervals for outcome in outcomes)
    ]
    figure, axes = new_figure(height=0.95 + 0.33 * len(outcomes))
    rows = np.arange(len(outcomes))
    for n, (label, quantity, colour) in enumerate(series):
        median, lower, upper = np.array([outcome.intervals[quantity] for outcome in outcomes]).T
        level = rows + 0.24 * (n - (len(series) - 1) / 2)
        axes.hlines(level, lower, upper, color=colour)
        axes.plot(median, level, MARKERS[n], color=colour, ms=4.5, label=label)
    axes.set_yticks(rows, [_wrapped(_with_coverage(outcome), 36) for outcome in outcomes])
    _cut_off_rises(axes)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    what = "Share" if fit.baseline.harm else "Cases"
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=f"{what} averted in {years(fit.years)}")
    axes.grid(axis="x")
    plain_numbers(axes.xaxis, percent=True)
    if len(series) > 1:
        figure.legend(loc="outside upper right", ncols=len(series))
    return figure


def _with_coverage(outcome: Outcome) -> str:
    coverages = " + ".join(stated(measure.coverage) for measure in outcome.measures)
    return f"{outcome.name} ({coverages})" if coverages else outcome.name


def courses_figure(
    fit: Appraisal, quantity: Literal["incidence", "prevalence"], label: str
) -> Figure:
    """A panel for each scenario, beside no change."""
    outcomes = [outcome for outcome in fit.outcomes if not outcome.obstacle][:MOST_PANELS]
    figure, panels = _panels(len(outcomes), row_height=1.3, margin=0.8)
    time = decimal_years(np.array(fit.month_days))
    baseline = [month.median for month in getattr(fit.baseline, quantity)]
    for axes, outcome in zip(panels, outcomes, strict=True):
        axes.plot(time, baseline, color=BLACK, linewidth=1, label=NO_CHANGE)
        course = np.array(getattr(outcome, quantity)).T
        ribbon(axes, time, course, label="the scenario, with its 95% interval")
        axes.set_title(_wrapped(outcome.name, 24), fontsize=9)
    first = panels[0]
    first.set_ylim(0, None)
    first.xaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
    first.yaxis.set_major_locator(MaxNLocator(4, steps=(1, 2, 5, 10)))
    plain_numbers(first.yaxis, percent=quantity == "prevalence")
    _label(figure, panels, "Year", label)
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _coverage_labels(coverage_map: CoverageMap) -> list[str]:
    return [f"Extra coverage of {kind_label(measure)}" for measure in coverage_map.measures]


def averted_map_figure(coverage_map: CoverageMap) -> Figure:
    """The share of cases averted at two coverages, as a shaded grid of figures."""
    figure, axes = new_figure(height=3.4)
    grid = coverage_map.coverages
    axes.pcolormesh(grid, grid, coverage_map.averted, vmin=0, vmax=1, cmap="Blues")
    for (row, column), value in np.ndenumerate(coverage_map.averted):
        look = {"ha": "center", "va": "center", "color": "white" if value > 0.6 else BLACK}
        axes.text(grid[column], grid[row], f"{min(value, 0.99):.0%}", **look)
    across, up = _coverage_labels(coverage_map)
    axes.set(xticks=grid, xlabel=across)
    axes.set(yticks=grid, ylabel=up)
    for axis in (axes.xaxis, axes.yaxis):
        plain_numbers(axis, percent=True)
    return figure


def r0_maps_figure(maps: dict[str, CoverageMap]) -> Figure:
    """A panel for each fit, of the chance that R0 is below 1 at two coverages."""
    figure, panels = _panels(len(maps), row_height=1.75, margin=0.7)
    for axes, (title, coverage_map) in zip(panels, maps.items(), strict=True):
        grid = coverage_map.coverages
        bound = np.array(coverage_map.r0_bound)
        shading = axes.pcolormesh(
            grid, grid, coverage_map.p_r0_below_1, vmin=0, vmax=1, cmap="cividis", rasterized=True
        )
        if bound.min() < 1 < bound.max():
            axes.contour(grid, grid, bound, [1], colors=RED, linewidths=2)
        axes.set_title(_wrapped(title, 22, lines=3), fontsize=9)
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=(0, 0.5, 1), yticks=(0, 0.5, 1))
        axes.set_box_aspect(1)
        axes.tick_params(labelsize=8)
        for axis in (axes.xaxis, axes.yaxis):
            plain_numbers(axis, percent=True)
    across, up = _coverage_labels(coverage_map)
    _label(figure, panels, across, up)
    bar = figure.colorbar(shading, ax=panels, label="Probability that R0 is below 1", aspect=30)
    plain_numbers(bar.ax.yaxis, percent=True)
    return figure
