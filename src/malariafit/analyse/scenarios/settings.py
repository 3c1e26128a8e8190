"""Scenarios and planning, in a programme's terms. Light to import: the Snakefile reads it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    ValidationError,
    field_validator,
    model_validator,
)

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

BASELINE = "baseline"
BEST_MIX = "best mix for the budget"
CURED = 0.95  # by artemether-lumefantrine, in the R package malariasimulation
CHEMOPREVENTION_AGES, CHEMOPREVENTION_ROUNDS = "3-59 months", 4
# The interventions to which each of these keys can belong.
_OWNERS = {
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
    covers: str
    cuts: str
    efficacy: float
    source: str = "assumed"

    @property
    def efficacy_with_ages(self) -> float:
        """To a model with ages, faster treatment cures cases that would have gone untreated."""
        return CURED if self is KINDS["faster_treatment"] else self.efficacy


KINDS: dict[Intervention, Kind] = {
    "bed_nets": Kind("bed nets", "people", "bites on a user", 0.4),
    "indoor_spraying": Kind("indoor spraying", "homes", "a mosquito's length of life", 0.3),
    "larval_control": Kind("larval control", "breeding sites", "mosquitoes emerging", 0.5),
    "faster_treatment": Kind("faster treatment", "cases", "the time a case is infectious", 0.5),
    "preventive_treatment": Kind(
        "preventive treatment",
        "people of all ages, all year",
        "a recipient's risk of infection",
        0.88,
        "Cairns et al. (2021), PLoS Med 18: e1003727, for clinical malaria in children within "
        "28 days of a course; assumed to hold for infection at all ages",
    ),
    "vaccination": Kind(
        "vaccination",
        "people of all ages",
        "a recipient's risk of infection",
        0.46,
        "RTS,S Clinical Trials Partnership (2014), PLoS Med 11: e1001685, for clinical malaria in "
        "children over 18 months; assumed to hold for infection at all ages, and to be kept up",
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


def _band(label: str) -> str:
    band_of(label)
    return label


def _product(intervention: Intervention, name: str) -> Product:
    known, wanted = PRODUCTS.get(intervention, {}), re.sub("[^a-z0-9]", "", name.lower())
    for key, product in known.items():
        if wanted in (key.replace("_", ""), *ALIASES[key]):
            return product
    raise ValueError(
        f"'{name:.40}' is not a product of {intervention}. Choose from {', '.join(known)}."
    )


class _Terms(Strict):
    efficacy: Share | None = None
    source: str = ""
    product: str | None = None
    ages: Annotated[str, AfterValidator(_band)] | None = None
    rounds: int | None = Field(None, ge=1, le=12)
    month: Month | None = None
    resistance: Share | None = None
    start_years: float = Field(0, ge=0, le=50)  # after the data end
    scale_up_years: float = Field(0, ge=0, le=50)
    half_life_years: float | None = Field(None, ge=0.05)


class Measure(_Terms):
    """One intervention. Its coverage comes on top of the control already in place."""

    intervention: Intervention
    coverage: Share

    @model_validator(mode="after")
    def _keys_suit(self) -> Self:
        for key, owners in _OWNERS.items():
            if getattr(self, key) is not None and self.intervention not in owners:
                raise ValueError(f"`{key}` is only for {' and '.join(owners)}. Remove it.")
        if self.product:
            _product(self.intervention, self.product)
        for key in ("product", "resistance"):
            if self.efficacy is not None and getattr(self, key) is not None:
                raise ValueError(f"`efficacy` replaces the effect that `{key}` sets. Keep one.")
        return self

    @property
    def product_used(self) -> Product | None:
        """What a model with ages uses. Nets and spraying have a product unless an efficacy stands
        in its place. Drugs have one if they are given in rounds."""
        if self.product:
            return _product(self.intervention, self.product)
        vectors = self.intervention in ("bed_nets", "indoor_spraying") and self.efficacy is None
        seasonal = self.intervention == "preventive_treatment" and (self.rounds or self.month)
        return next(iter(PRODUCTS[self.intervention].values())) if vectors or seasonal else None

    @property
    def band(self) -> Band:
        """The ages that it reaches. For a vaccine, those who get it at the start."""
        if self.ages:
            return band_of(self.ages)
        if isinstance(self.product_used, Drug):
            return band_of(CHEMOPREVENTION_AGES)
        return (VACCINATED_AT,) * 2 if isinstance(self.product_used, Vaccine) else EVERYONE

    @property
    def rounds_used(self) -> int:
        """The months of the year that it covers."""
        return self.rounds or (
            CHEMOPREVENTION_ROUNDS if isinstance(self.product_used, Drug) else 12
        )

    @property
    def efficacy_used(self) -> float:
        """The one given, or else the intervention's default, from 0 to 1."""
        return KINDS[self.intervention].efficacy if self.efficacy is None else self.efficacy

    @property
    def efficacy_source(self) -> str:
        """Where `efficacy_used` comes from."""
        usual = KINDS[self.intervention].source if self.efficacy is None else "assumed"
        return self.source or usual


class Scenario(_Terms):
    """Either the keys of one measure, or several measures under `combine`. With either or with
    neither, it can `withdraw` control that is in place, from when it starts."""

    name: str = Field(min_length=1, max_length=80)
    intervention: Intervention | None = None
    coverage: Share | None = None
    combine: tuple[Measure, ...] = ()
    withdraw: tuple[Intervention, ...] = ()

    @field_validator("withdraw", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.name.casefold() in (BASELINE, BEST_MIX):
            raise ValueError(
                f"'{self.name}' is a name that the results already use. Choose another name."
            )
        given = self.model_dump(exclude={"name", "combine", "withdraw"}, exclude_defaults=True)
        if self.combine and given:
            key = next(iter(given))
            raise ValueError(f"'{self.name}' has `{key}` beside `combine`. Move it into an entry.")
        if self.combine or self.withdraw and set(given) <= {"start_years"}:
            return self
        for key in ("intervention", "coverage"):
            if key not in given:
                raise ValueError(f"'{self.name}' has no `{key}`. Add it.")
        try:
            Measure(**given)
        except ValidationError as fault:
            raise ValueError(fault.errors()[0]["msg"].removeprefix("Value error, ")) from None
        return self

    @property
    def start(self) -> float:
        """When the first thing happens, in years after the data end."""
        return min((measure.start_years for measure in self.measures), default=self.start_years)

    @property
    def measures(self) -> tuple[Measure, ...]:
        """Those under `combine`, or else the scenario itself as one."""
        if not self.intervention:
            return self.combine
        return (Measure(**self.model_dump(exclude={"name", "combine", "withdraw"})),)


def _distinct(scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    names = [scenario.name for scenario in scenarios]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two scenarios are called '{name}'. Rename one.")
    return scenarios


Scenarios = Annotated[tuple[Scenario, ...], AfterValidator(_distinct)]


class PlanningSettings(Strict):
    years: int = Field(5, ge=1, le=30)
    draws: int | None = Field(None, ge=64, le=4096)
    in_place: tuple[Measure, ...] = ()
    coverage_map: tuple[Intervention, ...] = ("bed_nets", "faster_treatment")
    costs: dict[Intervention, PositiveFloat] = {}  # a year, for each person in the share covered
    currency: str = Field("USD", min_length=1, max_length=12)
    budget: PositiveFloat | None = None  # for the whole plan, in each place

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.coverage_map) not in (0, 2) or len(set(self.coverage_map)) == 1:
            raise ValueError("`coverage_map` needs two different interventions, or [] for no map.")
        for measure in self.in_place:
            if measure.start_years or measure.scale_up_years or measure.half_life_years:
                raise ValueError("control that is `in_place` has no start, scale-up or half-life.")
        if self.budget is not None and not self.costs:
            raise ValueError("a `budget` needs unit costs. Add `costs`, such as {bed_nets: 1.5}.")
        return self


def check_starts(scenarios: Sequence[Scenario], planning: PlanningSettings) -> None:
    """Raises ValueError, as a validator does, if a measure would start after the plan ends, or
    if a scenario withdraws what is not there."""
    for scenario in scenarios:
        for name in set(scenario.withdraw) - {each.intervention for each in planning.in_place}:
            raise ValueError(
                f"scenario '{scenario.name}' withdraws {name}, which is not in place. List it "
                f"under `planning.in_place`, such as [{{intervention: {name}, coverage: 60%}}]."
            )
        starts = (each.start_years for each in (scenario, *scenario.measures))
        if (start := max(starts)) >= planning.years:
            raise ValueError(
                f"scenario '{scenario.name}' starts {start:g} years after the data end, and the "
                f"plan covers {planning.years}. Lower `start_years`, or raise `planning.years`."
            )


def terms_of(intervention: Intervention, scenarios: Sequence[Scenario]) -> Measure:
    """The efficacy and timing that the map and the best mix use: those first given for it."""
    given = (m for each in scenarios for m in each.measures if m.intervention == intervention)
    return next(given, Measure(**_usual(intervention)))


def _usual(intervention: Intervention) -> dict[str, Any]:
    usual = {"intervention": intervention, "coverage": 0.3, "scale_up_years": 0.5}
    if intervention == "preventive_treatment":
        return usual | {"coverage": 0.8, "rounds": CHEMOPREVENTION_ROUNDS, "scale_up_years": 0}
    return usual | ({"coverage": 0.7, "product": "r21"} if intervention == "vaccination" else {})


def withdrawals(planning: PlanningSettings) -> tuple[Scenario, ...]:
    """A scenario for each kind of control in place, and one for all of them."""
    kinds = tuple(dict.fromkeys(measure.intervention for measure in planning.in_place))
    each = [Scenario(name=f"withdraw {KINDS[name].label}", withdraw=(name,)) for name in kinds]
    return (*each, Scenario(name="withdraw all", withdraw=kinds)) if kinds[1:] else tuple(each)


def _together(name: str, *interventions: Intervention) -> Scenario:
    return Scenario(name=name, combine=tuple(Measure(**_usual(each)) for each in interventions))


DEFAULT_SCENARIOS: tuple[Scenario, ...] = (
    *(Scenario(name=kind.label, **_usual(name)) for name, kind in KINDS.items()),
    _together("nets and treatment", "bed_nets", "faster_treatment"),
    _together("nets and spraying", "bed_nets", "indoor_spraying"),
)
