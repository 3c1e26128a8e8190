"""Charts of Sobol indices and partial rank correlations. `labels` has each input's, by its name."""

import textwrap
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.arrays import Array
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.axes import axis_years, bars, name_rows, time_axis
from malariafit.report.style import BLACK, BLUE, GREY, ORANGE, RED, new_figure, plain_numbers

OUTPUTS = {"r0": "R0", "prevalence": "equilibrium prevalence"}
LEADING_INPUTS = 5
Labels = Mapping[str, str]
Order = NDArray[np.intp]  # positions among the inputs


def shown_outputs(results: Container[str]) -> list[str]:
    """Those that have a panel. One that does not vary has no results."""
    return [output for output in OUTPUTS if output in results]


def _by_effect(study: Sensitivity, output: str) -> Order:
    """The inputs' positions, from the one that moves `output` most."""
    return np.argsort(-study.sobol[output].total_index, kind="stable")


def _row_labels(study: Sensitivity, labels: Labels, order: Order) -> list[str]:
    names = list(study.ranges)
    return [labels[names[n]] for n in order]


def _sobol_bars(
    axes: Any, rows: Array, indices: Array, thickness: float, colour: str, label: str = ""
) -> None:
    index, half_width = indices
    bars(axes, rows, index, thickness, colour, label)
    axes.hlines(rows, index - half_width, index + half_width, color=BLACK, linewidth=0.8)


def _prcc_dots(axes: Any, study: Sensitivity, output: str, order: Order) -> None:
    prcc = study.prcc[output]
    rows = np.arange(len(order), dtype=float)
    coefficient, lower, upper = prcc.band[:, order]
    colours = np.where(coefficient > 0, RED, BLUE)
    colours[prcc.p_value[order] >= 0.05] = GREY
    axes.hlines(rows, lower, upper, color=colours)
    axes.scatter(coefficient, rows, color=colours, s=22, zorder=3)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set(xlim=(-1.08, 1.08), xticks=(-1, 0, 1))
    axes.grid()


def leading_inputs(study: Sensitivity, labels: Labels, outputs: Sequence[str]) -> Figure:
    """For each output, its few strongest inputs: how much each moves it, and which way."""
    height = 0.55 + 1.45 * len(outputs)
    figure, grid = new_figure(len(outputs), 2, height, sharex="col", sharey="row", squeeze=False)
    for output, (size, direction) in zip(outputs, grid, strict=True):
        order = _by_effect(study, output)[:LEADING_INPUTS]
        rows = np.arange(len(order), dtype=float)
        _sobol_bars(size, rows, study.sobol[output].total[:, order], 0.6, GREY)
        _prcc_dots(direction, study, output, order)
        name_rows(size, _row_labels(study, labels, order))
        title = "What drives " + OUTPUTS[output].removeprefix("equilibrium ")
        size.set_title(title, loc="left", weight="bold")
        direction.tick_params(axis="y", length=0)
    size.set(xlim=(0, None), xlabel="How much: share of\nvariance (Sobol)")
    plain_numbers(size.xaxis, percent=True)
    direction.set_xticks((-1, 0, 1), ("−1: lowers", "0", "1: raises"))
    direction.set_xlabel("Which way: rank\ncorrelation (PRCC)")
    return figure


def _panels(
    study: Sensitivity, labels: Labels, outputs: list[str]
) -> tuple[Figure, dict[str, Any], Order]:
    """A titled panel for each output, with a row for each input. Also gives the inputs' order."""
    varying = shown_outputs(study.sobol)
    order = _by_effect(study, varying[0]) if varying else np.arange(len(study.ranges))
    figure, grid = new_figure(1, len(outputs), 1.2 + 0.24 * len(order), sharey=True, squeeze=False)
    panels = dict(zip(outputs, grid.flat, strict=True))
    for output, axes in panels.items():
        axes.set_title(words.capitalised(OUTPUTS[output]))
    name_rows(grid[0, 0], _row_labels(study, labels, order))
    return figure, panels, order


def sobol_figure(study: Sensitivity, labels: Labels) -> Figure:
    """The total and first-order indices of every input."""
    figure, panels, order = _panels(study, labels, shown_outputs(study.sobol))
    rows = np.arange(len(order), dtype=float)
    for output, axes in panels.items():
        sobol = study.sobol[output]
        _sobol_bars(axes, rows - 0.2, sobol.total[:, order], 0.4, BLUE, "Total, with interactions")
        _sobol_bars(axes, rows + 0.2, sobol.first[:, order], 0.4, ORANGE, "First order, alone")
        axes.axvline(sobol.noise_floor, color=BLACK, linestyle=":", linewidth=1)
        axes.set_xlabel("Share of variance")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def prcc_figure(study: Sensitivity, labels: Labels) -> Figure:
    """The coefficient of every input."""
    figure, panels, order = _panels(study, labels, shown_outputs(study.prcc))
    for output, axes in panels.items():
        _prcc_dots(axes, study, output, order)
        axes.set_xlabel("PRCC (no unit)")
    return figure


def over_time(study: Sensitivity, labels: Labels, cases: Series, outputs: list[str]) -> Figure:
    """Both measures for each year's prevalence, of the inputs that move it most."""
    x = axis_years(cases, np.array([study.times[output] for output in outputs]))
    total = np.array([study.sobol[output].total_index for output in outputs])
    prcc = np.array([study.prcc[output].coefficient for output in outputs])
    figure, (upper, lower) = new_figure(2, height=4.4, sharex=True)
    order = np.argsort(-total.mean(axis=0))[:LEADING_INPUTS]
    for n, label, marker in zip(order, _row_labels(study, labels, order), "osD^v", strict=False):
        upper.plot(x, total[:, n], marker=marker, ms=4, label=textwrap.fill(label, 40))
        lower.plot(x, prcc[:, n], marker=marker, ms=4)
    upper.set(ylabel="Total Sobol index\n(share of variance)", ylim=(0, None))
    lower.set(ylabel="PRCC (no unit)", ylim=(-1.05, 1.05))
    time_axis(lower)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
