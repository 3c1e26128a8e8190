"""The headline quantities of a solution, one value for each member of the batch."""

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.problem import Problem, Solution
from malariafit.read.place import YEAR_DAYS

RECENT_YEARS = 3


def r0_over(problem: Problem, solution: Solution, weights: Array) -> Array:
    """R0 at the mosquito density averaged with `weights`, such as over one year."""
    density = weights @ solution.trajectory.density
    return problem.dynamics.r0(solution.parameters, problem.design.growth, density)


def per_person_year(problem: Problem, by_segment: Array, weights: Array) -> Array:
    """The yearly rate of a flow, over the stretch that `weights` averages."""
    grid = problem.design.grid
    inside = np.minimum(weights[..., :-1], weights[..., 1:]) > 1e-2 * weights.max()
    person_years = np.diff(grid.nodes) * (grid.people[:-1] + grid.people[1:]) / 2 / YEAR_DAYS
    return (inside @ by_segment) / (inside @ person_years)[..., None]


def headline(problem: Problem, solution: Solution) -> dict[str, Array]:
    """`incidence` is true cases per person per year; a `change` is a ratio a year, less 1."""
    design, cases = problem.design, solution.trajectory.cases
    reported, found = solution.reporting * cases, {}
    for when, weights in (("first", design.first_year), ("last", design.years[-1])):
        r0 = r0_over(problem, solution, weights)
        found[f"r0_{when}"], found[f"r0_cycle_{when}"] = r0, r0**2
        found |= {
            f"{name}_{when}": weights @ value for name, value in solution.trajectory.outputs.items()
        }
        incidence = found[f"incidence_{when}"] = per_person_year(problem, cases, weights)
        found[f"mosquito_density_{when}"] = weights @ solution.trajectory.density
        found[f"reporting_{when}"] = per_person_year(problem, reported, weights) / incidence
    if problem.trend != "none" and (back := min(RECENT_YEARS, len(design.years) - 1)):
        for name, flow in (("incidence_change", cases), ("reported_change", reported)):
            before, after = per_person_year(problem, flow, design.years[[-1 - back, -1]])
            found[name] = (after / before) ** (1 / back) - 1
    return found
