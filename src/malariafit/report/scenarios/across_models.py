"""The scenarios under every fit, side by side."""

from malariafit.analyse.scenarios.results import Outcome
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, bullets, heading, paragraph, warning
from malariafit.report.scenarios import figures, tables
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.phrases import SURE, given, share, spread, years
from malariafit.report.words import listing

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
WHY_MORE = (
    "Simple models tend to promise more. With no lifelong immunity and no long hidden infections, "
    "they read the same cases as an R0 just above 1, where a small push ends transmission. Their "
    "nets never wear out, and nobody loses immunity when bites fall. They have no ages or "
    "products, so each measure is spread over everybody at one efficacy. Do not plan from them."
)
NOTABLE_DRIFT = 0.05


def sections(comparison: Comparison, assets: Assets) -> list[Section]:
    """Effects, and then thresholds."""
    thresholds = [*_least_coverage(comparison, assets), *_coverage_map(comparison, assets)]
    return [
        Section("The scenarios under each model", _effects(comparison, assets)),
        Section("What it takes to bring R0 below 1", thresholds),
    ]


def no_numbers(outcomes: list[tuple[str, Outcome]]) -> list[Block]:
    """Why some fits, by their labels, have no figures for some scenarios."""
    reasons = [
        f"{label} gives no number for “{outcome.name}”: {outcome.obstacle}."
        for label, outcome in outcomes
        if outcome.obstacle
    ]
    return [bullets(reasons)] if reasons else []


def _drifts(comparison: Comparison) -> list[Block]:
    drifts = [
        f"Under {label}, cases per person {'rise' if drift.change > 0 else 'fall'} by "
        f"{abs(drift.change):.0%} from the first year to the last, while the share of people in "
        f"“{drift.compartment}” goes from {drift.shares[0]:.1%} to {drift.shares[1]:.1%}."
        for label, fit in comparison.fits.items()
        if (drift := fit.drift) and abs(drift.change) >= NOTABLE_DRIFT
    ]
    text = "With no change a model can still drift, until it settles at the last year's "
    text += "transmission. Every scenario shares that drift."
    return [paragraph(text), bullets(drifts)] if drifts else []


def _effects(comparison: Comparison, assets: Assets) -> list[Block]:
    first, fits = comparison.first, comparison.fits
    period = years(first.years)
    ranges = "; ".join(
        f"{outcome.name}, {spread((o.intervals['share_averted'][0] for o in across), share)}"
        for n, outcome in enumerate(first.outcomes)
        if (across := comparison.across(n).values())
    )
    blocks = [paragraph(WHY_MORE)] * any(not fit.has_ages for fit in fits.values())
    if not all(fit.converged for fit in fits.values()):
        text = "Numbers marked “not converged” come from a fit that failed its checks."
        blocks.append(warning(f"{text} Do not act on them."))
    missing = [(label, each) for label, fit in fits.items() for each in fit.outcomes]
    if first.has_ages and any(each.withdrawn for each in first.outcomes):
        blocks.append(paragraph("The simple models cannot represent the withdrawal of control."))
        missing = [(label, each) for label, each in missing if not each.withdrawn]
    return [
        *blocks,
        assets.extra_figure(
            "scenario_outcomes",
            lambda: figures.outcomes_figure(comparison),
            f"Left: the share of cases averted in {period}; further right is better. Right: R0 per "
            "generation at the end; left of the line, each infection leads to less than one more. "
            "Dots are medians and lines 95% intervals.",
            f"Cases averted and R0, by scenario and model. Averted: {ranges or 'none'}.",
        ),
        *no_numbers(missing),
        assets.table(
            "scenario_outcomes",
            tables.outcomes(comparison),
            f"Medians and 95% intervals. Cases are summed over {period}, and include those never "
            "reported unless it says otherwise. Prevalence is at all ages, in the last year. R0 is "
            "at the end.",
        ),
        *_drifts(comparison),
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
    simple = {label: fit for label, fit in comparison.fits.items() if not fit.has_ages}
    every = {label: fit.coverage_map for label, fit in simple.items() if fit.coverage_map}
    if not every:
        return []
    pair = next(iter(every.values())).measures
    names = listing([KINDS[measure.intervention].label for measure in pair])
    blocks = [heading(f"{names.capitalize()} together, in the simple models")]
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
            assets.extra_figure(
                "scenario_coverage_map",
                lambda: figures.map_figure(maps),
                f"The probability that R0 is below 1 after {years(comparison.first.years)}, for "
                f"each mix of {names} (efficacy {listing([given(m.efficacy) for m in pair])}). "
                f"Lighter is more likely. {found}",
                f"Shaded map of the probability that R0 is below 1 by coverage of {names}. {found}",
            )
        )
    missing = [f"{label} has no map: {m.obstacle}." for label, m in every.items() if m.obstacle]
    return [*blocks, bullets(missing)] if missing else blocks
