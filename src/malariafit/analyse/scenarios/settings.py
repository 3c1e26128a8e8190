"""Scenarios and planning, in a programme's terms. Light to import: the Snakefile reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, model_validator

from malariafit.model.protocol import Intervention
from malariafit.yamlfile import Strict

BASELINE = "baseline"
BEST_MIX = "best mix for the budget"


@dataclass(frozen=True)
class Kind:
    """An intervention. Its efficacy is the direct effect where it is used, never a trial's fall
    in cases across a community: the model works that out, and would count it twice."""

    label: str
    covers: str
    cuts: str
    efficacy: float
    source: str = "assumed"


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


class _Terms(Strict):
    efficacy: Share | None = None
    source: str = ""
    start_years: float = Field(0, ge=0, le=50)  # after the data end
    scale_up_years: float = Field(0, ge=0, le=50)
    half_life_years: float | None = Field(None, ge=0.05)


class Measure(_Terms):
    """One intervention. Its coverage comes on top of the control already in place."""

    intervention: Intervention
    coverage: Share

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
    """Either the keys of one measure, or several measures under `combine`."""

    name: str = Field(min_length=1, max_length=80)
    intervention: Intervention | None = None
    coverage: Share | None = None
    combine: tuple[Measure, ...] = ()

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.name.casefold() in (BASELINE, BEST_MIX):
            raise ValueError(
                f"'{self.name}' is a name that the results already use. Choose another name."
            )
        given = self.model_dump(exclude={"name", "combine"}, exclude_defaults=True)
        if self.combine and given:
            key = next(iter(given))
            raise ValueError(f"'{self.name}' has `{key}` beside `combine`. Move it into an entry.")
        for key in () if self.combine else ("intervention", "coverage"):
            if key not in given:
                raise ValueError(f"'{self.name}' has no `{key}`. Add it.")
        return self

    @property
    def measures(self) -> tuple[Measure, ...]:
        """Those under `combine`, or else the scenario itself as one."""
        return self.combine or (Measure(**self.model_dump(exclude={"name", "combine"})),)


def _distinct(scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    names = [scenario.name for scenario in scenarios]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two scenarios are called '{name}'. Rename one.")
    return scenarios


Scenarios = Annotated[tuple[Scenario, ...], AfterValidator(_distinct)]


class PlanningSettings(Strict):
    years: int = Field(5, ge=1, le=30)
    coverage_map: tuple[Intervention, ...] = ("bed_nets", "faster_treatment")
    costs: dict[Intervention, PositiveFloat] = {}  # a year, for each person in the share covered
    currency: str = Field("USD", min_length=1, max_length=12)
    budget: PositiveFloat | None = None  # for the whole plan, in each place

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.coverage_map) not in (0, 2) or len(set(self.coverage_map)) == 1:
            raise ValueError("`coverage_map` needs two different interventions, or [] for no map.")
        if self.budget is not None and not self.costs:
            raise ValueError("a `budget` needs unit costs. Add `costs`, such as {bed_nets: 1.5}.")
        return self


def check_starts(scenarios: Sequence[Scenario], planning: PlanningSettings) -> None:
    """Raises ValueError, as a validator does, if a measure would start after the plan ends."""
    for scenario in scenarios:
        if (start := max(measure.start_years for measure in scenario.measures)) >= planning.years:
            raise ValueError(
                f"scenario '{scenario.name}' starts {start:g} years after the data end, and the "
                f"plan covers {planning.years}. Lower `start_years`, or raise `planning.years`."
            )


def terms_of(intervention: Intervention, scenarios: Sequence[Scenario]) -> Measure:
    """The efficacy and timing that the map and the best mix use: those first given for it."""
    given = (m for each in scenarios for m in each.measures if m.intervention == intervention)
    return next(given, Measure(**_usual(intervention)))


def _usual(intervention: Intervention) -> dict[str, Any]:
    # Drugs and vaccines go mostly to young children, so they reach less of the whole population.
    coverage = 0.1 if intervention in ("preventive_treatment", "vaccination") else 0.3
    return {"intervention": intervention, "coverage": coverage, "scale_up_years": 0.5}


def _together(name: str, *interventions: Intervention) -> Scenario:
    return Scenario(name=name, combine=tuple(Measure(**_usual(each)) for each in interventions))


DEFAULT_SCENARIOS: tuple[Scenario, ...] = (
    *(Scenario(name=kind.label, **_usual(name)) for name, kind in KINDS.items()),
    _together("nets and treatment", "bed_nets", "faster_treatment"),
    _together("nets and spraying", "bed_nets", "indoor_spraying"),
)
