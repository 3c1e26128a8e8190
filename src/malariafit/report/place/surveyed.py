"""The answers of a model that gives what a household survey would find."""

from collections.abc import Sequence

from malariafit.analyse.assessment import Assessment
from malariafit.report import words
from malariafit.report.blocks import Answer
from malariafit.report.fit.evidence import best_measurement
from malariafit.report.survey_check import survey_check


def _share(fit: Assessment, quantity: str) -> str:
    return words.interval(fit.bands[f"{quantity}_last"], words.percent)


def prevalence_answer(fit: Assessment) -> Answer:
    """In children, and whether any survey stands behind it."""
    if fit.resampling or "surveys" in fit.setup.fitted:
        basis = "both figures draw on household surveys"
    else:
        basis = "no survey stands behind either figure"
    return Answer.of_band(
        "How common is infection?",
        fit.bands["microscopy_6_59_months_last"],
        words.percent,
        unit="of children aged 6 to 59 months, by microscopy",
        sentence=f"Rapid tests would find {_share(fit, 'rdt_6_59_months')}; {basis}.",
        section="level",
        in_doubt=fit.course.overreaches,
    )


def r0_answer(fit: Assessment, simple_models: Sequence[Assessment]) -> Answer:
    """Per cycle, beside that of the first simple model."""
    sentence = "Above 1, malaria persists"
    if simple_models:
        simple = words.interval(simple_models[0].bands["r0_cycle_last"], words.cycle_r0)
        sentence += f"; a simple model, with no lifelong immunity, gives {simple}"
    return Answer.of_band(
        "How firmly is it established?",
        fit.bands["r0_cycle_last"],
        words.cycle_r0,
        unit="people infected by one case if nobody were immune (R0)",
        sentence=f"{sentence}.",
        section="course",
        in_doubt=fit.course.overreaches or fit.adequacy.ceiling.pressed,
    )


def prevalence(fit: Assessment) -> str:
    """In children, with the bites behind it."""
    return (
        "A survey of children aged 6 to 59 months would have found parasites in "
        f"{_share(fit, 'microscopy_6_59_months')} by microscopy, or "
        f"{_share(fit, 'rdt_6_59_months')} by rapid test. An adult had about "
        f"{words.interval(fit.bands['eir_last'])} infectious bites a year."
    )


def r0(fit: Assessment) -> str:
    """As the field quotes it."""
    return (
        f"R0 was {words.interval(fit.bands['r0_cycle_last'], words.cycle_r0)} in the last year. It "
        "is per cycle, person to person: the number that one person would infect, through "
        "mosquitoes, if nobody were immune. Above 1, malaria persists."
    )


def beside(fit: Assessment, simple: Assessment) -> str:
    """A simple model's figures, and why they differ."""
    lower = all(
        simple.median(name) < fit.median(name) for name in ("r0_cycle_last", "prevalence_last")
    )
    effect = "so it runs lower" if lower else "so it reads the same counts differently"
    return (
        f"The model “{simple.title}” gives an R0 per cycle of "
        f"{words.interval(simple.bands['r0_cycle_last'], words.cycle_r0)}, and a prevalence at all "
        f"ages of {_share(simple, 'prevalence')}, against {_share(fit, 'prevalence')} here. It "
        f"lacks the immunity that builds over a lifetime, {effect}."
    )


def certainty(fit: Assessment) -> str:
    """What the figures rest on, how such figures have fared, and what would improve them."""
    data = words.listing(list(fit.setup.fitted.values()))
    reporting = f"the share of fevers that are tested and reported, {_share(fit, 'reporting')}"
    if fit.resampling:
        basis = (
            ", and then pooled with household surveys. The episodes and bites also rest "
            f"on {reporting}, of which the data say little."
        )
    else:
        basis = (
            f". They rest on {reporting}, and on how common other fevers are. Routine data say "
            f"little about either. {survey_check(fit)}"
        )
    return (
        f"The figures come from the model “{fit.title}”, fitted to {data}{basis} "
        f"{best_measurement(fit)}"
    )
