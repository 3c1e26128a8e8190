"""What the best plan averts, against its budget."""

import numpy as np
from matplotlib.figure import Figure

from malariafit.analyse.allocation.national import BEST, BEST_FOR_OWN
from malariafit.analyse.records import band
from malariafit.report import style
from malariafit.report.allocation.wording import Telling

_MARKERS = ("s", "^", "D", "v")


def _unit(largest: float) -> tuple[float, str]:
    return (1e6, ", millions") if largest >= 2e6 else (1, "")


def budget_figure(telling: Telling) -> Figure:
    """With the other plans, each at its own cost."""
    plan = telling.plan
    draws = np.array([each.best.averted[telling.aim] for each in plan.curve])
    budgets = np.array([each.budget for each in plan.curve])
    _, lower, upper = band(draws)
    money, money_unit = _unit(budgets.max())
    count, count_unit = _unit(upper.max())

    figure, axes = style.new_figure(height=3.8)
    axes.fill_between(
        budgets / money, lower / count, upper / count, color=style.SKY, alpha=0.25, lw=0
    )
    axes.plot(
        budgets / money, draws.mean(axis=1) / count, color=style.BLUE, label="Best for each budget"
    )
    best = plan.best.averted[telling.aim].mean()
    axes.plot(
        plan.at_budget.budget / money, best / count, "o", color=style.BLUE, ms=8, label="This plan"
    )
    others = {
        name: each for name, each in plan.compared.items() if name not in (BEST, BEST_FOR_OWN)
    }
    for (name, scored), marker, colour in zip(
        others.items(), _MARKERS, style.PALETTE[1:], strict=False
    ):
        averted = scored.averted[telling.aim].mean()
        axes.plot(
            scored.cost / money, averted / count, marker, color=colour, label=name.capitalize()
        )
    axes.set_xlabel(f"{telling.currency}{money_unit}, for {telling.span}")
    axes.set_ylabel(f"{telling.aims[0].upper()}{telling.aims[1:]} averted{count_unit}")
    axes.grid()
    style.plain_numbers(axes.xaxis)
    style.plain_numbers(axes.yaxis)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
