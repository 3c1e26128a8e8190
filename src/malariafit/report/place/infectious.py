"""The answers of a model whose prevalence is only the share infectious.

`others` are the converged fits of the other such models, under the same explanation of the trend.
"""

from collections.abc import Callable, Sequence

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.identifiability import INFORMED, PARTLY, PRIOR
from malariafit.report import words
from malariafit.report.blocks import Answer, Block, warning
from malariafit.report.fit.evidence import best_measurement
from malariafit.report.survey_check import can_be_quoted, simple_model_warning

_R0_VERDICTS = {
    INFORMED: "Given this model, R0 is informed by the data.",
    PARTLY: "R0 is only partly informed by the data.",
    PRIOR: "R0 is set by the assumptions, and not by the data.",
}
_REPORTING_VERDICTS = {
    INFORMED: "comes from the data",
    PARTLY: "is partly an assumption",
    PRIOR: "is an assumption",
}


def warnings(headline: Assessment, others: Sequence[Assessment]) -> list[Block]:
    """Of what the model lacks, and of any among `others` that is strained."""
    blocks = [warning(simple_model_warning(headline.model))]
    if strained := [fit.model for fit in others if fit.adequacy.ceiling.pressed]:
        text = f"The cases press on the ceiling of {words.listing(strained)}, so the ranges "
        blocks.append(warning(f"{text}across models include a strained fit."))
    return blocks


def _across(fits: Sequence[Assessment], quantity: str, show: Callable[[float], str]) -> str:
    if len(fits) < 2:
        return ""
    medians = [fit.median(quantity) for fit in fits]
    low, high = show(min(medians)), show(max(medians))
    return f" Across {len(fits)} models the middle estimate is {low} to {high}."


def prevalence_answer(fit: Assessment, others: Sequence[Assessment]) -> Answer:
    """At all ages."""
    across = _across([fit, *others], "prevalence_last", words.percent).strip()
    return Answer.of_band(
        "How common is infection?",
        fit.bands["prevalence_last"],
        words.percent,
        unit="of people are infectious at a time",
        sentence=across or "This is at all ages, where surveys measure it in children.",
        section="level",
        in_doubt=not can_be_quoted(fit.model),
    )


def r0_answer(fit: Assessment, explanations: Sequence[Assessment]) -> Answer:
    """Per generation, beside what the seasons or another explanation of the trend make it."""
    clauses = ["Above 1, malaria persists"]
    if "r0_periodic_last" in fit.bands:
        periodic = words.interval(fit.bands["r0_periodic_last"], words.r0)
        clauses.append(f"allowing for the seasons it is {periodic}")
    for other in explanations:
        if other is not fit:
            value = words.interval(other.bands["r0_last"], words.r0)
            clauses.append(f"if {words.TRENDS[other.trend]} it is {value}")
    return Answer.of_band(
        "How firmly is it established?",
        fit.bands["r0_last"],
        words.r0,
        unit="is R0, per generation, if nobody were immune",
        sentence=words.sentence(clauses),
        section="course",
        in_doubt=not can_be_quoted(fit.model) or fit.adequacy.ceiling.pressed,
    )


def prevalence(fit: Assessment, others: Sequence[Assessment]) -> str:
    """At all ages."""
    share = words.interval(fit.bands["prevalence_last"], words.percent)
    text = f"The share of people infectious at a time (prevalence) was {share}."
    return text + _across([fit, *others], "prevalence_last", words.percent)


def r0(explanations: Sequence[Assessment], others: Sequence[Assessment]) -> str:
    """Per generation, under each explanation of the trend."""
    first = explanations[0]
    several = len(explanations) > 1
    values = []
    for fit in explanations:
        value = words.interval(fit.bands["r0_last"], words.r0)
        values.append(f"{value} if {words.TRENDS[fit.trend]}" if several else value)
    text = (
        "R0 measures how fast malaria would spread among people with no immunity; above 1, it "
        f"persists. In the last year it was {words.listing(values)}."
    )
    if "r0_periodic_last" in first.bands:
        periodic = words.interval(first.bands["r0_periodic_last"], words.r0)
        text += f" Allowing for the seasons, {'the first' if several else 'it'} is {periodic}."
    return text + _across([first, *others], "r0_last", words.r0)


def certainty(fit: Assessment) -> str:
    """What the figures rest on, and what would improve them."""
    evidence = fit.identifiability.evidence
    if "reporting" in evidence:
        share = words.interval(fit.bands["reporting_last"], words.percent)
        origin = _REPORTING_VERDICTS[evidence["reporting"].verdict]
    else:
        share = words.percent(fit.median("reporting_last"))
        origin = "follows from the config"
    basis = f"The figures rest on the share of cases reported, {share}, which {origin}."
    return f"{basis} {_R0_VERDICTS[evidence['r0_last'].verdict]} {best_measurement(fit)}"
