"""Parameters by what they are, for charts and sentences. Result files keep the config's names."""

from collections.abc import Mapping
from typing import Protocol

from malariafit.analyse.sensitivity.study import DUMMY
from malariafit.model.protocol import DRIVER
from malariafit.report import words

_NOT_DECLARED = {DRIVER: "number of mosquitoes per person", DUMMY: "dummy, which does nothing"}
# Meanings that are too long for a chart, or that lean on the line above them in their model's file.
# They are found by meaning, since a user's model may give a built-in name to something else.
SHORTER = {
    "a carrier's infectiousness relative to a case's": "infectiousness of carriers",
    "blood meals that a mosquito takes": "mosquito feeding rate",
    "chance that a bite infects a person with no immunity": "chance of infection, if not immune",
    "chance that a bite on a subpatent infection does": "infectiousness of hidden infections",
    "chance that a bite on a treated case does": "infectiousness of treated cases",
    "chance that a bite on an untreated case infects the mosquito": (
        "infectiousness of untreated cases"
    ),
    "chance that an infection causes illness with no immunity": "chance of illness, if not immune",
    "chance that an infectious bite infects a person": "chance that a bite infects a person",
    "chance that biting an infectious person infects a mosquito": (
        "chance that a bite infects a mosquito"
    ),
    "clinical immunity that has half its effect": "immunity needed against illness",
    "correlation of the cases' scatter from one period to the next": "persistence of the scatter",
    "death rate from malaria while infectious": "death rate from malaria",
    "death rate from other causes (used only in a fit)": "death rate from other causes",
    "odds of a positive rapid test, over those of positive microscopy": (
        "rapid tests' excess over microscopy"
    ),
    "parasite-suppressing immunity that has half its effect": "immunity needed against parasites",
    "people who use the place's clinics, over its population": "clinics' catchment",
    "power of tests per head to which reporting is proportional": "effect of testing on reporting",
    "rate at which a mosquito bites people": "mosquito biting rate",
    "rate at which carriers clear their infection": "rate of recovery of carriers",
    "rate at which infected mosquitoes become infectious": "incubation rate in mosquitoes",
    "rate at which infected people become infectious": "incubation rate in people",
    "rate at which infection falls below microscopy's limit": "rate at which infections fade",
    "rate at which such infection clears": "rate at which hidden infections clear",
    "rate at which the infectious are treated": "rate of treatment",
    "rate of fevers that malaria does not cause": "rate of other fevers",
    "risk left to a protected person (0 is perfect protection)": "risk left to the protected",
    "scatter of case counts beyond Poisson": "scatter of case counts",
    "share of bites that fall on that group": "share of bites on the heavily bitten",
    "share of clinical episodes that are effectively treated": "share of episodes treated",
    "share of fevers that are tested and reported": "share of fevers reported",
    "share of people in the heavily bitten group": "share of people heavily bitten",
    "share of the recovered who become susceptible again": "share who become susceptible again",
    "share of those meals that are on people": "share of bites that are on people",
    "share of true cases that are reported": "share of cases reported",
    "time that an infected mosquito takes to become infectious": "incubation time in mosquitoes",
    "true odds of infection, over the model's": "model's error in prevalence",
    "variance between people of log relative biting": "unevenness of biting",
}


class Described(Protocol):
    @property
    def meaning(self) -> str: ...


def in_words(name: str, parameters: Mapping[str, Described]) -> str:
    """A phrase that can follow "the", for one of a model's `parameters` or for another quantity."""
    meaning = parameters[name].meaning if name in parameters else ""
    if not meaning:
        return _NOT_DECLARED.get(name) or words.name(name).replace("_", " ")
    if sum(other.meaning == meaning for other in parameters.values()) > 1:
        return f"{meaning} ({name})"
    return SHORTER.get(meaning, meaning)


def as_label(name: str, parameters: Mapping[str, Described]) -> str:
    """The same, to stand alone."""
    return words.capitalised(in_words(name, parameters))
