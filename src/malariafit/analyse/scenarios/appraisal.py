"""Every scenario of one fit, each against the baseline on the same posterior draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from malariafit.analyse.records import band
from malariafit.analyse.scenarios import budget, thresholds
from malariafit.analyse.scenarios.aged_future import AgedFuture
from malariafit.analyse.scenarios.assumptions import assumption
from malariafit.analyse.scenarios.future import Future, plan_grid
from malariafit.analyse.scenarios.package import Package, Projection, Prospect
from malariafit.analyse.scenarios.results import (
    CERTAINTY,
    Appraisal,
    Assumption,
    CoverageMap,
    Drift,
    Outcome,
    Three,
)
from malariafit.analyse.scenarios.schedule import STEPS_A_YEAR
from malariafit.analyse.scenarios.settings import (
    BASELINE,
    BEST_MIX,
    Measure,
    PlanningSettings,
    Scenario,
    check_starts,
    terms_of,
)
from malariafit.arrays import Array
from malariafit.errors import InputError
from malariafit.fit.fitting import Fit

DRAWS, SEARCH_DRAWS = 1000, 48
# A draw of a model with ages costs far more.
DRAWS_WITH_AGES, SEARCH_DRAWS_WITH_AGES = 256, 8


def appraise(fit: Fit, scenarios: Sequence[Scenario], planning: PlanningSettings) -> Appraisal:
    """The baseline, each scenario, and the coverage map and best mix if they are asked for."""
    try:
        check_starts(scenarios, planning)
    except ValueError as failure:
        raise InputError(str(failure), "") from None
    problem = fit.problem
    future: Prospect
    if problem.model.has_ages:
        future = AgedFuture.after(fit, planning.draws or DRAWS_WITH_AGES, planning)
    else:
        future = Future.after(problem, fit.some_solutions(planning.draws or DRAWS), planning.years)
    planner = Planner(future, planning)
    pair = [terms_of(name, scenarios) for name in planning.coverage_map]
    priced = [terms_of(name, scenarios) for name in planning.costs]
    return Appraisal(
        location=problem.place.name,
        model=problem.model.name,
        title=problem.model.title,
        has_ages=problem.model.has_ages,
        seasonal=bool(problem.design.waves.size),
        trend=problem.trend,
        converged=fit.convergence.converged,
        draws=future.draws,
        years=planning.years,
        month_days=plan_grid(problem, planning.years).nodes[1::2].tolist(),
        currency=planning.currency,
        costs=dict(planning.costs),
        budget=planning.budget,
        in_place=planner.assumed(planning.in_place),
        baseline=planner.outcome(BASELINE, Package()),
        outcomes=[planner.scenario(scenario) for scenario in scenarios],
        coverage_map=planner.coverage_map(pair) if pair else None,
        best_mix=planner.best_mix(priced, planning.budget) if planning.budget else None,
        drift=planner.drift(),
    )


@dataclass(frozen=True)
class Planner:
    future: Prospect
    planning: PlanningSettings

    @property
    def aged(self) -> AgedFuture | None:
        """The future, if it is that of a model with ages."""
        return self.future if isinstance(self.future, AgedFuture) else None

    @cached_property
    def baseline(self) -> Projection:
        """The plan's years with no measure."""
        return self.future.project(Package())

    def drift(self) -> Drift | None:
        """A slow compartment, such as lifelong protection, can still be catching up with the data's
        last years. Near an R0 of 1 a small change in it makes a large one in cases."""
        future, baseline = self.future, self.baseline
        if future.years < 2 or not baseline.humans or not np.isfinite(baseline.cases).all():
            return None
        rates = baseline.cases / future.person_years[:, None]
        first, last = rates[:STEPS_A_YEAR].sum(axis=0), rates[-STEPS_A_YEAR:].sum(axis=0)
        before, after = baseline.humans[0], baseline.humans[-1]
        name = max(list(before)[1:], key=lambda each: abs(np.median(after[each] - before[each])))
        shares = float(np.median(before[name])), float(np.median(after[name]))
        return Drift(float(np.median(last / np.maximum(first, 1e-300))) - 1, name, shares)

    def assumed(self, measures: Sequence[Measure]) -> list[Assumption]:
        """What this model takes each measure to be."""
        return [assumption(each, self.aged.calendar if self.aged else None) for each in measures]

    def outcome(self, name: str, package: Package) -> Outcome:
        """The package against the baseline, draw by draw."""
        future, usual = self.future, self.baseline
        found = Outcome(name, self.assumed(package.measures), withdrawn=list(package.withdrawn))
        if reason := future.refusal(package):
            return replace(found, obstacle=reason)
        course = future.project(package) if package.measures or package.withdrawn else usual
        if failed := np.count_nonzero(~np.isfinite(usual.cases - course.cases).all(axis=0)):
            return replace(found, obstacle=f"{failed} of {future.draws} draws could not be solved")
        draws = _compared(course, usual)
        draws |= {"r0": future.r0_at_end(package), "r0_lowest": future.r0_lowest(package)}
        intervals = dict(zip(draws, _summaries(np.array(list(draws.values()))), strict=True))
        numbers = {"p_r0_below_1": float(np.mean(draws["r0"] < 1))}
        priced = all(measure.intervention in self.planning.costs for measure in package.measures)
        if package.measures and priced and not package.withdrawn:
            cost = numbers["cost"] = sum(
                each.coverage * budget.full_cost(future, each, self.planning)
                for each in package.measures
            )
            median, lower, upper = intervals["cases_averted"]
            if lower > 0:
                intervals["cost_per_case_averted"] = cost / median, cost / upper, cost / lower
        # Two steps make a month.
        people = (future.person_years[::2] + future.person_years[1::2])[:, None]
        return replace(
            found,
            intervals=intervals,
            numbers=numbers,
            incidence=_summaries(1000 * (course.reported[::2] + course.reported[1::2]) / people),
            prevalence=_summaries(course.prevalence[1::2]),
        )

    def scenario(self, scenario: Scenario) -> Outcome:
        """The outcome, with the coverage that its measures would need."""
        package = Package.of(scenario.measures, scenario.withdraw, scenario.start)
        outcome = self.outcome(scenario.name, package)
        if outcome.obstacle or not package.measures:
            return outcome
        critical = thresholds.critical_coverage(self.future, package)
        more = {"p_r0_below_1_at_full_coverage": float(np.isfinite(critical).mean())}
        if (least := thresholds.least_coverage(critical)) is not None:
            more["least_coverage"] = least
        return replace(outcome, numbers=outcome.numbers | more)

    def coverage_map(self, pair: Sequence[Measure]) -> CoverageMap:
        """Over a grid of two measures' coverages: R0 on the plan's last day or, as that seldom
        nears 1 in a model with ages, the cases averted."""
        found = CoverageMap(self.assumed(pair), self.future.refusal(Package.of(pair)))
        if found.obstacle:
            return found
        if self.aged:
            averted = thresholds.averted_map(self.future, pair).tolist()
            return replace(found, coverages=thresholds.CASE_MAP_COVERAGES.tolist(), averted=averted)
        r0 = thresholds.r0_map(self.future, pair)
        return replace(
            found,
            coverages=thresholds.MAP_COVERAGES.tolist(),
            p_r0_below_1=(r0 < 1).mean(axis=-1).tolist(),
            r0_bound=np.quantile(r0, CERTAINTY, axis=-1, method="inverted_cdf").tolist(),
        )

    def best_mix(self, priced: Sequence[Measure], money: float) -> Outcome:
        """The outcome of the split of `money` that averts most cases."""
        future = self.future
        measures = [measure for measure in priced if not future.refusal(Package.of([measure]))]
        if reason := future.refusal(Package.of(measures or priced)):
            return Outcome(BEST_MIX, [], reason)
        prices = np.array([budget.full_cost(future, m, self.planning) for m in measures])
        draws = SEARCH_DRAWS_WITH_AGES if self.aged else SEARCH_DRAWS
        coverages = budget.best_mix(future, measures, prices, money, draws).tolist()
        pairs = zip(measures, coverages, strict=True)
        chosen = [measure.model_copy(update={"coverage": share}) for measure, share in pairs]
        outcome = self.outcome(BEST_MIX, Package.of(chosen))
        if outcome.obstacle:
            return outcome
        more = {f"coverage_{measure.intervention}": measure.coverage for measure in chosen}
        return replace(outcome, numbers=outcome.numbers | more)


def _compared(course: Projection, usual: Projection) -> dict[str, Array]:
    """The quantities of scenarios.csv that come from a run, as [member]."""

    def averted(cases: Array, otherwise: Array) -> tuple[Array, Array]:
        saved = otherwise.sum(axis=0) - cases.sum(axis=0)
        return saved, saved / np.maximum(otherwise.sum(axis=0), 1e-300)

    last_year, (saved, share) = (
        course.prevalence[-STEPS_A_YEAR - 1 :],
        averted(course.cases, usual.cases),
    )
    found = {
        "cases": course.cases.sum(axis=0),
        "reported_cases": course.reported.sum(axis=0),
        "cases_averted": saved,
        "reported_cases_averted": averted(course.reported, usual.reported)[0],
        "share_averted": share,
        "prevalence": (last_year[:-1] + last_year[1:]).mean(axis=0) / 2,
    }
    for ages, cases in course.by_age.items():
        otherwise = usual.by_age[ages]
        found[f"cases_averted_{ages}"], found[f"share_averted_{ages}"] = averted(cases, otherwise)
        at_the_end = averted(cases[-STEPS_A_YEAR:], otherwise[-STEPS_A_YEAR:])
        found[f"share_averted_{ages}_last_year"] = at_the_end[1]
    return found


def _summaries(rows: Array) -> list[Three]:
    return [tuple(row) for row in band(rows).T.tolist()]
