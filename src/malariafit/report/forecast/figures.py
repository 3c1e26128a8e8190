"""Charts of the forecast and its backtests."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from malariafit.analyse.forecast import scores
from malariafit.analyse.forecast.backtest import Score
from malariafit.analyse.forecast.ensemble import FORECASTERS, Forecast
from malariafit.analyse.forecast.scores import LOWER, MEDIAN, UPPER
from malariafit.read.place import Series
from malariafit.report import style, words
from malariafit.report.axes import time_axis, when

LINES = {
    "ensemble": (style.BLUE, "-"),
    "transmission": (style.GREEN, "--"),
    "statistical": (style.PINK, "-."),
    "baseline": (style.GREY, ":"),
}


def fan(cases: Series, forecast: Forecast) -> Figure:
    """Recent counts, then the ensemble's intervals and each member's median."""
    figure, axes = style.new_figure(height=3.6)
    past = cases.select(slice(-max(15, 4 * cases.per_year, 2 * len(forecast.periods)), None))
    before, after = when(cases, past.middle), when(cases, forecast.periods.middle)
    axes.plot(before, past.value, "o-", color=style.BLACK, ms=2.5, lw=0.8, label="reported")
    band = forecast.quantiles["ensemble"]
    # One period has no width to shade.
    across = after if len(after) > 1 else after + np.array([-0.3, 0.3]) / cases.per_year
    edges = {"95%": (LOWER, UPPER, 0.18), "50%": (scores.QUARTER, scores.THREE_QUARTERS, 0.35)}
    for name, (low, high, alpha) in edges.items():
        look = {"color": style.BLUE, "alpha": alpha, "lw": 0, "label": f"{name} interval"}
        axes.fill_between(across, band[:, low], band[:, high], **look)
    for name, made in forecast.quantiles.items():
        (colour, dashes), width = LINES[name], 2 if name == "ensemble" else 1.1
        median = np.broadcast_to(made[:, MEDIAN], across.shape)
        axes.plot(across, median, dashes, color=colour, lw=width, label=name)
    axes.set(ylabel=f"Reported cases a {words.cadence(cases)}", ylim=(0, None))
    time_axis(axes)
    style.plain_numbers(axes.yaxis)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def skill(found: dict[tuple[str, int | None], Score], unit: str) -> Figure:
    """Relative error and coverage by horizon. `unit` is a period's name, such as month."""
    figure, (left, right) = style.new_figure(1, 2, height=3.0)
    right.axhline(0.95, color=style.GREY, lw=0.8)
    for name in FORECASTERS:
        own = {ahead: s for (who, ahead), s in found.items() if who == name and ahead}
        colour, dashes = LINES[name]
        look = {"color": colour, "ls": dashes, "lw": 2 if name == "ensemble" else 1.1}
        look |= {"marker": "o" if len(own) < 5 else "", "ms": 3}
        left.plot(list(own), [s.relative_wis for s in own.values()], label=name, **look)
        right.plot(list(own), [s.coverage_95 for s in own.values()], **look)
    left.set_ylabel("WIS relative to the baseline")
    right.set(ylabel="Counts inside the 95% interval", ylim=(min(0.7, right.get_ylim()[0]), 1.01))
    style.plain_numbers(right.yaxis, percent=True)
    for axes in (left, right):
        axes.set_xlabel(f"{unit.capitalize()}s ahead")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    figure.legend(loc="outside upper center", ncols=4)
    return figure
