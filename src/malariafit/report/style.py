"""One look for every figure."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from malariafit.report.ticks import LABEL_SIZE, PlainAxes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8A8A8A")
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, GREY = PALETTE
DASHES = ("-", "--", "-.", ":")
WIDTH_INCHES = 6.4

_SETTINGS: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "grid.color": "#E4E4E4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.labelsize": LABEL_SIZE,
    "ytick.labelsize": LABEL_SIZE,
    # Working out where titles go, and fitting letters to pixels, are slow and change little.
    "axes.titley": 1.0,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "malariafit",
    # A dollar sign in a user's name must not start mathematics. Pass parse_math=True for it.
    "text.parse_math": False,
}


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.2, **subplots: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes, without pyplot's global state."""
    matplotlib.rcParams.update(_SETTINGS)
    figure = Figure(figsize=(WIDTH_INCHES, height), layout="constrained")
    return figure, figure.subplots(rows, columns, subplot_kw={"axes_class": PlainAxes}, **subplots)


def plain_numbers(axis: Any, percent: bool = False) -> None:
    """Label an axis, linear or logarithmic, with ordinary numbers such as 25,000 or 2.5%."""

    def label(value: float, _: Any) -> str:
        return f"{100 * value:,.6g}%" if percent else f"{value:,.10g}"

    axis.set_major_formatter(label)
    axis.set_minor_formatter(matplotlib.ticker.NullFormatter())
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        if high < 4 * low:
            axis.set_major_locator(matplotlib.ticker.MaxNLocator(5))
            axis.set_minor_locator(matplotlib.ticker.NullLocator())
        elif high < 300 * low:
            axis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 2, 5)))
