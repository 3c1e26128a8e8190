"""What the scenarios of one fit come to. The report reads these, so nothing heavy is imported."""

from dataclasses import dataclass, field

from malariafit.analyse.tables import COLUMNS
from malariafit.model.products import Intervention

Three = tuple[float, float, float]  # a median, then the ends of its 95% interval
CERTAINTY = 0.9


@dataclass(frozen=True)
class Assumption:
    intervention: Intervention
    coverage: float
    efficacy: float
    source: str
    start_years: float
    scale_up_years: float
    half_life_years: float | None
    # As a model with ages takes it, in words:
    whom: str = ""
    what: str = ""
    when: str = ""


@dataclass(frozen=True)
class Outcome:
    """A scenario under one fit. Where there is an `obstacle`, there are no numbers."""

    name: str
    measures: list[Assumption]
    obstacle: str = ""
    intervals: dict[str, Three] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    incidence: list[Three] = field(default_factory=list)  # by month: reported, a year per 1,000
    prevalence: list[Three] = field(default_factory=list)  # in the middle of each month
    withdrawn: list[Intervention] = field(default_factory=list)


@dataclass(frozen=True)
class CoverageMap:
    """Grids are [coverage of the second measure][coverage of the first]."""

    measures: list[Assumption]
    obstacle: str = ""
    coverages: list[float] = field(default_factory=list)
    p_r0_below_1: list[list[float]] = field(default_factory=list)
    r0_bound: list[list[float]] = field(default_factory=list)  # R0 is below it with CERTAINTY
    averted: list[list[float]] = field(default_factory=list)  # in their place, if it has ages


@dataclass(frozen=True)
class Drift:
    """How the baseline moves from the plan's first year to its last, by medians over the draws."""

    change: float  # in cases per person, as a fraction
    compartment: str  # the human one, other than the first, whose share changes most
    shares: tuple[float, float]  # at the end of those two years


@dataclass(frozen=True)
class Appraisal:
    location: str
    model: str
    title: str
    has_ages: bool
    seasonal: bool
    trend: str
    converged: bool
    draws: int
    years: int
    month_days: list[float]  # the day number in the middle of each month
    currency: str
    costs: dict[Intervention, float]
    budget: float | None
    in_place: list[Assumption]
    baseline: Outcome
    outcomes: list[Outcome]
    coverage_map: CoverageMap | None
    best_mix: Outcome | None
    drift: Drift | None = None

    def rows(self) -> list[dict[str, str | float]]:
        """For scenarios.csv. A single number, such as a probability, fills all three columns."""
        rows = []
        for outcome in filter(None, [self.baseline, *self.outcomes, self.best_mix]):
            singles = {name: (value,) * 3 for name, value in outcome.numbers.items()}
            for quantity, three in (outcome.intervals | singles).items():
                cells = (self.location, self.model, self.trend, outcome.name, quantity)
                row: list[str | float] = [*cells, *three]
                rows.append(dict(zip(COLUMNS["scenarios"], row, strict=True)))
        return rows
