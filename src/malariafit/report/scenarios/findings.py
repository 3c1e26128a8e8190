"""What would help most, in two or three sentences from the headline fit."""

from malariafit.analyse.scenarios.results import Appraisal, Outcome
from malariafit.report.scenarios.phrases import given, share, years
from malariafit.report.words import interval

# A smaller rise in cases than this is not called a rebound.
NOTABLE_REBOUND = 0.01


def averted(outcome: Outcome, ages: str = "") -> tuple[float, float, float]:
    """The share of cases averted, at all ages or in a band such as `_under_5`."""
    return outcome.intervals[f"share_averted{ages}"]


def what_would_help(fit: Appraisal) -> str:
    """The first screen's advice."""
    if not fit.converged:
        return "The fit has not converged, so its scenarios should not guide a decision."
    usable = [outcome for outcome in fit.outcomes if not outcome.obstacle]
    if not usable:
        return "This model gives no numbers for the scenarios asked for."
    added = [outcome for outcome in usable if not outcome.withdrawn]
    # A combination outdoes its own parts as a matter of course, which would answer nothing.
    singles = [outcome for outcome in added if len(outcome.measures) == 1]
    rivals = singles if len(singles) > 1 else added
    sentences = [_leader(fit, rivals, len(rivals) < len(added))] if rivals else []
    if ended := [outcome for outcome in usable if outcome.withdrawn]:
        sentences.append(_withdrawal(fit, min(ended, key=lambda outcome: averted(outcome)[0])))
    return " ".join([*sentences, _footing(fit, len(rivals) > 1)])


def _leader(fit: Appraisal, rivals: list[Outcome], singly: bool) -> str:
    """`singly` says that combinations were tried too, and are not among the `rivals`."""
    best = max(rivals, key=lambda outcome: averted(outcome)[0])
    if averted(best)[0] <= 0:
        return "None of the scenarios averts any cases at its coverage."
    name = f"“{best.name}”"
    if len(best.measures) == 1:
        name += f" at {given(best.measures[0].coverage)} extra coverage"
    opening = (
        f"Of the {len(rivals)} tried{' singly' * singly}, {name} averts most:"
        if rivals[1:]
        else f"The scenario {name} averts"
    )
    text = f"{opening} {interval(averted(best), share)} of cases in {years(fit.years)}"
    if fit.has_ages:
        text += f", and {interval(averted(best, '_under_5'), share)} in children under 5"
    return text + "."


def _withdrawal(fit: Appraisal, outcome: Outcome) -> str:
    median, lower, upper = averted(outcome)
    if median > 0:
        return f"“{outcome.name}” averts {interval((median, lower, upper), share)}."
    rise = interval((-median, -upper, -lower), lambda value: f"{value:,.0%}")
    return f"Under “{outcome.name}”, cases over {years(fit.years)} rise by {rise}."


def _footing(fit: Appraisal, ranked: bool) -> str:
    order = ", and the order depends on the coverages chosen" * ranked
    if not fit.has_ages:
        return f"A simple model promises more than trials have found{order}."
    if any(
        m.intervention in ("bed_nets", "indoor_spraying") for o in fit.outcomes for m in o.measures
    ):
        return f"Read these as upper figures: nets do more in this model than in trials{order}."
    return f"These figures rest on effects from other places{order}."


def rebounds(fit: Appraisal) -> list[str]:
    """A sentence for each added measure that may leave older children with more cases."""
    said = []
    for outcome in fit.outcomes:
        three = outcome.intervals.get("share_averted_5_15_last_year")
        if three and not outcome.withdrawn and three[1] < -NOTABLE_REBOUND:
            change = interval((-three[0], -three[2], -three[1]), lambda value: f"{value:+.1%}")
            said.append(f"Under “{outcome.name}” their cases in the last year change by {change}.")
    return said
