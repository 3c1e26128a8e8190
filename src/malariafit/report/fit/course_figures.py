"""Figures of a fit over time."""

from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.course import Course
from malariafit.arrays import Array
from malariafit.read.place import Place, Series
from malariafit.report import words
from malariafit.report.axes import axis_years, count_scale, mark_discounted, ribbon, time_axis
from malariafit.report.style import BLACK, BLUE, GREY, PALETTE, new_figure, plain_numbers


def _points(axes: Any, series: Series) -> None:
    size = 4.5 if len(series) < 40 else 2.5
    axes.plot(axis_years(series), series.value, "o", color=BLACK, ms=size, label="Reported")


def fitted(place: Place, band: Array, what: str) -> Figure:
    """The counts of `what`, such as cases, over their predictive band as [3, period]."""
    figure, axes = new_figure(height=2.7)
    series = place.counted[what]
    ribbon(axes, axis_years(series), band, label="Model, with its 95% predictive band")
    _points(axes, series)
    count_scale(axes, series.value)
    mark_discounted(axes, place, what)
    axes.set_ylabel(f"Reported {what} per {words.cadence(series)}")
    plain_numbers(axes.yaxis)
    time_axis(axes)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def residuals(cases: Series, values: Array) -> Figure:
    """Each period's residual, in standard deviations."""
    figure, axes = new_figure(height=2.4)
    axes.axhspan(-2, 2, color=GREY, alpha=0.15, linewidth=0)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(axis_years(cases), values, "o-", ms=3, linewidth=0.6)
    axes.set_ylabel("Residual\n(standard deviations)")
    time_axis(axes)
    return figure


def r0_and_prevalence(place: Place, course: Course) -> Figure:
    """R0 in each year, above prevalence over time: in children, if the model gives that."""
    figure, (upper, lower) = new_figure(2, height=4.4, sharex=True)
    years = axis_years(place.cases, course.year_days)
    days = axis_years(place.cases, course.days)
    upper.axhline(1, color=BLACK, linestyle="--", linewidth=0.8)
    if course.children is None:
        ribbon(upper, years, course.yearly["r0"])
        upper.set(ylim=(min(0.95, upper.get_ylim()[0]), None), ylabel="R0 (no unit)")
        ribbon(lower, days, course.prevalence)
        lower.set_ylabel("Prevalence\n(% of people infectious)")
    else:
        ribbon(upper, years, course.yearly["r0_cycle"])
        upper.set(yscale="log", ylabel="R0 per cycle\n(log scale)")
        plain_numbers(upper.yaxis)
        ribbon(lower, days, course.children)
        lower.set_ylabel("Children of 6 to 59 months\ninfected, by microscopy")
    lower.set_ylim(bottom=0)
    plain_numbers(lower.yaxis, percent=True)
    time_axis(lower)
    return figure


def compartments(cases: Series, course: Course) -> Figure:
    """Each compartment's median share of its host, over time."""
    figure, panels = new_figure(2, height=4.8, sharex=True)
    hosts = ("people", course.humans), ("mosquitoes", course.mosquitoes)
    for axes, (host, shares) in zip(panels, hosts, strict=True):
        styles = cycle(product(("-", "--", ":"), PALETTE[:5]))
        for (name, (median, _, _)), (line, colour) in zip(shares.items(), styles, strict=False):
            axes.plot(axis_years(cases, course.days), median, line, color=colour, label=name[:36])
        axes.set_yscale("log")
        axes.set_ylim(max(axes.get_ylim()[0], 1e-7), 1.3)
        axes.set_ylabel(f"Share of {host} (%)")
        plain_numbers(axes.yaxis, percent=True)
        axes.legend(
            loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7.5 if len(shares) > 6 else 9
        )
    time_axis(panels[1])
    return figure


def prior_predictive(cases: Series, fit: Assessment) -> Figure:
    """The counts, over what the priors alone would give."""
    figure, axes = new_figure()
    axes.plot(axis_years(cases), fit.priors.examples.T, color=BLUE, linewidth=0.4, alpha=0.5)
    ribbon(
        axes,
        axis_years(cases),
        fit.priors.predicted,
        label="From the priors alone, with a 95% band",
    )
    _points(axes, cases)
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    _, lower, _ = fit.priors.predicted
    axes.set_ylim(bottom=lower.min() / 3 if np.nanmin(cases.value) > 9 else 0)
    axes.set_ylabel(f"Reported cases per {words.cadence(cases)}")
    plain_numbers(axes.yaxis)
    time_axis(axes)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
