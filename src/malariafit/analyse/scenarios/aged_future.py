"""The years after the data, for a model with ages: measures as programmes plan them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self, cast

import numpy as np
from scipy import special

from malariafit.ages import EVERYONE, Band
from malariafit.analyse.scenarios.future import plan_grid
from malariafit.analyse.scenarios.package import Package, Projection
from malariafit.analyse.scenarios.schedule import STEPS_A_YEAR
from malariafit.analyse.scenarios.settings import KINDS, Measure, PlanningSettings
from malariafit.arrays import Array
from malariafit.fit.demography import share_under_15
from malariafit.fit.design import Design
from malariafit.fit.discrepancy import log_odds
from malariafit.fit.fitting import Fit
from malariafit.model.control import Deployment, Outlook
from malariafit.model.products import Drug, Insecticide
from malariafit.model.protocol import ProductDynamics
from malariafit.read.place import YEAR_DAYS

BANDS: dict[str, Band] = {"under_5": (0, 5), "5_15": (5, 15)}
# Assumed: the standard deviation of the log odds of an efficacy that the user did not give.
EFFICACY_SD = 0.5
# Spraying is due this many years before the six months that have the most cases.
SPRAYING_LEAD = 1 / 12


@dataclass(frozen=True)
class Calendar:
    """When in each year of the plan a round is due."""

    first_day: np.datetime64
    cases: Array | None  # [step]: the last year's share in each, if the fit has a season

    @classmethod
    def of(cls, design: Design, cases: Array) -> Self:
        """From true cases as [segment, member]."""
        end, nodes = design.span[1], design.grid.nodes
        total = np.append(0, np.cumsum(np.median(cases / cases.sum(axis=0), axis=1)))
        steps = np.diff(
            np.interp(end - YEAR_DAYS * np.linspace(1, 0, STEPS_A_YEAR + 1), nodes, total)
        )
        return cls(np.datetime64(int(end), "D"), steps if design.waves.size else None)

    def first_round(self, measure: Measure) -> float | None:
        """In years after `first_day`: the stated month, or else what suits the season, if any."""
        if measure.month:
            due = self.first_day.astype("datetime64[Y]") + np.timedelta64(measure.month - 1, "M")
            return round(12 * (due - self.first_day).astype(int) / YEAR_DAYS * 2) / 24 % 1
        spraying = isinstance(measure.product_used, Insecticide)
        if self.cases is None or not (spraying or isinstance(measure.product_used, Drug)):
            return None
        months = 6 if spraying else measure.rounds_used
        covered = np.sum([np.roll(self.cases, -n) for n in range(2 * months)], axis=0)
        return (covered.round(12).argmax() / STEPS_A_YEAR - SPRAYING_LEAD * spraying) % 1

    def deployed(self, measure: Measure, coverage: Array) -> Deployment:
        """A measure as the model takes it."""
        product, given = measure.product_used, measure.efficacy
        if isinstance(product, Drug) and given is not None:  # It replaces the drug's own.
            given /= product.taken * product.success
        usual = 1.0 if product else KINDS[measure.intervention].efficacy_with_ages
        return Deployment(
            measure.intervention,
            coverage,
            product,
            efficacy=usual if given is None else given,
            efficacy_sd=EFFICACY_SD * (given is None),
            ages=measure.band,
            rounds=measure.rounds_used,
            resistance=measure.resistance,
            season=self.first_round(measure),
            start=measure.start_years,
            scale_up=measure.scale_up_years,
            half_life=measure.half_life_years,
        )


@dataclass(frozen=True)
class AgedFuture:
    """The `Prospect` of a model with ages. The draws are the last axis of every array."""

    outlook: Outlook
    calendar: Calendar
    in_place: Sequence[Deployment]
    years: int
    person_years: Array
    under_15: float
    scale: Array  # the fit's last year of cases, over the same year's with people in arms
    reporting: Array
    error: Array  # the model's, as the last year's odds ratio of prevalence

    @classmethod
    def after(cls, fit: Fit, draws: int, planning: PlanningSettings) -> Self:
        """The plan's years, for some of a fit's draws."""
        problem, points = fit.problem, fit.some_points(draws)
        design, solution = problem.design, problem.solve(points)
        outputs, cases = problem.outputs(points, solution), solution.trajectory.cases
        calendar = Calendar.of(design, cases)
        in_place = [
            replace(calendar.deployed(measure, np.array(measure.coverage)), start=-np.inf)
            for measure in planning.in_place
        ]

        @cache
        def scores(name: str) -> Array:
            return fit.random(f"effect of {name}").standard_normal(points.shape[1:])

        past = solution.parameters, design.grid, outputs["eir"], calendar.cases is not None
        outlook = cast(ProductDynamics, problem.dynamics).outlook(*past, in_place, scores)
        true, seen = (
            design.per_person_year(flow, design.closes[-1])
            for flow in (cases, solution.reporting * cases)
        )
        return cls(
            outlook,
            calendar,
            in_place,
            planning.years,
            plan_grid(problem, planning.years).person_days / YEAR_DAYS,
            share_under_15(problem.place, design.growth),
            true / outlook.last_year,
            seen / true,
            design.years[-1] @ outputs["model_error"],
        )

    @property
    def draws(self) -> int:
        return len(self.scale)

    def take(self, draws: np.ndarray) -> Self:
        scale, reporting, error = (each[draws] for each in (self.scale, self.reporting, self.error))
        outlook = self.outlook.take(draws)
        return replace(self, outlook=outlook, scale=scale, reporting=reporting, error=error)

    def _deployments(self, package: Package) -> list[Deployment]:
        kept = (
            replace(each, withdrawn=package.withdrawn_years)
            if each.intervention in package.withdrawn
            else each
            for each in self.in_place
        )
        return [*kept, *map(self.calendar.deployed, package.measures, package.coverages)]

    def refusal(self, package: Package) -> str:
        return self.outlook.obstacle(self._deployments(package))

    def project(self, package: Package) -> Projection:
        found = self.outlook.run(self._deployments(package), self.years, [*BANDS.values()])

        def counted(monthly: Array) -> Array:
            return np.repeat(monthly, 2, axis=0) * self.person_years[:, None] * self.scale

        share = special.expit(log_odds(found.prevalence[EVERYONE]) + np.log(self.error))
        steps = np.pad(np.repeat(share, 2, axis=0), [(1, 1), (0, 0)], mode="edge")
        return Projection(
            counted(found.episodes[EVERYONE]),
            counted(found.confirmed) * self.reporting,
            (steps[1:] + steps[:-1]) / 2,
            by_age={name: counted(found.episodes[band]) for name, band in BANDS.items()},
        )

    def _yearly_r0(self, package: Package, years: Sequence[int]) -> Array:
        """[year, member]. Rounds and campaigns make R0 swing, so that per cycle is averaged."""
        months = (np.array(years)[:, None] + (np.arange(12) + 0.5) / 12).ravel()
        r0 = self.outlook.r0(self._deployments(package), months)
        return np.sqrt((r0**2).reshape(len(years), 12, -1).mean(axis=1))

    def r0_at_end(self, package: Package) -> Array:
        return self._yearly_r0(package, [self.years - 1])[0]

    def r0_lowest(self, package: Package) -> Array:
        return self._yearly_r0(package, range(self.years)).min(axis=0)
