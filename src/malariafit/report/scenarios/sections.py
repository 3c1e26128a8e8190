"""The report's sections on scenarios."""

from malariafit.analyse.scenarios.results import Outcome
from malariafit.analyse.scenarios.schedule import MAX_EFFECT
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph, warning
from malariafit.report.scenarios import figures, tables
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.phrases import SURE, given, share, spread, years
from malariafit.report.words import listing, rounded

NOT_ELIMINATION = [
    "No infection is imported in these models. Travellers can keep malaria going at any R0.",
    "R0 is taken at the year's average mosquito density. In a high season it can be above 1 while "
    "the average is below.",
    "In some models malaria that is already established persists a little below an R0 of 1 (a "
    "backward bifurcation).",
    "Silent carriers and people who are bitten more than others make malaria harder to remove. A "
    "model without them reads the same cases as a lower R0, and so overstates what a push can do.",
    "R0 rises again when the extra control stops or wanes.",
]
NOTABLE_DRIFT = 0.05


def sections(comparison: Comparison, assets: Assets) -> list[Section]:
    """Effects, thresholds and, where there are prices, costs."""
    found = [
        Section(
            "What more control would do",
            [
                *_assumed(comparison, assets),
                *_effects(comparison, assets),
                *_courses(comparison, assets),
            ],
        ),
        Section(
            "What it takes to bring R0 below 1",
            [*_least_coverage(comparison, assets), *_coverage_map(comparison, assets)],
        ),
    ]
    if comparison.first.costs:
        found.append(Section("What it would cost", _costs(comparison, assets)))
    return found


def _assumed(comparison: Comparison, assets: Assets) -> list[Block]:
    first = comparison.first
    blocks = [
        paragraph(
            f"Each scenario runs for {years(first.years)} from the end of the data. It is compared "
            "with a future of no change, in which transmission and reporting stay as in the last "
            "year of data. That future is a yardstick and not a forecast. Both run on the same "
            "posterior draws: sets of parameter values that agree with the data."
        ),
        paragraph(
            "Coverage is extra: it comes on top of the control already in place, which the fitted "
            "R0 includes. Efficacy is the direct effect where a measure is used; the model works "
            "out the fall in cases that follows. Intervals hold 95% of the draws. They leave out "
            "doubt about coverage and efficacy, which are taken as given."
        ),
    ]
    drifts = [
        f"Under {label}, cases per person {'rise' if drift.change > 0 else 'fall'} by "
        f"{abs(drift.change):.0%} from the first year to the last, while the share of people in "
        f"“{drift.compartment}” goes from {drift.shares[0]:.1%} to {drift.shares[1]:.1%}."
        for label, fit in comparison.fits.items()
        if (drift := fit.drift) and abs(drift.change) >= NOTABLE_DRIFT
    ]
    if drifts:
        text = "With no change a model can still drift, until it settles at the last year's "
        blocks += [
            paragraph(text + "transmission. Every scenario shares that drift."),
            bullets(drifts),
        ]
    if not all(fit.converged for fit in comparison.fits.values()):
        text = "Numbers marked “not converged” come from a fit that failed its checks."
        blocks.append(warning(f"{text} Do not act on them."))
    caption = "What each scenario assumes."
    if any(m.coverage * m.efficacy > MAX_EFFECT for o in first.outcomes for m in o.measures):
        caption += f" Coverage times efficacy is capped at {MAX_EFFECT:.0%}."
    return [*blocks, assets.table("scenario_assumptions", tables.assumptions(comparison), caption)]


def _no_numbers(outcomes: list[tuple[str, Outcome]]) -> list[Block]:
    reasons = [
        f"{label} gives no number for “{outcome.name}”: {outcome.obstacle}."
        for label, outcome in outcomes
        if outcome.obstacle
    ]
    return [bullets(reasons)] if reasons else []


def _effects(comparison: Comparison, assets: Assets) -> list[Block]:
    first, fits = comparison.first, comparison.fits
    period = years(first.years)
    ranges = "; ".join(
        f"{outcome.name}, {spread((o.intervals['share_averted'][0] for o in across), share)}"
        for n, outcome in enumerate(first.outcomes)
        if (across := comparison.across(n).values())
    )
    apart = " Where the models' dots lie apart, the choice of model matters." * (len(fits) > 1)
    return [
        heading("Cases averted"),
        assets.figure(
            "scenario_outcomes",
            figures.outcomes_figure(comparison),
            f"Left: the share of cases averted in {period}; further right is better. Right: R0 on "
            "the last day, after any waning; left of the line, each infection leads to less than "
            f"one more. Dots are medians and lines 95% intervals.{apart}",
            f"Cases averted and R0, by scenario and model. Averted: {ranges or 'none'}.",
        ),
        *_no_numbers([(label, each) for label, fit in fits.items() for each in fit.outcomes]),
        assets.table(
            "scenario_outcomes",
            tables.outcomes(comparison),
            f"Medians and 95% intervals. Cases are summed over {period}, and include those never "
            "reported unless it says otherwise. Prevalence is the share of people infectious in "
            "the last year. R0 is on the last day.",
        ),
    ]


def _courses(comparison: Comparison, assets: Assets) -> list[Block]:
    fits = {label: fit for label, fit in comparison.fits.items() if not fit.baseline.obstacle}
    if not fits:
        return []
    band = "The band is the 95% interval with no change."
    band += " Each panel has its own scale." * (len(fits) > 1)
    layout = (
        f"over {years(comparison.first.years)}, with a line for each scenario and a panel for "
        f"{listing(list(fits))}."
    )
    return [
        heading("Month by month"),
        assets.figure(
            "scenario_cases",
            figures.courses_figure(fits, "incidence", "Reported cases a year per 1,000"),
            "Median reported cases per 1,000 people. The gap between a scenario and the black line "
            f"is what it averts: see how soon the gap opens, and whether it lasts. {band}",
            f"Line charts of reported cases {layout}",
        ),
        assets.figure(
            "scenario_prevalence",
            figures.courses_figure(fits, "prevalence", "People infectious (%)"),
            "Median prevalence. Where a line levels off above zero, people are still there to "
            f"infect mosquitoes, and cases can return if control lapses. {band}",
            f"Line charts of the share of people infectious {layout}",
        ),
    ]


def _least_coverage(comparison: Comparison, assets: Assets) -> list[Block]:
    caption = (
        f"The least extra coverage that gives R0 below 1 with {SURE} probability after "
        f"{years(comparison.first.years)}, at each scenario's efficacy, timing and waning. In a "
        "combination, every measure gets this coverage. 0% means that R0 is there already."
    )
    return [
        assets.table("scenario_least_coverage", tables.least_coverage(comparison), caption),
        warning("An R0 below 1 is not elimination, for these reasons."),
        bullets(NOT_ELIMINATION),
    ]


def _coverage_map(comparison: Comparison, assets: Assets) -> list[Block]:
    every = {label: fit.coverage_map for label, fit in comparison.fits.items() if fit.coverage_map}
    if not every:
        return []
    pair = next(iter(every.values())).measures
    names = listing([KINDS[measure.intervention].label for measure in pair])
    blocks = [heading(f"{names.capitalize()} together")]
    if maps := {label: each for label, each in every.items() if not each.obstacle}:
        never = [label for label, each in maps.items() if min(map(min, each.r0_bound)) >= 1]
        always = [label for label, each in maps.items() if max(map(max, each.r0_bound)) < 1]
        notes = [
            f"Above and right of the line, the probability is at least {SURE}."
            * (len(never) + len(always) < len(maps)),
            f"In {listing(never)}, no mix reaches {SURE}." * bool(never),
            f"In {listing(always)}, it is at least {SURE} with no extra coverage." * bool(always),
        ]
        found = " ".join(filter(None, notes))
        blocks.append(
            assets.figure(
                "scenario_coverage_map",
                figures.map_figure(maps),
                f"The probability that R0 is below 1 after {years(comparison.first.years)}, for "
                f"each mix of {names} (efficacy {listing([given(m.efficacy) for m in pair])}). "
                f"Lighter is more likely. {found}",
                f"Shaded map of the probability that R0 is below 1 by coverage of {names}. {found}",
            )
        )
    missing = [f"{label} has no map: {m.obstacle}." for label, m in every.items() if m.obstacle]
    return [*blocks, bullets(missing)] if missing else blocks


def _costs(comparison: Comparison, assets: Assets) -> list[Block]:
    first = comparison.first
    prices = listing([f"{KINDS[name].label} {cost:,.10g}" for name, cost in first.costs.items()])
    blocks = [
        paragraph(
            f"Unit costs, in {first.currency} a year for each person covered: {prices}. They are "
            "paid throughout, even while an effect wanes. Nothing is discounted, and savings on "
            "treatment are not counted. A scenario is priced only if all its measures have a cost."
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
        blocks += _no_numbers([(label, fit.best_mix) for label, fit in fits if fit.best_mix])
    return blocks
