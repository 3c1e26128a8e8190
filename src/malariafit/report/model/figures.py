"""Charts of a model's analysis and trajectories."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.dynamics.analysis import Analysis
from malariafit.analyse.dynamics.bifurcation import Bifurcation
from malariafit.model.declared.declaration import Compartment
from malariafit.report.axes import bars, name_rows
from malariafit.report.style import (
    BLACK,
    BLUE,
    DASHES,
    GREY,
    PALETTE,
    RED,
    new_figure,
    plain_numbers,
)


def bifurcation_figure(analysis: Analysis, branch: Bifurcation) -> Figure:
    """Prevalence at equilibrium against r0."""
    figure, axes = new_figure()
    left = max(0.0, min(analysis.r0, branch.lower_r0 or 1, 1) - 0.25)
    right = max(1.5, 1.15 * analysis.r0)
    axes.plot([left, 1], [0, 0], color=BLUE, label="stable")
    axes.plot([1, right], [0, 0], "--", color=RED, label="unstable")
    for stable, run in groupby(range(len(branch.r0)), key=branch.stable.__getitem__):
        places = list(run)
        part = slice(max(places[0] - 1, 0), places[-1] + 1)
        style, colour = ("-", BLUE) if stable else ("--", RED)
        axes.plot(branch.r0[part], branch.prevalence[part], style, color=colour)
    axes.axvline(analysis.r0, color=GREY, linewidth=0.8, zorder=0)
    levels = [equilibrium.prevalence for equilibrium in analysis.equilibria]
    axes.plot([analysis.r0] * len(levels), levels, "o", color=BLACK, ms=5, label="at these values")
    if branch.lower_r0 is not None:
        axes.axvline(branch.lower_r0, color=BLACK, linestyle=":", label="lower threshold")
    shown = [p for r0, p in zip(branch.r0, branch.prevalence, strict=True) if r0 <= 1.3 * right]
    top = 1.1 * max([*shown, *levels]) or 1.0
    axes.set(xlim=(left, right), ylim=(-0.04 * top, top))
    axes.set(xlabel="r0, as transmission to humans is varied", ylabel="People infectious (%)")
    plain_numbers(axes.yaxis, percent=True)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def elasticity_figure(elasticities: dict[str, float]) -> Figure:
    """A bar for each parameter, by its label, ordered by size."""
    labels = sorted(elasticities, key=lambda label: -abs(elasticities[label]))
    values = np.array([elasticities[label] for label in labels])
    figure, axes = new_figure(height=0.7 + 0.22 * len(labels))
    bars(axes, np.arange(len(labels), dtype=float), values, 0.8, np.where(values > 0, RED, BLUE))
    name_rows(axes, labels)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_xlabel("Change in r0 (%) for 1% more")
    axes.grid(axis="x")
    return figure


def hosts_figure(run: pd.DataFrame, panels: dict[str, dict[str, Compartment]]) -> Figure:
    """A panel for each host, under the label of its vertical axis."""
    heights = [max(2.3, 0.2 * len(members) + 0.4) for members in panels.values()]
    figure, grid = new_figure(
        len(panels), height=sum(heights) + 0.3, squeeze=False, sharex=True, height_ratios=heights
    )
    for axes, (label, members) in zip(grid[:, 0], panels.items(), strict=True):
        series = {
            f"{name}: {compartment.meaning}"[:40].rstrip(": "): run[name]
            for name, compartment in members.items()
        }
        _lines(axes, run["day"], series)
        axes.set(ylabel=label, ylim=(0, None))
        plain_numbers(axes.yaxis)
    grid[-1, 0].set_xlabel("Days")
    return figure


def shares_figure(days: pd.Series, shares: dict[str, pd.Series], label: str, log: bool) -> Figure:
    """Named shares over days, shown as percentages."""
    figure, axes = new_figure(height=2.6)
    _lines(axes, days, shares)
    axes.set(xlabel="Days", ylabel=label)
    if log:
        axes.set_yscale("log")
    plain_numbers(axes.yaxis, percent=True)
    return figure


def _lines(axes: Any, days: pd.Series, series: dict[str, pd.Series]) -> None:
    """Draw named series in styles that differ, with a legend beside them."""
    drawn = [
        axes.plot(days, values, DASHES[n % len(DASHES)], color=PALETTE[n % 7])[0]
        for n, values in enumerate(series.values())
    ]
    axes.margins(x=0)
    axes.legend(drawn, list(series), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
