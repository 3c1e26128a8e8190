"""How good a plan is: beside the others, and under what is not known."""

import pandas as pd

from malariafit.analyse.allocation.national import OwnPlan
from malariafit.report import words
from malariafit.report.allocation.wording import (
    MOST_NAMED,
    ReportedPlan,
    amount,
    rounded_column,
    with_bounds,
)
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph, warning
from malariafit.report.effect_check import effect_warning

# If a plan loses more than this on draws that did not choose it, there are too few.
MOST_NOISE = 0.03


def comparison_section(reported: ReportedPlan, table: pd.DataFrame, assets: Assets) -> Section:
    """The best plan beside the others."""
    plan = reported.plan
    aim = reported.aim
    shown = {
        "Plan": [
            f"{name.capitalize()}: {package}" if package else name.capitalize()
            for name, package in table[["plan", "package"]].values
        ],
        reported.cost_heading: rounded_column(table["cost"], 3),
        reported.averted_heading: with_bounds(table, f"{aim}_averted", aim),
        "The best plan averts more by": ["", *with_bounds(table, "gain", "gain")[1:]],
    }
    text = (
        "Each simple rule was tried with every package, within the same budget and rules, "
        "and is shown at its best. Burden is reported cases a head, and the places with most can "
        "get their package while the rest keep the one for everybody."
    )
    if plan.today:
        text += (
            " Today's control is each kind that a place has on record and has kept up, renewed "
            "at the plan's products and coverages, whatever the budget and the rules."
        )
    blocks = [
        assets.table("plan_comparison", table, "On the same simulations.", pd.DataFrame(shown)),
        paragraph(text),
    ]
    if plan.own:
        blocks += _on_own_plan(reported, plan.own)
    return Section("Beside other plans", blocks, key="comparison")


def _on_own_plan(reported: ReportedPlan, own: OwnPlan) -> list[Block]:
    plan = reported.plan
    places = plan.options.places
    faults = []
    if (excess := own.scored.cost - plan.at_budget.budget) > 0:
        faults.append(f"is over the budget by {reported.money(excess)}")
    if own.against_rules:
        faults.append(f"breaks a rule in {words.listing(own.against_rules, MOST_NAMED)}")
    if own.over_ceilings:
        faults.append(f"passes the ceiling on {words.listing(own.over_ceilings)}")
    differing = (own.scored.choice != plan.best.choice).sum()
    text = f"Your plan differs from the best in {words.counted(differing, 'place')}."
    if unlisted := [place.name for place in places if place.own_package is None]:
        text += f" It does not list {words.listing(unlisted, MOST_NAMED)}, and so gives `none`."
    if not faults:
        return [paragraph(text)]
    return [
        paragraph(text),
        warning(f"Your plan {'; it '.join(faults)}. It is scored as it is."),
    ]


def certainty_section(reported: ReportedPlan) -> Section:
    """What is in doubt, and how much the plan would lose by it."""
    certainty = reported.plan.certainty
    draws = len(reported.plan.best.averted[reported.aim])
    blocks = [
        paragraph(
            f"Every package was run in {draws} simulations of each place. They differ in its "
            "burden, and in how well each measure works. A measure that does badly in one "
            "simulation does so in every place, so the country's interval stays wide. Figures "
            "are means over the simulations, and the plan is the best for those means."
        ),
        paragraph(
            f"{effect_warning()}. In the quarter of the simulations where nets do least, this "
            f"plan averts {amount(certainty.with_weak_nets)} {reported.aims}. A plan made for "
            f"just that case would avert {amount(certainty.best_for_weak_nets)}."
        ),
    ]
    if certainty.claimed.all():
        gap = abs(certainty.claimed[0] - certainty.claimed[1]) / certainty.claimed.mean()
        text = (
            "As a check on chance, a plan was chosen on each half of the simulations and scored on "
            f"the other. They avert {certainty.held_out_share:.1%} of what they claimed. The two "
            f"claims differ by {words.percent(gap)}, and chance moves the mean by about half that."
        )
        if certainty.held_out_share < 1 - MOST_NOISE:
            text += " Raise `planning.package_draws` for a steadier plan."
        blocks.append(paragraph(text))
    return Section("How sure it is", blocks, key="certainty")
