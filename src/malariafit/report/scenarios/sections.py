"""The report's sections on scenarios."""

from collections.abc import Container
from typing import NamedTuple

from malariafit.analyse.scenarios.results import Appraisal
from malariafit.model import importation
from malariafit.model.protocol import Gives
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, bullets, heading, paragraph, warning
from malariafit.report.effect_check import effect_check
from malariafit.report.scenarios import across_models, costs, figures, findings, tables
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.phrases import kind_label, share, years
from malariafit.report.words import listing


class Advice(NamedTuple):
    """For a place's brief. Both are empty if the headline fit has no scenarios."""

    answers: list[Answer]
    chart: list[Block]


def advice(fit: Appraisal, assets: Assets, failed: Container[str]) -> Advice:
    """What would help most, and a chart of every scenario."""
    answer = findings.answer(fit, failed)
    if findings.no_advice(fit):
        return Advice([answer], [])
    caption = [
        "What each scenario would avert, at the extra coverage in brackets, with 95% intervals."
    ]
    if any(outcome.withdrawn for outcome in fit.outcomes):
        caption.append("Left of the line, cases rise.")
    caption += findings.chart_cautions(fit)
    alt = findings.what_would_help(fit)
    chart = assets.figure("advice", figures.advice_figure(fit), " ".join(caption), alt)
    return Advice([answer], [chart])


def sections(comparison: Comparison, assets: Assets) -> list[Section]:
    """The headline fit's effects, costs where there are prices, and then all fits side by side."""
    fit = comparison.first
    opening = paragraph(findings.what_would_help(fit))
    effects = [opening, *_assumed(fit, assets), *_effects(fit, assets), *_averted_map(fit, assets)]
    leading = [Section("What more control would do", effects, key="scenario_effects")]
    if fit.costs:
        leading.append(costs.section(comparison, assets))
    return leading + across_models.sections(comparison, assets)


def _assumed(fit: Appraisal, assets: Assets) -> list[Block]:
    typical_years = fit.in_place.typical_years
    steady = "mosquitoes and reporting stay as in the last year of data"
    if typical_years > 1:
        steady = (
            f"mosquitoes breed as they did over the last {typical_years} years of data, and "
            "reporting stays as in the last"
        )
    blocks = [
        paragraph(
            f"These figures are from the model “{fit.title}”. Each scenario runs for "
            f"{years(fit.years)} from the end of the data. It is compared with a future of no "
            f"change, in which {steady}. That "
            "future is a yardstick and not a forecast. Both run on the same posterior draws: sets "
            "of parameter values that agree with the data. "
            f"{importation.in_words(fit.imported_per_1000)}"
        ),
        paragraph(
            "Coverage is extra: it comes on top of the control already in place, which the fit "
            "includes. The model starts from a measure's direct effect, and works out the fall in "
            "cases that follows. Intervals hold 95% of the draws. They include doubt about each "
            "effect, but not about coverage or an efficacy that the config states."
        ),
    ]
    if Gives.PRODUCTS in fit.gives:
        blocks.append(paragraph(effect_check()))
    if fit.in_place.notes:
        text = (
            "The control in place is from this place's campaigns. “No change” keeps it up, so "
            "cases rise as nets and spray wear out, and fall when they are renewed. A withdrawal "
            "stops the renewals."
        )
        blocks += [paragraph(text), bullets(fit.in_place.notes)]
    if not fit.converged:
        blocks.append(warning("This fit failed its checks. Do not act on these numbers."))
    measures = [measure for outcome in fit.outcomes for measure in outcome.measures]
    if not fit.seasonal and any("rounds" in measure.when for measure in measures):
        blocks.append(
            paragraph(
                "The data show no season, so cases are spread evenly over the year. Where malaria "
                "is seasonal, well-timed rounds of drugs would avert more."
            )
        )
    caption = "What each scenario assumes."
    cap = fit.effect_cap
    if cap is not None and any(measure.coverage * measure.efficacy > cap for measure in measures):
        caption += f" Coverage times efficacy is capped at {cap:.0%}."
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
        text = (
            "Children who are bitten less gain less immunity, so those aged 5 to 14 can fall ill "
            "more often than they would have. The figures above include this rebound, which can "
            "grow after the plan ends."
        )
        blocks += [paragraph(text), bullets(rebounds)]
    layout = f"over {years(fit.years)}, with a panel for each scenario."
    infected = fit.prevalence_counts
    return [
        *blocks,
        *_harm_averted(fit, assets),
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


def _harm_averted(fit: Appraisal, assets: Assets) -> list[Block]:
    if not fit.baseline.harm:
        return []
    scale = "on the national estimate's scale" if fit.deaths_are_scaled else "the model's own"
    caption = (
        f"Over {years(fit.years)}, as medians with 95% intervals. Deaths are {scale}, and their "
        "share does not depend on that. A DALY is a year of healthy life lost. Young children lose "
        "most, so what protects them counts for more here than in cases."
    )
    table = assets.table("scenario_deaths", tables.harm_averted(fit), caption)
    return [heading("Deaths and DALYs averted"), table]


def _averted_map(fit: Appraisal, assets: Assets) -> list[Block]:
    grid = fit.coverage_map
    if not grid or grid.quantity != "share_averted":
        return []
    names = listing([kind_label(measure) for measure in grid.measures])
    title = heading(f"{names.capitalize()} together")
    if grid.obstacle:
        return [title, paragraph(f"The model “{fit.title}” has no map of these: {grid.obstacle}.")]
    caption = f"The median share of cases averted in {years(fit.years)}, for each mix of {names}."
    alt = f"Grid of cases averted by coverage of {names}, up to {share(grid.averted[-1][-1])}."
    return [
        title,
        assets.extra_figure("scenario_mix", lambda: figures.averted_map_figure(grid), caption, alt),
    ]
