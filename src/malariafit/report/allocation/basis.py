"""What a plan rests on: its measures, prices and rules, and the places that have no sound fit."""

from dataclasses import dataclass, field

import pandas as pd

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.options import chosen
from malariafit.analyse.allocation.packages import PlanMeasure
from malariafit.analyse.allocation.rules import Rules
from malariafit.analyse.allocation.settings import Eligibility
from malariafit.model.measures import CHEMOPREVENTION_AGES, CHEMOPREVENTION_ROUNDS
from malariafit.model.products import PRODUCTS
from malariafit.report import words
from malariafit.report.allocation.answers import against_what
from malariafit.report.allocation.wording import MOST_NAMED, ReportedPlan, amount, estimate
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, paragraph, warning


@dataclass(frozen=True)
class Shortfalls:
    """Reasons, by a place's name."""

    stand_ins: dict[str, str] = field(default_factory=dict)  # they borrow their figures
    left_out: dict[str, str] = field(default_factory=dict)
    doubtful: dict[str, str] = field(default_factory=dict)  # their own fits are used all the same


def shortfall_warnings(reported: ReportedPlan, shortfalls: Shortfalls) -> list[Block]:
    """For the first screen."""
    options = reported.plan.options
    costs = chosen(options.costs, reported.plan.best.choice)
    cost_of = {place.name: cost for place, cost in zip(options.places, costs, strict=True)}
    sentences = []
    for names, state in (
        (shortfalls.stand_ins, "With no fit, and so with figures borrowed from other places"),
        (shortfalls.doubtful, "With a fit that cannot be relied on"),
    ):
        if names:
            spent = reported.money(sum(cost_of[name] for name in names))
            listed = words.listing(list(names), MOST_NAMED)
            sentences.append(f"{state}: {listed}. The plan spends {spent} there.")
    if shortfalls.left_out:
        listed = words.listing(list(shortfalls.left_out), MOST_NAMED)
        sentences.append(f"Left out of the plan, with no money set aside: {listed}.")
    return [warning(text) for text in sentences]


def shortfalls_section(shortfalls: Shortfalls) -> Section:
    """Empty if every place has a sound fit."""
    blocks = []
    for reasons, rule in (
        (
            shortfalls.stand_ins,
            "A place with no fit is taken to be like the fitted places of its region, or else of "
            "the country. What it must buy is scaled by its people, and what it averts by its "
            "reported cases. If only one of those is known, that serves for both. It then competes "
            "for the budget as any other place does.",
        ),
        (shortfalls.doubtful, "These fits are used as they are. Each place's page says more."),
        (shortfalls.left_out, "These have neither a population nor recent cases to scale by."),
    ):
        if reasons:
            lines = [f"{name}: {reason.rstrip('.')}." for name, reason in reasons.items()]
            blocks += [paragraph(rule), bullets(lines)]
    return Section("Places with no sound fit", blocks, key="not_fitted")


def basis_section(reported: ReportedPlan) -> Section:
    """What is counted, and against what."""
    plan = reported.plan
    with_none = plan.options.with_none
    deaths = "Deaths and DALYs are the model's own, set against no count of deaths, and can be out "
    deaths += "several-fold. `national_deaths` gives them a scale."
    if reported.deaths_are_scaled:
        deaths = "Deaths and DALYs are on the scale of the national estimate."
    limits = [
        deaths,
        "Cases are all episodes of illness, whether or not they are reported.",
        f"Only what is averted within {reported.span} is counted. Nets and vaccines go on "
        "protecting after that, and children who were protected have less immunity.",
        "Nothing is discounted. Prices are taken as exact, and are not raised for inflation.",
        "The budget does not pay for the care that is given today, and is not credited with the "
        "care that fewer cases would save.",
    ]
    text = (
        f"What is averted is {against_what(reported)}. With `none` everywhere there would be "
        f"{estimate(with_none['cases'])} cases and {estimate(with_none['deaths'])} deaths in "
        f"{reported.span}."
    )
    if any(place.has_record for place in plan.options.places):
        text += " Campaigns that are on record for those years are taken as paid for."
    return Section("What is counted", [paragraph(text), bullets(limits)], key="basis")


def _described(measure: PlanMeasure) -> str:
    share = f"{measure.coverage:.0%}"
    if measure.intervention == "faster_treatment":
        return f"{share} of the fevers that now get no care are tested, and treated if positive"
    product = PRODUCTS[measure.intervention][str(measure.product_key)].label
    if measure.intervention == "bed_nets":
        return f"{product}, every 3 years, and used by {share} of people at first"
    if measure.intervention == "indoor_spraying":
        return f"{product}, each year, for {share} of people"
    if measure.intervention == "vaccination":
        return f"{product}, for {share} of infants"
    rounds = words.counted(measure.rounds or CHEMOPREVENTION_ROUNDS, "round")
    return f"{product}, {rounds} a year, for {share} at {measure.ages or CHEMOPREVENTION_AGES}"


def _needs(needs: Eligibility) -> str:
    parts = []
    if needs.season:
        parts.append("a season in 3 years of monthly or weekly counts")
    if needs.strata:
        parts.append(f"an incidence that is {' or '.join(needs.strata)}")
    if needs.least_prevalence > 0:
        parts.append(f"a prevalence of at least {words.percent(needs.least_prevalence)}")
    if needs.most_prevalence < 1:
        parts.append(f"a prevalence under {words.percent(needs.most_prevalence)}")
    return words.listing(parts)


def rules_section(reported: ReportedPlan, notes: list[str]) -> Section:
    """The measures on offer, and who may have them."""
    options = reported.plan.options
    settings = options.settings
    offered_to = (options.allowed @ options.has).sum(axis=0)
    measures = [
        f"{measure.name}: {_described(measure)}. Open to {words.counted(count, 'place')}."
        for measure, count in zip(settings.measures, offered_to, strict=True)
    ]
    rules = [
        f"For {' with '.join(' or '.join(sorted(part)) for part in parts)}, a place needs {needed}."
        for parts, needs in Rules(settings).conditions
        if (needed := _needs(needs))
    ]
    for verb, by_text in (("Must keep", settings.keep), ("May not have", settings.bar)):
        rules += [f"{verb} {text}: {words.listing(areas)}." for text, areas in by_text.items()]
    rules += [
        f"At most {amount(ceiling, 3)} {COMMODITIES[name].label}."
        for name, ceiling in settings.ceilings.items()
    ]
    blocks = [paragraph("A package has at most one measure of each kind."), bullets(measures)]
    if rules:
        blocks += [paragraph("The rules:"), bullets(rules)]
    return Section("Measures and rules", [*blocks, *map(paragraph, notes)], key="rules")


def prices_table(reported: ReportedPlan) -> pd.DataFrame:
    """Of the commodities that the measures use."""
    options = reported.plan.options
    settings = options.settings
    rows = []
    for name in dict.fromkeys(name for each in settings.measures for name in each.commodities):
        commodity = COMMODITIES[name]
        year, source = str(commodity.year), commodity.source
        if name in settings.prices:
            year, source = "", "Your own"
        elif settings.exchange_rate:
            source += f"; at {settings.exchange_rate:g} to the dollar"
        own = sum(name in place.prices for place in options.places)
        rows.append((name, settings.price(name), year, source, own))
    return pd.DataFrame(rows, columns=["commodity", "price", "year", "source", "local_prices"])


def prices_section(reported: ReportedPlan, table: pd.DataFrame, assets: Assets) -> Section:
    """Of `prices_table`."""
    shown = pd.DataFrame(
        {
            "Key": table["commodity"],
            f"Price, {reported.currency}": [f"{price:,.2f}" for price in table["price"]],
            "Year": table["year"],
            "Source": table["source"],
        }
    )
    if table["local_prices"].any():
        shown["Places with their own"] = table["local_prices"]
    caption = (
        "Each is for one, delivered. Replace them under `planning.prices`, or for some places "
    )
    caption += "under `planning.local_prices`."
    return Section("Prices", [assets.table("plan_prices", table, caption, shown)], key="prices")
