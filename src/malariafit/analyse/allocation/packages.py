"""The measures that a plan chooses from, the packages that they make, and the words for them.

The Snakefile reads this, so it does not load NumPy.
"""

import re
from collections.abc import Sequence
from itertools import product
from typing import Self

from pydantic import Field, model_validator

from malariafit.analyse.allocation.commodities import CommodityName
from malariafit.errors import suggestion
from malariafit.model.measures import Measure
from malariafit.model.products import PRODUCTS, Intervention
from malariafit.read.cells import words as w
from malariafit.read.cells.campaign_words import Meaning, meaning_of, was_not_done

NONE = "none"
TODAY = "today"
# A package has at most one measure of each, and names them in this order.
KINDS_IN_A_PLAN: tuple[Intervention, ...] = (
    "bed_nets",
    "indoor_spraying",
    "preventive_treatment",
    "vaccination",
    "faster_treatment",
)
_JOINTS = r"\s*(?:[+&;/]|,(?!\s*[sS]\b)|\b(?:and|et)\b)\s*"  # but not that of RTS,S
_NOTHING = ("", "0", NONE, "na", "no", "nothing", "nil", "aucun", "aucune", "nenhum", "ninguno")
_TREATMENT = ("treatment", "bettertreatment", "casemanagement", "iccm", "cm", "traitement")
_KEYS_NOT_IN_A_PLAN = ("efficacy", "scale_up_years", "half_life_years")


class PlanMeasure(Measure):
    """One that a plan can buy."""

    name: str = Field(min_length=1, max_length=40)

    @model_validator(mode="after")
    def _can_be_bought(self) -> Self:
        if self.intervention not in KINDS_IN_A_PLAN:
            raise ValueError(f"a plan has no price for {self.intervention}. Remove '{self.name}'.")
        unusable = [key for key in _KEYS_NOT_IN_A_PLAN if getattr(self, key) not in (None, 0)]
        if self.intervention == "vaccination" and self.ages:
            unusable.append("ages")
        if unusable:
            raise ValueError(f"'{self.name}' has `{unusable[0]}`, which a plan lacks. Remove it.")
        if not self.coverage:
            raise ValueError(f"'{self.name}' reaches nobody. Raise its `coverage`, or remove it.")
        if "+" in self.name or w.key(self.name) in (*_NOTHING, TODAY):
            raise ValueError(f"'{self.name}' would be mistaken in a package's name. Rename it.")
        return self

    @property
    def product_key(self) -> str | None:
        """As in `PRODUCTS`. It is the first of its kind, if the measure names none."""
        products = PRODUCTS.get(self.intervention, {})
        named = (key for key, each in products.items() if each == self.product_used)
        return next(named, next(iter(products), None))

    @property
    def commodities(self) -> tuple[CommodityName, ...]:
        """Those that it uses."""
        of_product: dict[str | None, CommodityName] = {
            "pyrethroid": "pyrethroid_net",
            "pbo": "pbo_net",
            "dual_active": "dual_active_net",
            "sp_aq": "chemoprevention_course",
            "r21": "r21_dose",
            "rtss": "rtss_dose",
        }
        if self.intervention == "faster_treatment":
            return "treatment_course", "rapid_test"
        if self.intervention == "indoor_spraying":
            return ("person_sprayed_for",)
        return (of_product[self.product_key],)


DEFAULT_MEASURES = (
    PlanMeasure(name="pyrethroid nets", intervention="bed_nets", coverage=0.8),
    PlanMeasure(name="PBO nets", intervention="bed_nets", product="pbo", coverage=0.8),
    PlanMeasure(
        name="dual-active nets", intervention="bed_nets", product="dual_active", coverage=0.8
    ),
    PlanMeasure(name="spraying", intervention="indoor_spraying", coverage=0.85),
    PlanMeasure(name="chemoprevention", intervention="preventive_treatment", coverage=0.8),
    PlanMeasure(name="vaccine", intervention="vaccination", coverage=0.7),
    PlanMeasure(name="better treatment", intervention="faster_treatment", coverage=0.3),
)
Names = frozenset[str]  # of measures


def choices(measures: Sequence[PlanMeasure]) -> list[list[PlanMeasure | None]]:
    """For each of `KINDS_IN_A_PLAN`: going without, and then each of its measures."""
    return [
        [None, *(measure for measure in measures if measure.intervention == kind)]
        for kind in KINDS_IN_A_PLAN
    ]


def all_packages(measures: Sequence[PlanMeasure]) -> list[tuple[PlanMeasure, ...]]:
    """Every combination of `choices`, of which the last varies fastest. The first is `NONE`."""
    return [tuple(filter(None, chosen)) for chosen in product(*choices(measures))]


def package_name(package: Sequence[PlanMeasure]) -> str:
    """As in plan.csv."""
    return " + ".join(measure.name for measure in package) or NONE


def parts_of(text: str, measures: Sequence[PlanMeasure]) -> list[Names]:
    """For each part of a text such as `PBO nets + IRS`, the measures that it can mean. `nets` can
    mean any net. Raises ValueError for a part that means none."""
    names = {w.key(measure.name) for measure in measures}
    parts: list[str] = []
    for piece in text.split("+"):
        parts += (
            [piece] if w.key(piece) in (*names, *_NOTHING) else re.split(_JOINTS, piece, flags=re.I)
        )
    return [
        _meant_by(part, measures)
        for part in parts
        if w.key(part) in names or not (w.key(part) in _NOTHING or was_not_done(part))
    ]


def _meant_by(word: str, measures: Sequence[PlanMeasure]) -> Names:
    if named := [measure.name for measure in measures if w.key(measure.name) == w.key(word)]:
        return frozenset(named)
    kinds = {_meaning(each).intervention for each in w.words(word)} - {None}
    if len(kinds) > 1:
        raise ValueError(f"'{word.strip():.60}' names several measures. Put + between them.")
    intervention, product_key = _meaning(word)
    names = frozenset(
        measure.name
        for measure in measures
        if measure.intervention == intervention and product_key in (None, measure.product_key)
    )
    if not names:
        mend = suggestion(word.strip(), [measure.name for measure in measures])
        raise ValueError(f"'{word.strip():.60}' is not one of `planning.measures`. {mend}")
    return names


def _meaning(word: str) -> Meaning:
    return Meaning("faster_treatment", None) if w.key(word) in _TREATMENT else meaning_of(word, "")


def has_parts(package: Sequence[PlanMeasure], parts: Sequence[Names]) -> bool:
    """Whether it has one of the measures of every part."""
    return all(any(measure.name in part for measure in package) for part in parts)
