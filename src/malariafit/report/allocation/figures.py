"""What the best plan averts, against its budget."""

import numpy as np
from matplotlib.figure import Figure

from malariafit.analyse.allocation.national import BEST, BEST_FOR_OWN, Scored
from malariafit.analyse.records import band
from malariafit.report import style
from malariafit.report.allocation.wording import ReportedPlan
from malariafit.report.axes import ribbon

# The marker and colour of each plan that is compared.
_MARKS = (("s", style.RED), ("^", style.GREEN), ("D", style.PINK), ("v", style.ORANGE))


def _unit(largest: float) -> tuple[float, str]:
    return (1e6, ", millions") if largest >= 2e6 else (1, "")


def budget_figure(reported: ReportedPlan) -> Figure:
    """With the other plans, each at its own cost."""
    plan = reported.plan
    draws = np.array([each.best.averted[reported.aim] for each in plan.curve])
    budgets = np.array([each.budget for each in plan.curve])
    money, money_unit = _unit(budgets.max())
    count, count_unit = _unit(draws.max())
    _, lower, upper = band(draws / count)

    figure, axes = style.new_figure(height=3.8)
    ribbon(axes, budgets / money, np.array([draws.mean(axis=1) / count, lower, upper]))

    def mark(name: str, cost: float, scored: Scored, marker: str, colour: str) -> None:
        averted = scored.averted[reported.aim].mean()
        axes.plot(cost / money, averted / count, marker, color=colour, label=name.capitalize())

    mark("this plan", plan.at_budget.budget, plan.best, "o", style.BLUE)
    others = [each for each in plan.compared.items() if each[0] not in (BEST, BEST_FOR_OWN)]
    for (name, scored), (marker, colour) in zip(others, _MARKS, strict=False):
        mark(name, scored.cost, scored, marker, colour)
    axes.set_xlabel(f"{reported.currency}{money_unit}, for {reported.span}")
    axes.set_ylabel(reported.averted_heading + count_unit)
    axes.grid()
    style.plain_numbers(axes.xaxis)
    style.plain_numbers(axes.yaxis)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
