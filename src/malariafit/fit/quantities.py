"""The headline quantities of a solution, one value for each member of the batch."""

from collections.abc import Iterable

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.problem import Problem
from malariafit.fit.solution import Solution
from malariafit.model.protocol import Gives

RECENT_YEARS = 3
# In fewer, the counts say nothing of their own scatter, and a trend would rest on its prior.
PERIODS_FOR_A_TREND = 4
Quantities = dict[str, Array]


def r0_over(problem: Problem, solution: Solution, weights: Array) -> Array:
    """R0 at the mosquito density averaged with `weights`, such as over one year."""
    density = weights @ solution.trajectory.density
    return problem.dynamics.r0(solution.parameters, problem.design.growth, density)


def quantities_of(problem: Problem, solution: Solution) -> Quantities:
    """[member]: the first and the last year's quantities, the recent changes and the parameters."""
    design = problem.design
    first, last = _in_years(problem, solution, [design.first_close, design.closes[-1]])
    return _headline(problem, solution, first, last)


def quantities_and_years(problem: Problem, solution: Solution) -> tuple[Quantities, Quantities]:
    """`quantities_of`, and each year's as [year, member], for the years that end with the data."""
    design = problem.design
    first, *years = _in_years(problem, solution, [design.first_close, *design.closes])
    yearly = {name: np.array([year[name] for year in years]) for name in first}
    return _headline(problem, solution, first, years[-1]), yearly


def _in_years(problem: Problem, solution: Solution, closes: Iterable[float]) -> list[Quantities]:
    """In the year to each of the days `closes`. `incidence` is true cases per person per year."""
    design = problem.design
    trajectory = solution.trajectory
    outputs = problem.outputs(solution)
    reported_episodes = solution.reporting * trajectory.cases
    years = []
    for close in closes:
        weights = design.year_to(close)
        r0 = r0_over(problem, solution, weights)
        year = {"r0": r0, "r0_cycle": r0**2}
        year |= {name: weights @ output for name, output in outputs.items()}
        year["incidence"] = design.per_person_year(trajectory.cases, close)
        year["mosquito_density"] = weights @ trajectory.density
        episodes = design.per_person_year(reported_episodes, close)
        year["reporting"] = episodes / year["incidence"]
        if Gives.OTHER_FEVERS in problem.model.gives:
            of_residents = solution.reported / solution.values.get("catchment", 1.0)
            confirmed = design.per_person_year(of_residents, close)
            year["other_fever_share"] = 1 - episodes / confirmed
        years.append(year)
    return years


def _headline(
    problem: Problem, solution: Solution, first_year: Quantities, last_year: Quantities
) -> Quantities:
    quantities = {f"{name}_first": value for name, value in first_year.items()}
    quantities |= {f"{name}_last": value for name, value in last_year.items()}
    quantities |= _recent_changes(problem, solution)
    quantities |= solution.values
    if "model_error" in last_year:
        # The parameter is only the part of the error that surveys leave unknown.
        quantities["model_error"] = last_year["model_error"]
    return quantities


def _recent_changes(problem: Problem, solution: Solution) -> Quantities:
    """In true and in reported cases per person, over up to `RECENT_YEARS`: a ratio a year, less
    1. Both are as if every report had been received."""
    design = problem.design
    years = min(RECENT_YEARS, len(design.closes) - 1)
    if problem.trend == "none" or not years or len(problem.place.cases) < PERIODS_FOR_A_TREND:
        return {}
    flows = {"incidence": solution.trajectory.cases, "reported": solution.reported}
    changes: Quantities = {}
    for name, flow in flows.items():
        before = design.per_person_year(flow, design.closes[-1 - years])
        after = design.per_person_year(flow, design.closes[-1])
        changes[f"{name}_change"] = (after / before) ** (1 / years) - 1
    return changes
