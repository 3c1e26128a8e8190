"""Charts of the scenarios."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malariafit.analyse.scenarios.results import Appraisal, CoverageMap
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.style import BLACK, DASHES, GREY, PALETTE, RED, new_figure, plain_numbers
from malariafit.report.words import decimal_years

MARKERS = "osD^vPX*<>"
NO_CHANGE = "no change"


def _wrapped(text: str, width: int, lines: int = 2) -> str:
    return textwrap.fill(text, width, max_lines=lines, placeholder="…")


def _legend(figure: Figure, handles: list[Any], labels: list[str]) -> None:
    """Labels are passed outright, since one that starts with _ would otherwise be dropped."""
    short = [_wrapped(label, 26) for label in labels]
    figure.legend(handles, short, loc="outside upper center", ncols=3, fontsize=8)


def _panels(count: int, each: float, extra: float, **shared: Any) -> tuple[Figure, list[Any]]:
    columns = count if count < 3 else 2 if count == 4 else 3
    rows = math.ceil(count / columns)
    height = extra + each * (rows if columns == 3 else max(1.3 * rows, 1.7))
    figure, grid = new_figure(rows, columns, height, squeeze=False, **shared)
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


def outcomes_figure(comparison: Comparison) -> Figure:
    """Each scenario's outcome under each fit."""
    names = [NO_CHANGE, *(outcome.name for outcome in comparison.first.outcomes)]
    count = len(comparison.fits)
    height = 0.9 + 0.2 * math.ceil(count / 3) + len(names) * max(0.42, 0.085 * count)
    figure, (left, right) = new_figure(1, 2, height, sharey=True)
    handles = []
    for n, fit in enumerate(comparison.fits.values()):
        look = {"color": PALETTE[n % len(PALETTE)], "linewidth": 1.1}
        outcomes = [fit.baseline, *fit.outcomes]
        for axes, quantity, first in ((left, "share_averted", 1), (right, "r0", 0)):
            rows = [row for row in range(first, len(names)) if not outcomes[row].obstacle]
            threes = [outcomes[row].intervals[quantity] for row in rows]
            median, lower, upper = np.reshape(threes, (-1, 3)).T
            level = np.array(rows) + 0.84 * ((n + 0.5) / count - 0.5)
            axes.hlines(level, lower, upper, **look)
            (dots,) = axes.plot(median, level, MARKERS[n % len(MARKERS)], ms=4, **look)
        handles.append(dots)
    for axes in (left, right):
        for row in range(0, len(names), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", zorder=0, linewidth=0)
        axes.grid(axis="x")
        axes.tick_params(axis="y", length=0)
    left.set_yticks(range(len(names)), [_wrapped(name, 18, 3) for name in names])
    left.set(ylim=(len(names) - 0.5, -0.5), xlabel="Cases averted (% of all cases)")
    left.set_xlim(min(-0.02, left.get_xlim()[0]), 1.02)
    right.axvline(1, color=BLACK, linewidth=0.8)
    right.set(xscale="log", xlabel="R0 at the end (log scale)")
    plain_numbers(left.xaxis, percent=True)
    plain_numbers(right.xaxis)
    if np.divide(*right.get_xlim()) > 1 / 4:
        # Steps that land on 1.
        right.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    _legend(figure, handles, list(comparison.fits))
    return figure


def courses_figure(fits: dict[str, Appraisal], quantity: str, label: str) -> Figure:
    """A panel for each fit. `quantity` is `incidence` or `prevalence`."""
    names = [NO_CHANGE, *(outcome.name for outcome in next(iter(fits.values())).outcomes)]
    figure, panels = _panels(len(fits), 1.5, 0.7 + 0.2 * math.ceil(len(names) / 3), sharex=True)
    colours = [colour for colour in PALETTE if colour != BLACK]
    lines = {}
    for axes, (title, fit) in zip(panels, fits.items(), strict=True):
        time = decimal_years(np.array(fit.month_days))
        median, lower, upper = np.array(getattr(fit.baseline, quantity)).T
        axes.fill_between(time, lower, upper, color=GREY, alpha=0.2, linewidth=0)
        (lines[0],) = axes.plot(time, median, color=BLACK, linewidth=1.8)
        for n, outcome in enumerate(fit.outcomes):
            if not outcome.obstacle:
                look = {"color": colours[n % len(colours)], "linestyle": DASHES[n % len(DASHES)]}
                median = np.array(getattr(outcome, quantity))[:, 0]
                (lines[n + 1],) = axes.plot(time, median, linewidth=1.2, **look)
        axes.set_title(_wrapped(title, 24, 3), fontsize=9)
        axes.set_ylim(0, None)
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=(1, 2, 5, 10)))
        plain_numbers(axes.yaxis, percent=quantity == "prevalence")
    _label(figure, panels, "Year", label)
    _legend(figure, [lines[n] for n in sorted(lines)], [names[n] for n in sorted(lines)])
    return figure


def map_figure(maps: dict[str, CoverageMap]) -> Figure:
    """A panel for each fit, of the chance that R0 is below 1 at two coverages."""
    figure, panels = _panels(len(maps), 1.75, 0.7, sharex=True, sharey=True)
    for axes, (title, each) in zip(panels, maps.items(), strict=True):
        grid, bound = each.coverages, np.array(each.r0_bound)
        shading = axes.pcolormesh(
            grid, grid, each.p_r0_below_1, vmin=0, vmax=1, cmap="cividis", rasterized=True
        )
        if bound.min() < 1 < bound.max():
            axes.contour(grid, grid, bound, [1], colors=RED, linewidths=2)
        axes.set_title(_wrapped(title, 22, 3), fontsize=9)
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=(0, 0.5, 1), yticks=(0, 0.5, 1))
        axes.set_box_aspect(1)
        axes.tick_params(labelsize=8)
        for axis in (axes.xaxis, axes.yaxis):
            plain_numbers(axis, percent=True)
    first, second = (KINDS[measure.intervention].label for measure in each.measures)
    _label(figure, panels, f"Extra coverage of {first}", f"Extra coverage of {second}")
    bar = figure.colorbar(shading, ax=panels, label="Probability that R0 is below 1", aspect=30)
    plain_numbers(bar.ax.yaxis, percent=True)
    return figure
