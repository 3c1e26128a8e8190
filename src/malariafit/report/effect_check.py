"""What the comparison with trials and campaigns found. benchmarks/effects.py writes its table."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

SCORES = Path(__file__).with_name("effect_scores.csv")
TRIALS, NET_CAMPAIGNS, SPRAYING_CAMPAIGNS = "trials", "net campaigns", "spraying campaigns"


@dataclass(frozen=True)
class EffectScore:
    """`griffin` against one kind of evidence. Ratios are with a measure over without it: of
    prevalence in trials, and of cases in the year after a campaign."""

    studies: int
    observed: float
    expected: float
    contrasts: int
    inside: int  # of those, in an interval whose size was measured without their study

    @property
    def falls(self) -> str:
        """Such as "25% where the model expected 71%"."""
        return f"{1 - self.observed:.0%} where the model expected {1 - self.expected:.0%}"

    @property
    def held(self) -> str:
        """Such as "41 of 56"."""
        return f"{self.inside} of {self.contrasts}"


@cache
def effect_scores() -> dict[str, EffectScore]:
    """By the kind of evidence."""
    adapter = TypeAdapter(EffectScore)
    with SCORES.open(encoding="utf-8") as file:
        return {row["evidence"]: adapter.validate_python(row) for row in csv.DictReader(file)}


def effect_verdict() -> str:
    """A sentence without its full stop."""
    if all(score.observed > score.expected for score in effect_scores().values()):
        return "Nets and spraying have done less than this model expects"
    return "Nets and spraying have not done as this model expects"


def effect_warning() -> str:
    """The verdict and its evidence, without the last full stop."""
    falls = effect_scores()[NET_CAMPAIGNS].falls
    return (
        f"{effect_verdict()}: after Uganda's net campaigns, cases fell by {falls}. "
        "The intervals allow for such misses"
    )


def effect_check() -> str:
    """A paragraph on how the model's effects did, and how often their intervals held."""
    scores = effect_scores()
    trials = scores[TRIALS]
    nets = scores[NET_CAMPAIGNS]
    spraying = scores[SPRAYING_CAMPAIGNS]
    return (
        f"In a separate test on {trials.studies} trials of nets and spraying, prevalence typically "
        f"fell by {trials.falls}. In Uganda's districts, cases in the year after a campaign of "
        f"nets fell by {nets.falls}, and after a new insecticide by {spraying.falls}. The "
        "intervals here are widened by the size of those misses, and the middle figures are not "
        f"corrected. Such intervals held {trials.held} results of the trials, {nets.held} of the "
        f"net campaigns, and {spraying.held} of the spraying."
    )
