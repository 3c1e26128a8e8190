"""plan.html, put together."""

from collections.abc import Mapping

import pandas as pd

from malariafit.read.places.boundaries import Atlas
from malariafit.report.allocation import basis
from malariafit.report.allocation.answers import plan_answers
from malariafit.report.allocation.maps import measure_maps, package_maps
from malariafit.report.allocation.sections import PlanSections
from malariafit.report.allocation.wording import Telling, amount
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, in_part, key_figures, paragraph


def plan_page(
    telling: Telling,
    tables: Mapping[str, pd.DataFrame],
    shortfalls: basis.Shortfalls,
    notes: list[str],
    atlas: Atlas | None,
    assets: Assets,
) -> tuple[list[Block], list[Section]]:
    """Its first screen, and its sections."""
    plan = telling.plan
    lead = [key_figures(plan_answers(telling)), paragraph(_how_to_read(telling))]
    if atlas:
        lead.append(package_maps(atlas, plan))
    lead += basis.shortfall_warnings(telling, shortfalls)
    shown = PlanSections(telling, tables, assets)
    the_plan = [
        shown.purchases(measure_maps(atlas, plan) if atlas else []),
        shown.places(list(shortfalls.stand_ins)),
    ]
    assumptions = [
        basis.basis_section(telling),
        basis.rules_section(telling, notes),
        basis.prices_section(telling, tables["plan_prices"], assets),
        basis.shortfalls_section(shortfalls),
    ]
    return lead, [
        *in_part("The plan", the_plan),
        *in_part("With other money", [shown.budgets(), shown.margins()]),
        *in_part("How good it is", [shown.comparison(), shown.certainty()]),
        *in_part("What it rests on", assumptions, folded=True),
    ]


def _how_to_read(telling: Telling) -> str:
    weak = amount(telling.plan.certainty.with_weak_nets)
    sentences = [
        "These are a model's means, with 95% intervals. Real campaigns have often done less than "
        "it expects."
    ]
    if telling.plan.options.places_by_kind(telling.plan.best.choice)["bed_nets"]:
        sentences.append(
            f"If nets do as little as in its worst quarter of simulations, the plan averts {weak} "
            f"{telling.aims}."
        )
    if not telling.deaths_are_scaled:
        sentences.append("Deaths and DALYs are set against no count of deaths.")
    settings = telling.plan.options.settings
    if any(n not in settings.prices for each in settings.measures for n in each.commodities):
        sentences.append("Prices that you have not given are international averages.")
    return " ".join(sentences)
