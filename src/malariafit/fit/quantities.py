"""The headline quantities of a solution, one value for each member of the batch."""

from malariafit.arrays import Array
from malariafit.fit.problem import Problem, Solution

RECENT_YEARS = 3


def r0_over(problem: Problem, solution: Solution, weights: Array) -> Array:
    """R0 at the mosquito density averaged with `weights`, such as over one year."""
    density = weights @ solution.trajectory.density
    return problem.dynamics.r0(solution.parameters, problem.design.growth, density)


def headline(problem: Problem, solution: Solution) -> dict[str, Array]:
    """Each quantity as [member]. `incidence` is true cases per person per year, and a `change` is a
    ratio a year, less 1."""
    design, path = problem.design, solution.trajectory
    reported, found = solution.reporting * path.cases, {}
    for when, close in (("first", design.first_close), ("last", design.closes[-1])):
        weights = design.year_to(close)
        r0 = r0_over(problem, solution, weights)
        found[f"r0_{when}"], found[f"r0_cycle_{when}"] = r0, r0**2
        found |= {f"{name}_{when}": weights @ value for name, value in path.outputs.items()}
        incidence = found[f"incidence_{when}"] = design.per_person_year(path.cases, close)
        found[f"mosquito_density_{when}"] = weights @ path.density
        found[f"reporting_{when}"] = design.per_person_year(reported, close) / incidence
    if problem.trend != "none" and (back := min(RECENT_YEARS, len(design.closes) - 1)):
        for name, flow in (("incidence_change", path.cases), ("reported_change", reported)):
            before, after = (
                design.per_person_year(flow, design.closes[n]) for n in (-1 - back, -1)
            )
            found[name] = (after / before) ** (1 / back) - 1
    return found
