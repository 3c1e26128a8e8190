"""The years after the data, for a model that takes measures as programmes plan them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np
from scipy import special

from malariafit.ages import EVERYONE, Band
from malariafit.analyse.burden.harm import AGES, Harm
from malariafit.analyse.burden.prognosis import Prognosis
from malariafit.analyse.scenarios import in_place_words
from malariafit.analyse.scenarios.assumptions import as_deployed
from malariafit.analyse.scenarios.coverage_maps import averted_map
from malariafit.analyse.scenarios.deployments import PlanCalendar, deployment_of
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.analyse.scenarios.package import Package
from malariafit.analyse.scenarios.projector import Projection, plan_grid
from malariafit.analyse.scenarios.recorded import Deployed
from malariafit.analyse.scenarios.results import Assumption, CoverageMap, InPlace
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.analyse.scores import scores_of
from malariafit.arrays import Array
from malariafit.fit.demography import share_under_15
from malariafit.fit.discrepancy import log_odds
from malariafit.fit.fitting import Fit
from malariafit.fit.problem import Problem
from malariafit.fit.solution import Solution
from malariafit.model.control import Deployment, Outlook, Scores
from malariafit.model.illness import Illness
from malariafit.model.measures import Measure
from malariafit.model.protocol import Gives, ProductDynamics
from malariafit.read.campaign import Campaign
from malariafit.read.place import YEAR_DAYS

BANDS: dict[str, Band] = {name: AGES[name] for name in ("under_5", "5_15")}
# A draw by product and age costs far more than one of a free run.
DRAWS = 256
SEARCH_DRAWS = 8


@dataclass(frozen=True)
class ProductProjector:
    """The `Projector` of a model that gives `PRODUCTS`. The draws are each array's last axis."""

    outlook: Outlook
    calendar: PlanCalendar
    control: ControlInPlace
    deployed: Deployed  # `control`, as the model takes it
    years: int
    person_years: Array
    under_15: float
    case_scale: Array  # the fit's last year of cases, over the outlook's for the same year
    reporting: Array  # the last year's reports, over those if every resident's fever were tested
    model_error: Array  # as the last year's odds ratio of prevalence
    prognosis: Prognosis

    search_draws = SEARCH_DRAWS
    effect_cap = None
    prevalence_counts = "infected, by microscopy"

    @classmethod
    def after(
        cls, fit: Fit, planning: PlanningSettings, campaigns: Sequence[Campaign] = ()
    ) -> Self:
        """The plan's years, for some of a fit's draws."""
        problem = fit.problem
        solution = fit.some_solutions(planning.draws or DRAWS)
        control = ControlInPlace(problem.place, campaigns, planning)
        deployed = control.deployed(PlanCalendar.of(problem.design, solution.trajectory.cases))
        scores = scores_of(problem, fit.seed, len(solution.excess))
        return cls.of(problem, solution, control, deployed, scores)

    @classmethod
    def of(
        cls,
        problem: Problem,
        solution: Solution,
        control: ControlInPlace,
        deployed: Deployed,
        scores: Scores,
    ) -> Self:
        """For these draws, with these errors in their effects, severity and fatality."""
        design = problem.design
        planning = control.planning
        outputs = problem.outputs(solution)
        cases = solution.trajectory.cases
        severity = scores if Gives.SEVERE in problem.model.gives else None
        outlook = outlook_of(problem, solution, deployed, scores, severity)
        true_rate = design.per_person_year(cases, design.closes[-1])
        reported_rate = design.per_person_year(solution.reporting * cases, design.closes[-1])
        return cls(
            outlook=outlook.importing(planning.imported_per_1000),
            calendar=PlanCalendar.of(design, cases),
            control=control,
            deployed=deployed,
            years=planning.years,
            person_years=plan_grid(problem, planning.years).person_days / YEAR_DAYS,
            under_15=share_under_15(problem.place, design.growth),
            case_scale=true_rate / outlook.last_year,
            reporting=solution.values.get("catchment", 1.0) * reported_rate / true_rate,
            model_error=design.years[-1] @ outputs["model_error"],
            prognosis=Prognosis.drawn(scores),
        )

    @property
    def draws(self) -> int:
        return len(self.case_scale)

    @property
    def in_place(self) -> InPlace:
        return InPlace(
            measures=in_place_words.assumptions(self.control, self.calendar),
            notes=in_place_words.notes(self.control),
            typical_years=self.deployed.typical_years,
            unsprayed_rate=self.control.unsprayed_rate,
        )

    def take(self, draws: np.ndarray) -> Self:
        return replace(
            self,
            outlook=self.outlook.take(draws),
            case_scale=self.case_scale[draws],
            reporting=self.reporting[draws],
            model_error=self.model_error[draws],
            prognosis=self.prognosis.take(draws),
        )

    def assumption(self, measure: Measure) -> Assumption:
        return as_deployed(self.control.completed(measure), self.calendar)

    def _deployments(self, package: Package) -> list[Deployment]:
        """Those in place, whether or not they are withdrawn, and then the package's."""
        deployments = []
        for deployment in self.deployed.deployments:
            if deployment.intervention in package.withdrawn:
                withdrawn = min(deployment.withdrawn, package.withdrawn_years)
                deployment = replace(deployment, withdrawn=withdrawn)
            deployments.append(deployment)
        for measure, coverage in zip(package.measures, package.coverages, strict=True):
            completed = self.control.completed(measure)
            deployments.append(deployment_of(completed, coverage, self.calendar))
        return deployments

    def obstacle(self, package: Package) -> str:
        only_withdraws = package.withdrawn and not package.measures
        if only_withdraws and not set(package.withdrawn) & set(self.control.kinds):
            return "what it withdraws is not in place here"
        return self.outlook.obstacle(self._deployments(package))

    def project(self, package: Package) -> Projection:
        return self.run(self._deployments(package))

    def run(self, deployments: Sequence[Deployment], stride: int = 1) -> Projection:
        """The plan's years under these, which start with those in place. See `Outlook.run`."""
        monthly = self.outlook.run(deployments, self.years, list(AGES.values()), stride)
        prevalence = special.expit(
            log_odds(monthly.prevalence[EVERYONE]) + np.log(self.model_error)
        )
        return Projection(
            cases=self._cases_by_step(monthly.episodes[EVERYONE]),
            reported=self._cases_by_step(monthly.confirmed) * self.reporting,
            prevalence=_at_nodes(prevalence),
            by_age={
                name: self._cases_by_step(monthly.episodes[band]) for name, band in BANDS.items()
            },
            harm=self._harm(monthly.illness) if monthly.illness else None,
        )

    def _harm(self, monthly: Illness) -> Harm:
        person_years = self.person_years.reshape(-1, 2).sum(axis=1, keepdims=True)
        return self.prognosis.harm(monthly, person_years * self.case_scale)

    def _cases_by_step(self, monthly_rate: Array) -> Array:
        """[step, member], from cases a person a year as [month, member]."""
        return np.repeat(monthly_rate, 2, axis=0) * self.person_years[:, None] * self.case_scale

    def _yearly_r0(self, package: Package, years: Sequence[int]) -> Array:
        """[year, member]. Rounds and campaigns make R0 swing, so that per cycle is averaged."""
        months = (np.array(years)[:, None] + (np.arange(12) + 0.5) / 12).ravel()
        r0 = self.outlook.r0(self._deployments(package), months)
        return np.sqrt((r0**2).reshape(len(years), 12, -1).mean(axis=1))

    def r0_at_end(self, package: Package) -> Array:
        (last_year,) = self._yearly_r0(package, [self.years - 1])
        return last_year

    def r0_lowest(self, package: Package) -> Array:
        return self._yearly_r0(package, range(self.years)).min(axis=0)

    def coverage_map(self, pair: Sequence[Measure]) -> CoverageMap:
        """Of cases averted, as R0 seldom nears 1 here."""
        return averted_map(self, pair)


def outlook_of(
    problem: Problem,
    solution: Solution,
    deployed: Deployed,
    scores: Scores,
    severity: Scores | None = None,
) -> Outlook:
    """A solution as it stands when the problem's data end."""
    return cast(ProductDynamics, problem.dynamics).outlook(
        solution.parameters,
        problem.design.grid,
        eir=solution.trajectory.outputs["eir"],
        seasonal=bool(problem.design.waves.size),
        in_place=deployed.deployments,
        scores=scores,
        typical_years=deployed.typical_years,
        severity=severity,
    )


def _at_nodes(monthly: Array) -> Array:
    """[node, member]: the mean of the steps on either side, from values as [month, member]."""
    steps = np.pad(np.repeat(monthly, 2, axis=0), [(1, 1), (0, 0)], mode="edge")
    return (steps[1:] + steps[:-1]) / 2
