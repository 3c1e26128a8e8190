"""The first screen's sentences that only a model with ages can give."""

from malariafit.analyse.assessment import Assessment
from malariafit.report import words

_DATA = {
    "positivity": "the share of tests that were positive",
    "ages": "the cases' ages",
    "surveys": "household surveys",
}


def _share(fit: Assessment, quantity: str) -> str:
    return words.interval(fit.bands[f"{quantity}_last"], words.percent)


def infections(fit: Assessment) -> str:
    """Prevalence in children, and the bites behind it."""
    return (
        " A survey of children aged 6 to 59 months would have found parasites in "
        f"{_share(fit, 'microscopy_6_59_months')} by microscopy, or "
        f"{_share(fit, 'rdt_6_59_months')} by rapid test. An adult had about "
        f"{words.interval(fit.bands['eir_last'])} infectious bites a year."
    )


def spread(fit: Assessment) -> str:
    """R0, as the field quotes it."""
    return (
        f"R0 was {words.interval(fit.bands['r0_cycle_last'], words.cycle_r0)} in the last year. It "
        "is per cycle, person to person: the number that one person would infect, through "
        "mosquitoes, if nobody were immune. Above 1, malaria persists."
    )


def beside(fit: Assessment, simple: Assessment) -> str:
    """A simple model's figures, and why they differ."""
    who = "The thesis's model" if simple.model == "seirs_sei" else f"The model “{simple.title}”"
    lower = all(simple.bands[q][0] < fit.bands[q][0] for q in ("r0_cycle_last", "prevalence_last"))
    effect = "so it runs lower" if lower else "so it reads the same counts differently"
    return (
        f"{who} gives an R0 per cycle of {words.interval(simple.bands['r0_cycle_last'], words.r0)}"
        f", and a prevalence at all ages of {_share(simple, 'prevalence')}, against "
        f"{_share(fit, 'prevalence')} here. It lacks the immunity that builds over a lifetime and "
        f"hides long infections from clinics, {effect}."
    )


def basis(fit: Assessment) -> str:
    """What the figures rest on."""
    used = words.listing(["the case counts", *(_DATA[k] for k in fit.setup.fitted if k in _DATA)])
    return (
        f"The figures come from the model “{fit.title}”, fitted to {used}. They rest on the share "
        f"of fevers that are tested and reported, {_share(fit, 'reporting')}, and on how common "
        "other fevers are. Routine data say little about either."
    )
