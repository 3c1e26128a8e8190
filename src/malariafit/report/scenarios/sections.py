"""The report's sections on scenarios."""

from malariafit.analyse.scenarios.results import Appraisal
from malariafit.analyse.scenarios.schedule import MAX_EFFECT
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph, warning
from malariafit.report.scenarios import across_models, figures, findings, tables
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.phrases import share, years
from malariafit.report.words import listing, rounded


def advice(fit: Appraisal, assets: Assets) -> list[Block]:
    """The first screen's sentences and chart."""
    text = findings.what_would_help(fit)
    if not fit.converged or all(outcome.obstacle for outcome in fit.outcomes):
        return [paragraph(text)]
    caption = (
        "What each scenario would avert, at the extra coverage in brackets, with 95% intervals."
    )
    caption += " Left of the line, cases rise." * any(o.withdrawn for o in fit.outcomes)
    return [paragraph(text), assets.figure("advice", figures.advice_figure(fit), caption, text)]


def sections(comparison: Comparison, assets: Assets) -> list[Section]:
    """The headline fit's effects, costs where there are prices, and then all fits side by side."""
    fit = comparison.first
    own = [*_assumed(fit, assets), *_effects(fit, assets), *_averted_map(fit, assets)]
    return [
        Section("What more control would do", own),
        *([Section("What it would cost", _costs(comparison, assets))] if fit.costs else []),
        *across_models.sections(comparison, assets),
    ]


def _assumed(fit: Appraisal, assets: Assets) -> list[Block]:
    doubt = (
        "They include doubt about each default effect, and not about coverage."
        if fit.has_ages
        else "They leave out doubt about coverage and efficacy, which are taken as given."
    )
    blocks = [
        paragraph(
            f"These figures are from the model “{fit.title}”. Each scenario runs for "
            f"{years(fit.years)} from the end of the data. It is compared with a future of no "
            "change, in which mosquitoes and reporting stay as in the last year of data. That "
            "future is a yardstick and not a forecast. Both run on the same posterior draws: sets "
            "of parameter values that agree with the data."
        ),
        paragraph(
            "Coverage is extra: it comes on top of the control already in place, which the fit "
            "includes. The model starts from a measure's direct effect, and works out the fall in "
            f"cases that follows. Intervals hold 95% of the draws. {doubt}"
        ),
    ]
    if not fit.converged:
        blocks.append(warning("This fit failed its checks. Do not act on these numbers."))
    measures = [measure for outcome in fit.outcomes for measure in outcome.measures]
    if fit.has_ages and not fit.seasonal and any("rounds" in m.when for m in measures):
        text = "The data show no season, so cases are spread evenly over the year. Where malaria "
        blocks.append(paragraph(text + "is seasonal, well-timed rounds of drugs would avert more."))
    caption = "What each scenario assumes."
    if not fit.has_ages and any(m.coverage * m.efficacy > MAX_EFFECT for m in measures):
        caption += f" Coverage times efficacy is capped at {MAX_EFFECT:.0%}."
    return [*blocks, assets.table("scenario_assumptions", tables.assumptions(fit), caption)]


def _effects(fit: Appraisal, assets: Assets) -> list[Block]:
    if all(outcome.obstacle for outcome in fit.outcomes):
        return []
    caption = (
        f"Cases over {years(fit.years)}, reported or not, as medians with 95% intervals. A "
        "negative figure is a rise."
    )
    blocks = [
        heading("Cases averted"),
        assets.table("scenario_effects", tables.headline(fit), caption),
    ]
    if rebounds := findings.rebounds(fit):
        text = "Children who are bitten less gain less immunity, so those aged 5 to 14 can fall "
        text += (
            "ill more often than they would have. The figures above include this rebound, which "
        )
        blocks += [paragraph(text + "can grow after the plan ends."), bullets(rebounds)]
    layout = f"over {years(fit.years)}, with a panel for each scenario."
    infected = "infected, by microscopy" if fit.has_ages else "infectious"
    return [
        *blocks,
        heading("Month by month"),
        assets.extra_figure(
            "scenario_cases",
            lambda: figures.courses_figure(fit, "incidence", "Reported cases a year per 1,000"),
            "The gap between a scenario and the black line is what it averts: see how soon the gap "
            "opens, and whether it lasts.",
            f"Line charts of reported cases {layout}",
        ),
        assets.extra_figure(
            "scenario_prevalence",
            lambda: figures.courses_figure(fit, "prevalence", f"People {infected} (%)"),
            "Prevalence at all ages. Where it levels off above zero, people are still there to "
            "infect mosquitoes, and cases can return if control lapses.",
            f"Line charts of the share of people {infected} {layout}",
        ),
    ]


def _averted_map(fit: Appraisal, assets: Assets) -> list[Block]:
    if not (found := fit.coverage_map) or not found.averted:
        return []
    names = listing([KINDS[measure.intervention].label for measure in found.measures])
    caption = f"The median share of cases averted in {years(fit.years)}, for each mix of {names}."
    alt = f"Grid of cases averted by coverage of {names}, up to {share(found.averted[-1][-1])}."
    return [
        heading(f"{names.capitalize()} together"),
        assets.extra_figure(
            "scenario_mix", lambda: figures.averted_map_figure(found), caption, alt
        ),
    ]


def _costs(comparison: Comparison, assets: Assets) -> list[Block]:
    first = comparison.first
    prices = listing([f"{KINDS[name].label} {cost:,.10g}" for name, cost in first.costs.items()])
    blocks = [
        paragraph(
            f"Unit costs, in {first.currency} a year for each person covered: {prices}. They are "
            "paid throughout, even while an effect wanes. Nothing is discounted, and savings on "
            "treatment are not counted. A scenario is priced only if all its measures have a cost. "
            "A named vaccine is paid for once for each infant."
        )
    ]
    if len(table := tables.costs(comparison)):
        caption = (
            f"Cost over {years(first.years)}, and for each case averted, reported or not (median "
            "and 95% interval). A dash means that the scenario may avert nothing."
        )
        blocks.append(assets.table("scenario_costs", table, caption))
    if first.budget:
        blocks.append(heading(f"The best mix for {rounded(first.budget, 6)} {first.currency}"))
        if len(table := tables.best_mixes(comparison)):
            caption = (
                f"The split of the budget for {years(first.years)} that averts most cases on "
                "average, among the priced measures that each model can represent. It was found "
                "by a search in twentieths of the budget, and rests on the assumed efficacies."
            )
            blocks.append(assets.table("scenario_best_mix", table, caption))
        fits = comparison.fits.items()
        blocks += across_models.no_numbers(
            [(label, fit.best_mix) for label, fit in fits if fit.best_mix]
        )
    return blocks
