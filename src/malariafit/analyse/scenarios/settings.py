"""Scenarios and planning, in a programme's terms. Light to import: the Snakefile reads it."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    PositiveFloat,
    ValidationError,
    field_validator,
    model_validator,
)

from malariafit.analyse.allocation.settings import NationalPlanSettings
from malariafit.model.measures import CHEMOPREVENTION_ROUNDS, KINDS, Measure, MeasureTerms, Share
from malariafit.model.products import Intervention

BASELINE = "baseline"
BEST_MIX = "best mix for the budget"
# The keys that a scenario has and a measure does not.
_SCENARIO_KEYS = {"name", "combine", "withdraw"}


class Scenario(MeasureTerms):
    """Either the keys of one measure, or several measures under `combine`. With either or with
    neither, it can `withdraw` control that is in place, from when it starts."""

    name: str = Field(min_length=1, max_length=80)
    intervention: Intervention | None = None
    coverage: Share | None = None
    combine: tuple[Measure, ...] = ()
    withdraw: tuple[Intervention, ...] = ()

    @field_validator("withdraw", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.name.casefold() in (BASELINE, BEST_MIX):
            raise ValueError(
                f"'{self.name}' is a name that the results already use. Choose another name."
            )
        measure_keys = self.model_dump(exclude=_SCENARIO_KEYS, exclude_defaults=True)
        if self.combine and measure_keys:
            key = next(iter(measure_keys))
            raise ValueError(f"'{self.name}' has `{key}` beside `combine`. Move it into an entry.")
        only_withdraws = self.withdraw and set(measure_keys) <= {"start_years"}
        if self.combine or only_withdraws:
            return self
        for key in ("intervention", "coverage"):
            if key not in measure_keys:
                raise ValueError(f"'{self.name}' has no `{key}`. Add it.")
        try:
            Measure(**measure_keys)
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
        return (Measure(**self.model_dump(exclude=_SCENARIO_KEYS)),)


def _distinct(scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    names = [scenario.name for scenario in scenarios]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two scenarios are called '{name}'. Rename one.")
    return scenarios


Scenarios = Annotated[tuple[Scenario, ...], AfterValidator(_distinct)]


class PlanningSettings(NationalPlanSettings):
    years: int = Field(5, ge=1, le=30)
    draws: int | None = Field(None, ge=64, le=4096)
    in_place: tuple[Measure, ...] = ()
    imported_per_1000: float | None = Field(None, ge=0, le=1000)  # infections a year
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
        if self.national_budget is not None:
            self.check_prices(self.currency)
        return self

    @property
    def of_scenarios(self) -> dict[str, Any]:
        """All that a place's scenarios depend on."""
        return self.model_dump(exclude=set(NationalPlanSettings.model_fields))

    @property
    def of_packages(self) -> dict[str, Any]:
        """All that the simulation of a national plan's packages depends on. Not even a measure's
        name is a part of it."""
        keys = {"years", "in_place", "imported_per_1000", "package_draws"}
        measures = [measure.model_dump(exclude={"name"}) for measure in self.measures]
        return self.model_dump(include=keys) | {"measures": measures}


def check_withdrawals(scenarios: Sequence[Scenario], planning: PlanningSettings) -> None:
    """Raises ValueError, as a validator does, if a scenario withdraws what is not there. With
    campaigns that differs by place, and is not known until they are read."""
    in_place = {measure.intervention for measure in planning.in_place}
    for scenario in scenarios:
        for name in set(scenario.withdraw) - in_place:
            raise ValueError(
                f"scenario '{scenario.name}' withdraws {name}, which is not in place. List it "
                f"under `planning.in_place`, such as [{{intervention: {name}, coverage: 60%}}], "
                "or give `data.campaigns`."
            )


def check_starts(scenarios: Sequence[Scenario], planning: PlanningSettings) -> None:
    """Raises ValueError, as a validator does, if a measure would start after the plan ends."""
    for scenario in scenarios:
        start = max(terms.start_years for terms in (scenario, *scenario.measures))
        if start >= planning.years:
            raise ValueError(
                f"scenario '{scenario.name}' starts {start:g} years after the data end, and the "
                f"plan covers {planning.years}. Lower `start_years`, or raise `planning.years`."
            )


def terms_of(intervention: Intervention, scenarios: Sequence[Scenario]) -> Measure:
    """The efficacy and timing that the map and the best mix use: those first given for it."""
    for scenario in scenarios:
        for measure in scenario.measures:
            if measure.intervention == intervention:
                return measure
    return Measure(**_default_keys(intervention))


def _default_keys(intervention: Intervention) -> dict[str, Any]:
    """An intervention's measure in the default set."""
    keys = {"intervention": intervention, "coverage": 0.3, "scale_up_years": 0.5}
    if intervention == "preventive_treatment":
        return keys | {"coverage": 0.8, "rounds": CHEMOPREVENTION_ROUNDS, "scale_up_years": 0}
    if intervention == "vaccination":
        return keys | {"coverage": 0.7, "product": "r21"}
    return keys


def withdrawals(kinds: Sequence[Intervention]) -> tuple[Scenario, ...]:
    """A scenario for each kind of control in place, and one for all of them."""
    scenarios = [Scenario(name=f"withdraw {KINDS[name].label}", withdraw=(name,)) for name in kinds]
    if len(kinds) > 1:
        scenarios.append(Scenario(name="withdraw all", withdraw=tuple(kinds)))
    return tuple(scenarios)


def _together(name: str, *interventions: Intervention) -> Scenario:
    measures = tuple(Measure(**_default_keys(intervention)) for intervention in interventions)
    return Scenario(name=name, combine=measures)


DEFAULT_SCENARIOS: tuple[Scenario, ...] = (
    *(Scenario(name=kind.label, **_default_keys(name)) for name, kind in KINDS.items()),
    _together("nets and treatment", "bed_nets", "faster_treatment"),
    _together("nets and spraying", "bed_nets", "indoor_spraying"),
)
