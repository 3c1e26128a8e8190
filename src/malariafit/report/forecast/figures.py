"""Charts of the forecast and its backtests."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malariafit.analyse.forecast.backtest import Score
from malariafit.analyse.forecast.ensemble import FORECASTERS, Forecast
from malariafit.analyse.forecast.scores import LOWER, MEDIAN, QUARTER, THREE_QUARTERS, UPPER
from malariafit.read.place import Series
from malariafit.report import style, words
from malariafit.report.axes import axis_years, time_axis

LINES = {
    "ensemble": {"color": style.BLUE, "ls": "-", "lw": 2},
    "transmission": {"color": style.GREEN, "ls": "--", "lw": 1.1},
    "statistical": {"color": style.PINK, "ls": "-.", "lw": 1.1},
    "baseline": {"color": style.GREY, "ls": ":", "lw": 1.1},
}


def fan(cases: Series, forecast: Forecast) -> Figure:
    """Recent counts, then the ensemble's intervals and each member's median."""
    figure, axes = style.new_figure(height=3.6)
    past = cases.select(slice(-max(15, 4 * cases.per_year, 2 * len(forecast.periods)), None))
    axes.plot(
        axis_years(cases, past.middle),
        past.value,
        "o-",
        color=style.BLACK,
        ms=2.5,
        lw=0.8,
        label="reported",
    )
    years = axis_years(cases, forecast.periods.middle)
    if len(years) == 1:  # One period has no width to shade.
        years = years + np.array([-0.3, 0.3]) / cases.per_year
    ensemble = forecast.quantiles["ensemble"]

    def shade(lower: int, upper: int, alpha: float, label: str) -> None:
        look = {"color": style.BLUE, "alpha": alpha, "lw": 0, "label": label}
        axes.fill_between(years, ensemble[:, lower], ensemble[:, upper], **look)

    shade(LOWER, UPPER, alpha=0.18, label="95% interval")
    shade(QUARTER, THREE_QUARTERS, alpha=0.35, label="50% interval")
    for name, quantiles in forecast.quantiles.items():
        median = np.broadcast_to(quantiles[:, MEDIAN], years.shape)
        axes.plot(years, median, label=name, **LINES[name])
    axes.set(ylabel=f"Reported cases a {words.cadence(cases)}", ylim=(0, None))
    time_axis(axes)
    style.plain_numbers(axes.yaxis)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def skill(scores: dict[tuple[str, int | None], Score], unit: str) -> Figure:
    """Relative error and coverage by horizon. `unit` is a period's name, such as month."""
    figure, (left, right) = style.new_figure(columns=2, height=3.0)
    right.axhline(0.95, color=style.GREY, lw=0.8)
    for name in FORECASTERS:
        horizons = [ahead for forecaster, ahead in scores if forecaster == name and ahead]
        errors = [scores[name, ahead].relative_wis for ahead in horizons]
        coverages = [scores[name, ahead].coverage_95 for ahead in horizons]
        look = LINES[name] | {"marker": "o" if len(horizons) < 5 else "", "ms": 3}
        left.plot(horizons, errors, label=name, **look)
        right.plot(horizons, coverages, **look)
    left.set_ylabel("WIS relative to the baseline")
    right.set(ylabel="Counts inside the 95% interval", ylim=(min(0.7, right.get_ylim()[0]), 1.01))
    style.plain_numbers(right.yaxis, percent=True)
    for axes in (left, right):
        axes.set_xlabel(f"{unit.capitalize()}s ahead")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    figure.legend(loc="outside upper center", ncols=4)
    return figure
