"""How a fit says that malaria went: R0, prevalence and each compartment over time."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from malariafit.analyse.floquet import periodic_r0
from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.model.protocol import Gives, NextGenerationDynamics

DRAWS = 800
CHILDREN = "microscopy_6_59_months"
# Infectious bites a year. The model with ages is checked against its reference up to here, and its
# prior ends at half of this.
MOST_BITES = 300


@dataclass(frozen=True)
class Course:
    """Each series is a band: the median, lower and upper bounds."""

    days: Numbers
    prevalence: Numbers
    humans: dict[str, Numbers]
    mosquitoes: dict[str, Numbers]
    year_days: Numbers  # the middle of each year
    year_dates: list[tuple[str, str]]
    yearly: dict[str, Numbers]  # from every draw
    children: Numbers | None  # prevalence by microscopy at 6 to 59 months, if the model gives it

    @property
    def peak_bites(self) -> float:
        """The median in the year with most. 0 if the model does not give them."""
        if "eir" not in self.yearly:
            return 0.0
        median, _, _ = self.yearly["eir"]
        return float(median.max())

    @property
    def overreaches(self) -> bool:
        """Whether the fit has gone past `MOST_BITES`, as it can when cases are very many or fall
        steeply. Its prevalence then runs high."""
        return self.peak_bites > MOST_BITES


def trace_course(fit: Fit) -> Course:
    """Bands over time, from `DRAWS` draws of the posterior."""
    problem = fit.problem
    design = problem.design
    solution = fit.some_solutions(DRAWS)
    outputs = problem.outputs(solution)
    inside = slice(design.bounds[0], None)
    hosts = {
        host: {label: band(share[inside]) for label, share in shares.items()}
        for host, shares in solution.trajectory.shares().items()
    }
    return Course(
        days=design.grid.nodes[inside],
        prevalence=band(outputs["prevalence"][inside]),
        humans=hosts["humans"],
        mosquitoes=hosts["mosquitoes"],
        year_days=design.years @ design.grid.nodes,
        year_dates=design.year_dates(),
        yearly={name: band(draws) for name, draws in fit.yearly.items()},
        children=band(outputs[CHILDREN][inside]) if CHILDREN in outputs else None,
    )


def periodic_quantities(fit: Fit) -> dict[str, Array]:
    """Draws of the periodic R0, as if the first or the last year repeated. It takes a season, a
    year of data and a next-generation matrix."""
    problem = fit.problem
    design = problem.design
    cases = problem.place.cases
    seasonal = 1 < cases.per_year <= len(cases) and design.waves.size
    if not seasonal or Gives.NEXT_GENERATION not in problem.model.gives:
        return {}
    dynamics = cast(NextGenerationDynamics, problem.dynamics)
    solution = fit.some_solutions(DRAWS // 2)
    draws = {}
    for when, close in (("first", design.first_close), ("last", design.closes[-1])):
        weights = design.year_to(close)
        nodes = np.flatnonzero(weights > 0.1 * weights.max())
        at_nodes = solution.trajectory.density[nodes]
        density = (at_nodes[:-1] + at_nodes[1:]) / 2
        days = np.diff(design.grid.nodes[nodes])
        draws[f"r0_periodic_{when}"] = periodic_r0(
            dynamics, solution.parameters, design.growth, days, density
        )
    return draws
