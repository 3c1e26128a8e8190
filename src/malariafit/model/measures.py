"""A measure of control, as a programme states it: an intervention, its coverage and its timing.

The Snakefile reads this, so it does not load NumPy.
"""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from malariafit.ages import EVERYONE, Band, band_of
from malariafit.model.products import (
    ALIASES,
    PRODUCTS,
    VACCINATED_AT,
    Drug,
    Intervention,
    Product,
    Vaccine,
)
from malariafit.read.cells.month_names import Month
from malariafit.yamlfile import Strict

CHEMOPREVENTION_AGES = "3-59 months"
CHEMOPREVENTION_ROUNDS = 4
# The interventions to which each of these keys can belong.
_INTERVENTIONS_OF_KEY = {
    "product": tuple(PRODUCTS),
    "ages": ("preventive_treatment", "vaccination"),
    "rounds": ("preventive_treatment",),
    "month": ("preventive_treatment", "indoor_spraying"),
    "resistance": ("bed_nets",),
}


@dataclass(frozen=True)
class Kind:
    """An intervention. Its efficacy is the direct effect where it is used, never a trial's fall
    in cases across a community: the model works that out, and would count it twice."""

    label: str
    covers: str  # what its coverage is a share of
    cuts: str  # what its efficacy is the cut in
    efficacy: float
    source: str = "assumed"


KINDS: dict[Intervention, Kind] = {
    "bed_nets": Kind(label="bed nets", covers="people", cuts="bites on a user", efficacy=0.4),
    "indoor_spraying": Kind(
        label="indoor spraying", covers="homes", cuts="a mosquito's length of life", efficacy=0.3
    ),
    "larval_control": Kind(
        label="larval control", covers="breeding sites", cuts="mosquitoes emerging", efficacy=0.5
    ),
    "faster_treatment": Kind(
        label="faster treatment", covers="cases", cuts="the time a case is infectious", efficacy=0.5
    ),
    "preventive_treatment": Kind(
        label="preventive treatment",
        covers="people of all ages, all year",
        cuts="a recipient's risk of infection",
        efficacy=0.88,
        source="Cairns et al. (2021), PLoS Med 18: e1003727, for clinical malaria in children "
        "within 28 days of a course; assumed to hold for infection at all ages",
    ),
    "vaccination": Kind(
        label="vaccination",
        covers="people of all ages",
        cuts="a recipient's risk of infection",
        efficacy=0.46,
        source="RTS,S Clinical Trials Partnership (2014), PLoS Med 11: e1001685, for clinical "
        "malaria in children over 18 months; assumed to hold for infection at all ages, and to be "
        "kept up",
    ),
}


def _share(value: Any) -> float:
    text = str(value).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ValueError(f"'{text:.40}' is not a share. Write it like 50% or 0.5.") from None
    if 1 < share <= 100 and not text.endswith("%"):
        raise ValueError(f"{text} is more than 1. Write {text}% or {share / 100:g}.")
    if not 0 <= share <= 1:
        raise ValueError(f"{text} is not a share. Give one from 0% to 100%.")
    return share


Share = Annotated[float, BeforeValidator(_share)]


def _checked_band(label: str) -> str:
    band_of(label)
    return label


def _product(intervention: Intervention, name: str) -> Product:
    known = PRODUCTS.get(intervention, {})
    wanted = re.sub("[^a-z0-9]", "", name.lower())
    for key, product in known.items():
        if wanted in (key.replace("_", ""), *ALIASES[key]):
            return product
    raise ValueError(
        f"'{name:.40}' is not a product of {intervention}. Choose from {', '.join(known)}."
    )


def _default_product(intervention: Intervention) -> Product:
    return next(iter(PRODUCTS[intervention].values()))


class MeasureTerms(Strict):
    """The optional keys of a measure, which a scenario can have too."""

    efficacy: Share | None = None
    source: str = ""
    product: str | None = None
    ages: Annotated[str, AfterValidator(_checked_band)] | None = None
    rounds: int | None = Field(None, ge=1, le=12)
    month: Month | None = None
    resistance: Share | None = None
    start_years: float = Field(0, ge=0, le=50)  # after the data end
    scale_up_years: float = Field(0, ge=0, le=50)
    half_life_years: float | None = Field(None, ge=0.05)


class Measure(MeasureTerms):
    """One intervention. Its coverage comes on top of the control already in place."""

    intervention: Intervention
    coverage: Share

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        for key, interventions in _INTERVENTIONS_OF_KEY.items():
            if getattr(self, key) is not None and self.intervention not in interventions:
                raise ValueError(f"`{key}` is only for {' and '.join(interventions)}. Remove it.")
        if self.product:
            _product(self.intervention, self.product)
        for key in ("product", "resistance"):
            if self.efficacy is not None and getattr(self, key) is not None:
                raise ValueError(f"`efficacy` replaces the effect that `{key}` sets. Keep one.")
        return self

    @property
    def product_used(self) -> Product | None:
        """For a model that takes products. Nets and spraying have one unless an efficacy stands
        in its place. Drugs have one if they are given in rounds."""
        if self.product:
            return _product(self.intervention, self.product)
        if self.intervention in ("bed_nets", "indoor_spraying") and self.efficacy is None:
            return _default_product(self.intervention)
        if self.intervention == "preventive_treatment" and (self.rounds or self.month):
            return _default_product(self.intervention)
        return None

    @property
    def band(self) -> Band:
        """The ages that it reaches. For a vaccine, those who get it at the start."""
        if self.ages:
            return band_of(self.ages)
        if isinstance(self.product_used, Drug):
            return band_of(CHEMOPREVENTION_AGES)
        if isinstance(self.product_used, Vaccine):
            return VACCINATED_AT, VACCINATED_AT
        return EVERYONE

    @property
    def rounds_used(self) -> int:
        """The months of the year that it covers."""
        if self.rounds:
            return self.rounds
        return CHEMOPREVENTION_ROUNDS if isinstance(self.product_used, Drug) else 12

    @property
    def efficacy_used(self) -> float:
        """The one given, or else the intervention's default, from 0 to 1."""
        return KINDS[self.intervention].efficacy if self.efficacy is None else self.efficacy

    @property
    def efficacy_source(self) -> str:
        """Where `efficacy_used` comes from."""
        if self.source:
            return self.source
        return KINDS[self.intervention].source if self.efficacy is None else "assumed"
