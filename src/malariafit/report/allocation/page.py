"""plan.html, put together."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from malariafit.read.places.boundaries import Atlas
from malariafit.report.allocation import basis
from malariafit.report.allocation.answers import plan_answers
from malariafit.report.allocation.judgement import certainty_section, comparison_section
from malariafit.report.allocation.maps import measure_maps, package_maps
from malariafit.report.allocation.sections import PlanSections
from malariafit.report.allocation.wording import ReportedPlan, amount
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, in_part, key_figures, note, paragraph


def plan_page(
    reported: ReportedPlan,
    tables: Mapping[str, pd.DataFrame],
    shortfalls: basis.Shortfalls,
    notes: list[str],
    atlas: Atlas | None,
    assets: Assets,
) -> tuple[list[Block], list[Section]]:
    """Its first screen, and its sections."""
    plan = reported.plan
    today = date.today()
    lead = [
        note(f"Made on {today.day} {today:%B %Y}, to avert the most {reported.aims}."),
        key_figures(plan_answers(reported)),
        paragraph(_how_to_read(reported)),
    ]
    if atlas:
        lead.append(package_maps(atlas, plan))
    lead += basis.shortfall_warnings(reported, shortfalls)
    shown = PlanSections(reported, tables, assets)
    the_plan = [
        shown.purchases(measure_maps(atlas, plan) if atlas else []),
        shown.places(list(shortfalls.stand_ins)),
    ]
    judged = [
        comparison_section(reported, tables["plan_comparison"], assets),
        certainty_section(reported),
    ]
    assumptions = [
        basis.basis_section(reported),
        basis.rules_section(reported, notes),
        basis.prices_section(reported, tables["plan_prices"], assets),
        basis.shortfalls_section(shortfalls),
    ]
    return lead, [
        *in_part("The plan", the_plan),
        *in_part("With other money", [shown.budgets(), shown.margins()]),
        *in_part("How good it is", judged),
        *in_part("What it rests on", assumptions, folded=True),
    ]


def _how_to_read(reported: ReportedPlan) -> str:
    weak = amount(reported.plan.certainty.with_weak_nets)
    sentences = [
        "These are a model's means, with 95% intervals. Real campaigns have often done less than "
        "it expects."
    ]
    if reported.plan.options.places_by_kind(reported.plan.best.choice)["bed_nets"]:
        sentences.append(
            f"If nets do as little as in its worst quarter of simulations, the plan averts {weak} "
            f"{reported.aims}."
        )
    if reported.plan.today:
        sentences.append("It takes no account of how well your own campaigns did.")
    if not reported.deaths_are_scaled:
        sentences.append(
            "Deaths and DALYs are the model's own, and can be several times too high until you "
            "give `national_deaths`."
        )
    settings = reported.plan.options.settings
    if any(n not in settings.prices for each in settings.measures for n in each.commodities):
        sentences.append("Prices that you have not given are international averages.")
    return " ".join(sentences)
