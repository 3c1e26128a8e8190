"""What the comparison with national surveys found. benchmarks/surveys.py writes its table."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from malariafit.analyse.assessment import Assessment
from malariafit.report import words

SCORES = Path(__file__).with_name("survey_scores.csv")
CASES, TESTS, PREVIOUS = "cases", "cases and tests", "cases, tests and the previous survey"
# A model runs far too low if it typically gives under this share of what surveys find.
FAR_TOO_LOW = 1 / 3


@dataclass(frozen=True)
class SurveyScore:
    """One model's predictions of the surveys, from one set of `data`."""

    data: str
    surveys: int
    countries: int
    error: float  # the median factor between a prediction and its survey
    bias: float  # the median of a prediction over its survey
    inside: float  # the share of surveys inside the 95% interval

    @property
    def runs_far_too_low(self) -> bool:
        return self.bias < FAR_TOO_LOW

    def __str__(self) -> str:
        miss = f"out by a factor of {words.rounded(self.error)}"
        if self.runs_far_too_low:
            miss = f"{words.rounded(1 / self.bias)} times too low"
        return (
            f"In a separate test against {self.surveys} national survey results from "
            f"{self.countries} African countries, this model's prevalence from {self.data} was "
            f"typically {miss}, and its interval held {self.inside:.0%} of them."
        )


@cache
def survey_score(model: str, data: str = TESTS) -> SurveyScore | None:
    """None if that model was not tried with those data."""
    with SCORES.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["model"] == model and row["data"] == data:
                return TypeAdapter(SurveyScore).validate_python(row)
    return None


def survey_check(fit: Assessment) -> str:
    """A sentence on how this model did with data like this fit's, if it was tried."""
    data = CASES
    if "positivity" in fit.setup.fitted:
        data = PREVIOUS if "surveys" in fit.setup.fitted else TESTS
    return str(survey_score(fit.model, data) or "")


def can_be_quoted(model: str) -> bool:
    """Whether a model with no ages was tested against surveys, and did not run far too low."""
    score = survey_score(model)
    return score is not None and not score.runs_far_too_low


def simple_model_warning(model: str) -> str:
    """How far to trust a model that has no ages, going by its own score."""
    score = survey_score(model)
    if score is None:
        verdict = "It has not been tested against surveys, so do not quote it as an estimate."
    elif score.runs_far_too_low:
        verdict = (
            f"{score} Its prevalence and R0 run far below field measurements, so do not quote them "
            "as estimates."
        )
    else:
        verdict = f"{score} Those surveys were of children, and its own figure is for all ages."
    return (
        f"Unlike `griffin`, the model `{model}` has no ages and no immunity that builds over a "
        f"lifetime. {verdict}"
    )
