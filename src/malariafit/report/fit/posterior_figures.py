"""Figures of a fit's parameters."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.profile import CHI_SQUARED_95
from malariafit.arrays import Array
from malariafit.report.axes import ribbon
from malariafit.report.parameter_names import as_label
from malariafit.report.style import BLACK, BLUE, GREY, RED, new_figure, plain_numbers


def _panels(count: int, row_height: float) -> tuple[Figure, list[Any]]:
    """Small panels, three abreast. Fixed margins: solving a layout for so many takes a second."""
    rows = -(-count // 3)
    height = rows * row_height + 0.45
    figure, grid = new_figure(rows, 3, height, squeeze=False)
    figure.set_layout_engine(None)
    figure.subplots_adjust(
        left=0.09,
        bottom=0.55 / height,
        right=0.97,
        top=1 - 0.4 / height,
        wspace=0.25,
        hspace=0.62 / (row_height - 0.62),
    )
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat:
        axes.xaxis.set_major_locator(MaxNLocator(3))
        # A power of ten beside the axis would run into its name.
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(labelsize=8)
    return figure, list(grid.flat[:count])


def _label(fit: Assessment, name: str) -> str:
    if name == "r0_last":
        return "R0 per generation"
    label = as_label(name, fit.parameters)
    if name in fit.parameters and fit.parameters[name].unit == "per day":
        label += " (per\xa0day)"
    return label


def _short_label(fit: Assessment, name: str) -> str:
    """On up to two lines, for a small panel."""
    return textwrap.fill(_label(fit, name), width=26, max_lines=2, placeholder="…")


def _axis_label(axes: Any, fit: Assessment, name: str) -> None:
    axes.set_xlabel(_short_label(fit, name), fontsize=8.5, labelpad=2)


def prior_and_posterior(fit: Assessment) -> Figure:
    """A pair of histograms for R0 and each sampled parameter."""
    figure, panels = _panels(len(fit.posterior_draws), 1.3)
    for axes, (name, posterior) in zip(panels, fit.posterior_draws.items(), strict=True):
        prior = fit.prior_draws[name]
        ends = np.quantile(posterior, [0.002, 0.985]), np.quantile(prior, [0.02, 0.92])
        edges = np.linspace(np.min(ends), np.max(ends), 26)
        # Each bin's share, at both of its edges. `stairs` would be slower.
        steps = np.repeat(edges, 2)[1:-1]
        before, after = (
            np.repeat(np.histogram(draws, edges)[0] / len(draws), 2) for draws in (prior, posterior)
        )
        grey = axes.fill_between(steps, before, color=GREY, alpha=0.4, linewidth=0)
        (blue,) = axes.plot(steps, after, color=BLUE, linewidth=1.4)
        axes.set_ylim(0, 1.05 * max(before.max(), after.max()))
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        _axis_label(axes, fit, name)
    figure.legend([grey, blue], ["Prior", "Posterior"], loc="upper center", ncols=2)
    return figure


def profiles(fit: Assessment) -> Figure:
    """The profile likelihood of R0 and of each parameter that has one."""
    shown = {n: e.profile for n, e in fit.identifiability.evidence.items() if e.profile}
    figure, panels = _panels(len(shown), 1.3)
    for axes, (name, profile) in zip(panels, shown.items(), strict=True):
        axes.plot(profile.values, profile.deviance.clip(max=12), "o-", ms=3, clip_on=False)
        axes.axhline(CHI_SQUARED_95, color=RED, linestyle="--", linewidth=0.8)
        axes.set(ylim=(0, 12), yticks=[0, 6, 12])
        _axis_label(axes, fit, name)
    figure.supylabel("Loss of fit (deviance)", fontsize=10)
    return figure


def leading(fit: Assessment, count: int) -> list[str]:
    """R0, then the parameters that bear most on it, then the scales."""
    bearing = [name for name, gain in fit.identifiability.narrowing.items() if gain > 0.05]
    names = ["r0_last", *bearing, *fit.posterior_draws]
    return [name for name in dict.fromkeys(names) if name in fit.posterior_draws][:count]


def pairs(fit: Assessment) -> Figure:
    """Draws of R0 and the leading parameters, against each other."""
    names = leading(fit, 4)
    draws = fit.posterior_draws
    size = max(1, len(names) - 1)
    figure, grid = new_figure(
        size, size, 1.6 * size + 0.6, sharex="col", sharey="row", squeeze=False
    )
    for (row, column), axes in np.ndenumerate(grid):
        if column > row:
            axes.remove()
            continue
        x = names[column]
        y = names[min(row + 1, len(names) - 1)]
        axes.plot(draws[x], draws[y], ".", ms=2.5, alpha=0.4, mew=0, rasterized=True)
        axes.set(xlim=_central(draws[x]), ylim=_central(draws[y]))
        axes.locator_params(nbins=3)
        if row == size - 1:
            axes.set_xlabel(_short_label(fit, x), fontsize=8.5)
        if column == 0:
            axes.set_ylabel(_short_label(fit, y), fontsize=8.5)
    return figure


def _central(draws: Array) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.001, 0.99])
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


def traces(fit: Assessment) -> Figure:
    """One walker from each ensemble, for R0 and the leading parameters."""
    first_parameter = [name for name in fit.traces if name != "r0_last"][:1]
    names = list(dict.fromkeys([*leading(fit, 3), *first_parameter]))
    figure, grid = new_figure(len(names), 1, 1.15 * len(names) + 0.5, sharex=True, squeeze=False)
    for axes, name in zip(grid[:, 0], names, strict=True):
        trace = fit.traces[name]
        steps = np.linspace(1, fit.convergence.kept_steps, trace.shape[1])
        axes.plot(steps, trace.T, linewidth=0.6, alpha=0.8)
        axes.set_title(_label(fit, name), loc="left", pad=2, fontsize=9)
    grid[-1, 0].set_xlabel("Step, after the warm-up")
    return figure


def r0_by_reporting(fit: Assessment) -> Figure:
    """The last year's R0 against the share of cases assumed to be reported."""
    figure, axes = new_figure()
    ribbon(axes, fit.priors.reporting, fit.priors.r0_by_reporting)
    median, lower, upper = fit.bands["reporting"]
    axes.axvspan(lower, upper, color=GREY, alpha=0.15, linewidth=0)
    axes.axvline(median, color=GREY, linewidth=0.8)
    axes.axhline(1, color=BLACK, linestyle="--", linewidth=0.8)
    axes.set(xlim=(0, 1), xlabel="Assumed share of cases that are reported (%)")
    axes.set_ylabel("R0 per generation, in the last year")
    plain_numbers(axes.xaxis, percent=True)
    return figure
