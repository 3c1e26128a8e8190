"""The headline quantities of a solution, one value for each member of the batch."""

from collections.abc import Iterable

from malariafit.arrays import Array
from malariafit.fit.problem import Problem, Solution

RECENT_YEARS = 3


def r0_over(problem: Problem, solution: Solution, weights: Array) -> Array:
    """R0 at the mosquito density averaged with `weights`, such as over one year."""
    density = weights @ solution.trajectory.density
    return problem.dynamics.r0(solution.parameters, problem.design.growth, density)


def in_years(
    problem: Problem, points: Array, solution: Solution, closes: Iterable[float]
) -> list[dict[str, Array]]:
    """Each quantity as [member], in the year to each of the days `closes`. `incidence` is true
    cases per person per year."""
    design, path, years = problem.design, solution.trajectory, []
    outputs, seen = problem.outputs(points, solution), solution.reporting * path.cases
    for close in closes:
        weights = design.year_to(close)
        r0 = r0_over(problem, solution, weights)
        found = {"r0": r0, "r0_cycle": r0**2}
        found |= {name: weights @ value for name, value in outputs.items()}
        found["incidence"] = design.per_person_year(path.cases, close)
        found["mosquito_density"] = weights @ path.density
        episodes = design.per_person_year(seen, close)
        found["reporting"] = episodes / found["incidence"]
        if problem.model.has_ages:
            confirmed = design.per_person_year(solution.reported, close)
            found["other_fever_share"] = 1 - episodes / confirmed
        years.append(found)
    return years


def headline(problem: Problem, points: Array, solution: Solution) -> dict[str, Array]:
    """Those of the first and the last year, and each `change`: a ratio a year, less 1."""
    design = problem.design
    found: dict[str, Array] = {}
    ends = in_years(problem, points, solution, (design.first_close, design.closes[-1]))
    for when, year in zip(("first", "last"), ends, strict=True):
        found |= {f"{name}_{when}": value for name, value in year.items()}
    if problem.trend != "none" and (back := min(RECENT_YEARS, len(design.closes) - 1)):
        flows = {"incidence": solution.trajectory.cases, "reported": solution.reported}
        for name, flow in flows.items():
            before, after = (
                design.per_person_year(flow, design.closes[n]) for n in (-1 - back, -1)
            )
            found[f"{name}_change"] = (after / before) ** (1 / back) - 1
    return found
