"""What would help most, by the headline fit: as an answer led by a figure, and in full."""

from collections.abc import Container
from statistics import fmean

from malariafit.analyse.scenarios.results import Appraisal, CredibleInterval, Outcome
from malariafit.model.protocol import Gives
from malariafit.report.blocks import Answer
from malariafit.report.effect_check import effect_verdict, effect_warning
from malariafit.report.scenarios.phrases import share, stated, years
from malariafit.report.words import interval, rounded

QUESTION = "What would help most?"
_NONE_AVERTS = "None of the scenarios averts any cases at its coverage."
# A smaller rise in cases than this is not called a rebound.
NOTABLE_REBOUND = 0.01
# Lost immunity, and the ups and downs of years, can explain cases of up to this many times as many.
NOTABLE_OVERSHOOT = 1.5


def median_averted(outcome: Outcome) -> float:
    """The share of cases at all ages, by which scenarios are ranked."""
    return outcome.intervals["share_averted"].median


def _as_rise(averted: CredibleInterval) -> CredibleInterval:
    return CredibleInterval(median=-averted.median, lower=-averted.upper, upper=-averted.lower)


def _usable(fit: Appraisal) -> list[Outcome]:
    return [outcome for outcome in fit.outcomes if not outcome.obstacle]


def _withdrawals(fit: Appraisal) -> list[Outcome]:
    return [outcome for outcome in _usable(fit) if outcome.withdrawn]


def _rivals(fit: Appraisal) -> tuple[list[Outcome], str]:
    """The scenarios that are ranked, and how they were tried."""
    additions = [outcome for outcome in _usable(fit) if not outcome.withdrawn]
    # A combination outdoes its parts as a matter of course, which would answer nothing.
    singles = [outcome for outcome in additions if len(outcome.measures) == 1]
    if 1 < len(singles) < len(additions):
        return singles, "tried singly"
    return additions, "tried"


def no_advice(fit: Appraisal) -> str:
    """Why the scenarios say nothing, if they do not."""
    if not fit.converged:
        return "The fit has not converged, so its scenarios should not guide a decision."
    if not _usable(fit):
        return "This model gives no numbers for the scenarios asked for."
    return ""


def answer(fit: Appraisal, failed: Container[str] = ()) -> Answer:
    """The scenario that averts most or, if all are withdrawals, the one that costs most.

    `failed` has the interventions that did clearly worse in this place than the model expected.
    """
    section = "scenario_effects"
    if reason := no_advice(fit):
        return Answer(QUESTION, "Not known", reason, section=section)
    rivals, tried = _rivals(fit)
    caveat = _caveat(fit, in_short=True)
    if not rivals:
        worst = min(_withdrawals(fit), key=median_averted)
        return Answer.of_band(
            "What would stopping cost?",
            _as_rise(worst.intervals["share_averted"]),
            lambda rise: f"{rise:+,.0%}",
            unit=f"cases over {years(fit.years)} under “{worst.name}”",
            sentence=f"{caveat}.",
            section=section,
            in_doubt=any(intervention in failed for intervention in worst.withdrawn),
        )
    best = max(rivals, key=median_averted)
    if median_averted(best) <= 0:
        return Answer(QUESTION, "None", _NONE_AVERTS, section=section)
    sentence = caveat
    if len(rivals) > 1:
        ranking = f"That is the most of {len(rivals)} {tried}, at the coverages chosen"
        sentence = f"{ranking}; {caveat[0].lower()}{caveat[1:]}"
    return Answer.of_band(
        QUESTION,
        best.intervals["share_averted"],
        share,
        unit=f"of cases averted in {years(fit.years)} by {_with_coverage(best)}",
        sentence=f"{sentence}.",
        section=section,
        in_doubt=any(measure.intervention in failed for measure in best.measures),
    )


def chart_cautions(fit: Appraisal) -> list[str]:
    """What a reader of the chart of all scenarios must know, in sentences."""
    rivals, _ = _rivals(fit)
    sentences = []
    if rivals and fit.baseline.harm:
        best = max(rivals, key=_median_dalys)
        if best is not max(rivals, key=median_averted) and _median_dalys(best) > 0:
            sentences.append(f"“{best.name}” saves most years of healthy life (DALYs).")
    return [*sentences, *_overshoot(fit, _withdrawals(fit)), f"{_caveat(fit)}."]


def what_would_help(fit: Appraisal) -> str:
    """The advice in full."""
    if reason := no_advice(fit):
        return reason
    rivals, tried = _rivals(fit)
    sentences = []
    if rivals:
        sentences.append(_leader(fit, rivals, tried))
        sentences += _most_dalys(fit, rivals)
    if withdrawals := _withdrawals(fit):
        sentences.append(_withdrawal(fit, min(withdrawals, key=median_averted)))
        sentences += _overshoot(fit, withdrawals)
    caveat = _caveat(fit)
    if len(rivals) > 1:
        caveat += ", and the order depends on the coverages chosen"
    sentences.append(f"{caveat}.")
    return " ".join(sentences)


def _with_coverage(outcome: Outcome) -> str:
    if len(outcome.measures) == 1:
        return f"“{outcome.name}” at {stated(outcome.measures[0].coverage)} extra coverage"
    return f"“{outcome.name}”"


def _median_dalys(outcome: Outcome) -> float:
    return outcome.intervals["dalys_averted"].median


def _leader(fit: Appraisal, rivals: list[Outcome], tried: str) -> str:
    best = max(rivals, key=median_averted)
    if median_averted(best) <= 0:
        return _NONE_AVERTS
    name = _with_coverage(best)
    if len(rivals) == 1:
        text = f"The scenario {name} averts"
    else:
        text = f"Of the {len(rivals)} {tried}, {name} averts most:"
    text += f" {interval(best.intervals['share_averted'], share)} of cases in {years(fit.years)}"
    if under_5 := best.intervals.get("share_averted_under_5"):
        text += f", and {interval(under_5, share)} in children under 5"
    return text + "."


def _most_dalys(fit: Appraisal, rivals: list[Outcome]) -> list[str]:
    """A sentence, if the model has severe malaria and a scenario averts any of its harm."""
    if not fit.baseline.harm:
        return []
    best = max(rivals, key=_median_dalys)
    if _median_dalys(best) <= 0:
        return []
    deaths, dalys = (interval(best.intervals[f"{kind}_averted"]) for kind in ("deaths", "dalys"))
    if len(rivals) == 1:
        text = "It averts"
    elif best is max(rivals, key=median_averted):
        text = "It also saves most years of healthy life (DALYs), by averting"
    else:
        text = f"But “{best.name}” saves most years of healthy life (DALYs), by averting"
    scale = "" if fit.deaths_are_scaled else ", on the model's own scale"
    return [f"{text} {deaths} deaths and {dalys} DALYs{scale}."]


def _withdrawal(fit: Appraisal, outcome: Outcome) -> str:
    averted = outcome.intervals["share_averted"]
    if averted.median > 0:
        return f"“{outcome.name}” averts {interval(averted, share)}."
    rise = interval(_as_rise(averted), lambda value: f"{value:,.0%}")
    return f"Under “{outcome.name}”, cases over {years(fit.years)} rise by {rise}."


def _overshoot(fit: Appraisal, withdrawals: list[Outcome]) -> list[str]:
    """A sentence, if the end of spraying is said to bring far more cases than there were before it
    began. Where spraying did less than the model gives it, the model infers too many mosquitoes."""
    before = fit.in_place.unsprayed_rate
    for outcome in withdrawals:
        if before is None or outcome.withdrawn != ["indoor_spraying"] or outcome.measures:
            continue
        last_year = fmean(month.median for month in outcome.incidence[-12:])
        if last_year > NOTABLE_OVERSHOOT * before:
            return [
                "The rise without spraying is probably overstated here: the model ends at "
                f"{rounded(last_year)} reported cases per 1,000 a year, and before spraying began "
                f"there were at most {rounded(before)}."
            ]
    return []


def _caveat(fit: Appraisal, in_short: bool = False) -> str:
    """How far to trust the figures, as a sentence without its full stop."""
    if Gives.PRODUCTS not in fit.gives:
        return "A simple model promises more than trials have found"
    tried = {measure.intervention for outcome in fit.outcomes for measure in outcome.measures}
    if tried & {"bed_nets", "indoor_spraying"}:
        return effect_verdict() if in_short else effect_warning()
    return "These figures rest on effects from other places"


def rebounds(fit: Appraisal) -> list[str]:
    """A sentence for each added measure that may leave older children with more cases."""
    sentences = []
    for outcome in fit.outcomes:
        averted = outcome.intervals.get("share_averted_5_15_last_year")
        if averted and not outcome.withdrawn and averted.lower < -NOTABLE_REBOUND:
            change = interval(_as_rise(averted), lambda value: f"{value:+.1%}")
            sentences.append(
                f"Under “{outcome.name}” their cases in the last year change by {change}."
            )
    return sentences
