"""How many fell ill in the last year, reported or not."""

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.identifiability import INFORMED
from malariafit.analyse.summaries import last_year_cases, true_cases
from malariafit.model.protocol import Gives
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.blocks import Answer


def answer(place: Place, fit: Assessment) -> Answer:
    """The episodes, beside the cases that were reported."""
    count, complete = last_year_cases(place.cases)
    episodes = true_cases(place, fit.bands["incidence_last"])
    sentence = f"{count:,.0f} cases were reported"
    if not complete:
        sentence += " in the periods with a usable count"
    if _other_fevers_matter(fit, episodes_are_fewer=episodes[0] < count):
        share = words.percent(fit.median("other_fever_share_last"))
        sentence += f", but the model takes {share} of confirmed cases to be other fevers"
        if episodes[0] < count and "catchment" in fit.parameters:
            sentence += ", and allows for patients from elsewhere"
    else:
        evidence = fit.identifiability.evidence.get("reporting")
        is_known = evidence is not None and evidence.verdict == INFORMED
        basis = "allows for" if is_known else "rests on assumptions about"
        sentence += f"; the estimate {basis} unreported cases"
        if Gives.OTHER_FEVERS in fit.gives:
            sentence += " and other fevers"
    return Answer.of_band(
        "How much malaria is there?",
        episodes,
        words.rounded,
        unit=f"episodes of malaria in {words.last_year(place.cases)}",
        sentence=f"{sentence}.",
        section="level",
    )


def in_full(place: Place, fit: Assessment) -> str:
    """The same, with what the estimate allows for."""
    count, complete = last_year_cases(place.cases)
    reported = f"In {words.last_year(place.cases)}, {count:,.0f} cases were reported"
    allowance = "those that go unreported"
    episodes = true_cases(place, fit.bands["incidence_last"])
    estimate = words.interval(episodes)
    if Gives.OTHER_FEVERS in fit.gives:
        allowance += ", and for other fevers in people who carry parasites"
        estimate += " episodes of malaria"
    if not complete:
        reported += ", leaving out periods with no usable count"
        estimate += " in all"
    text = f"{reported}. Allowing for {allowance}, there were about {estimate}."
    return text + _other_fevers(fit, episodes_are_fewer=episodes[0] < count)


def _other_fevers_matter(fit: Assessment, episodes_are_fewer: bool) -> bool:
    """Where they are most of the cases, or leave fewer episodes than reports, that needs saying."""
    if Gives.OTHER_FEVERS not in fit.gives:
        return False
    return episodes_are_fewer or fit.median("other_fever_share_last") >= 0.5


def _other_fevers(fit: Assessment, episodes_are_fewer: bool) -> str:
    if not _other_fevers_matter(fit, episodes_are_fewer):
        return ""
    share = words.interval(fit.bands["other_fever_share_last"], words.percent)
    text = f" The model takes {share} of the confirmed cases to be such fevers"
    if not episodes_are_fewer:
        return f"{text}."
    if "catchment" in fit.parameters:
        text += ", and allows for patients from elsewhere"
    return f"{text}, which is why the episodes are fewer than the cases reported."
