"""Every scenario of one fit, each against the baseline on the same posterior draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from malariafit.analyse.records import band
from malariafit.analyse.scenarios import budget, thresholds
from malariafit.analyse.scenarios.future import Future, Projection
from malariafit.analyse.scenarios.results import (
    CERTAINTY,
    Appraisal,
    Assumption,
    CoverageMap,
    Drift,
    Outcome,
    Three,
)
from malariafit.analyse.scenarios.schedule import STEPS_A_YEAR, at_end, over_plan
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

DRAWS = 1000


def appraise(fit: Fit, scenarios: Sequence[Scenario], planning: PlanningSettings) -> Appraisal:
    """The baseline, each scenario, and the coverage map and best mix if they are asked for."""
    try:
        check_starts(scenarios, planning)
    except ValueError as failure:
        raise InputError(str(failure), "") from None
    problem = fit.problem
    future = Future.after(problem, fit.some_solutions(DRAWS), planning.years)
    planner = Planner(future, planning)
    pair = [terms_of(name, scenarios) for name in planning.coverage_map]
    priced = [terms_of(name, scenarios) for name in planning.costs]
    return Appraisal(
        location=problem.place.name,
        model=problem.model.name,
        trend=problem.trend,
        converged=fit.convergence.converged,
        compartments=problem.dynamics.compartments,
        draws=future.draws,
        years=planning.years,
        month_days=future.grid.nodes[1::2].tolist(),
        currency=planning.currency,
        costs=dict(planning.costs),
        budget=planning.budget,
        baseline=planner.outcome(BASELINE, []),
        outcomes=[planner.scenario(scenario) for scenario in scenarios],
        coverage_map=planner.coverage_map(pair) if pair else None,
        best_mix=planner.best_mix(priced, planning.budget) if planning.budget else None,
        drift=planner.drift(),
    )


@dataclass(frozen=True)
class Planner:
    future: Future
    planning: PlanningSettings

    @cached_property
    def baseline(self) -> Projection:
        """The plan's years with no measure."""
        return self.future.run({})

    def drift(self) -> Drift | None:
        """A slow compartment, such as lifelong protection, can still be catching up with the data's
        last years. Near an R0 of 1 a small change in it makes a large one in cases."""
        future, baseline = self.future, self.baseline
        if future.years < 2 or not np.isfinite(baseline.cases).all():
            return None
        rates = baseline.cases / future.person_years[:, None]
        first, last = rates[:STEPS_A_YEAR].sum(axis=0), rates[-STEPS_A_YEAR:].sum(axis=0)
        before, after = baseline.humans[0], baseline.humans[-1]
        name = max(list(before)[1:], key=lambda each: abs(np.median(after[each] - before[each])))
        shares = float(np.median(before[name])), float(np.median(after[name]))
        return Drift(float(np.median(last / np.maximum(first, 1e-300))) - 1, name, shares)

    def obstacle(self, measures: Sequence[Measure]) -> str:
        """Why the model cannot represent these measures, or nothing if it can."""
        found = (self.future.obstacle(measure.intervention) for measure in measures)
        return "; ".join(dict.fromkeys(filter(None, found)))

    def outcome(self, name: str, measures: Sequence[Measure]) -> Outcome:
        """The measures run together, against the baseline draw by draw."""
        future, assumed = self.future, _assumptions(measures)
        if reason := self.obstacle(measures):
            return Outcome(name, assumed, reason)
        coverages = [np.array(measure.coverage) for measure in measures]
        effects = over_plan(measures, coverages, future.years)
        course = future.run(effects) if measures else self.baseline
        cases, usual = course.cases.sum(axis=0), self.baseline.cases.sum(axis=0)
        if failed := np.count_nonzero(~np.isfinite(usual - cases)):
            return Outcome(name, assumed, f"{failed} of {future.draws} draws could not be solved")
        r0 = future.r0(at_end(measures, coverages, future.years))
        stages = np.unique(np.hstack([*effects.values()]), axis=0).tolist() if measures else []
        on_the_way = [future.r0(dict(zip(effects, stage, strict=True))) for stage in stages]
        last_year = course.prevalence[-STEPS_A_YEAR - 1 :]
        averted = usual - cases
        draws = {
            "cases": cases,
            "reported_cases": future.reporting * cases,
            "cases_averted": averted,
            "reported_cases_averted": future.reporting * averted,
            "share_averted": averted / np.maximum(usual, 1e-300),
            "prevalence": (last_year[:-1] + last_year[1:]).mean(axis=0) / 2,
            "r0": r0,
            "r0_lowest": np.min([r0, *on_the_way], axis=0),
        }
        intervals = dict(zip(draws, _summaries(np.array(list(draws.values()))), strict=True))
        numbers = {"p_r0_below_1": float(np.mean(r0 < 1))}
        if measures and all(measure.intervention in self.planning.costs for measure in measures):
            prices = (m.coverage * budget.full_cost(future, m, self.planning) for m in measures)
            cost = numbers["cost"] = sum(prices)
            median, lower, upper = intervals["cases_averted"]
            if lower > 0:
                intervals["cost_per_case_averted"] = cost / median, cost / upper, cost / lower
        # Two steps make a month.
        people = (future.person_years[::2] + future.person_years[1::2])[:, None]
        monthly = course.cases[::2] + course.cases[1::2]
        incidence = _summaries(1000 * future.reporting * monthly / people)
        prevalence = _summaries(course.prevalence[1::2])
        return Outcome(name, assumed, "", intervals, numbers, incidence, prevalence)

    def scenario(self, scenario: Scenario) -> Outcome:
        """The outcome, with the coverage that its measures would need."""
        outcome = self.outcome(scenario.name, scenario.measures)
        if outcome.obstacle:
            return outcome
        critical = thresholds.critical_coverage(self.future, scenario.measures)
        more = {"p_r0_below_1_at_full_coverage": float(np.isfinite(critical).mean())}
        if (least := thresholds.least_coverage(critical)) is not None:
            more["least_coverage"] = least
        return replace(outcome, numbers=outcome.numbers | more)

    def coverage_map(self, pair: Sequence[Measure]) -> CoverageMap:
        """R0 on the plan's last day, over a grid of two measures' coverages."""
        if reason := self.obstacle(pair):
            return CoverageMap(_assumptions(pair), reason)
        r0 = thresholds.r0_map(self.future, pair)
        return CoverageMap(
            _assumptions(pair),
            coverages=thresholds.MAP_COVERAGES.tolist(),
            p_r0_below_1=(r0 < 1).mean(axis=-1).tolist(),
            r0_bound=np.quantile(r0, CERTAINTY, axis=-1, method="inverted_cdf").tolist(),
        )

    def best_mix(self, priced: Sequence[Measure], money: float) -> Outcome:
        """The outcome of the split of `money` that averts most cases."""
        measures = [measure for measure in priced if not self.obstacle([measure])]
        if not measures:
            return Outcome(BEST_MIX, [], self.obstacle(priced))
        prices = np.array([budget.full_cost(self.future, m, self.planning) for m in measures])
        coverages = budget.best_mix(self.future, measures, prices, money).tolist()
        pairs = zip(measures, coverages, strict=True)
        chosen = [measure.model_copy(update={"coverage": share}) for measure, share in pairs]
        outcome = self.outcome(BEST_MIX, chosen)
        if outcome.obstacle:
            return outcome
        more = {f"coverage_{measure.intervention}": measure.coverage for measure in chosen}
        return replace(outcome, numbers=outcome.numbers | more)


def _summaries(rows: Array) -> list[Three]:
    return [tuple(row) for row in band(rows).T.tolist()]


def _assumptions(measures: Sequence[Measure]) -> list[Assumption]:
    return [
        Assumption(
            measure.intervention,
            measure.coverage,
            measure.efficacy_used,
            measure.efficacy_source,
            measure.start_years,
            measure.scale_up_years,
            measure.half_life_years,
        )
        for measure in measures
    ]
