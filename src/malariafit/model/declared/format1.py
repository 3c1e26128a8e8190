"""The equations behind posteriors of format 1, which are kept so that those still give the figures
that they gave. Nothing is fitted with them.

Their points stand for an exposure, and their mosquitoes are shares, so R0 is too low where seasons
are strong.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared import solver
from malariafit.model.declared.cache import generated_module
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.response import Response
from malariafit.model.grid import Grid
from malariafit.model.prior import Prior


@dataclass(frozen=True)
class Format1Trajectory:
    cases: Array
    deaths: Array
    density: Array
    outputs: dict[str, Array]

    @property
    def excess(self) -> Array:
        """None, as there is no prior to pass the edge of."""
        return np.zeros(self.cases.shape[1])


class Format1Dynamics:
    """As much of `protocol.Dynamics` as a posterior's summary needs."""

    single_precision = False
    run_in_years = 2

    def __init__(self, model: ModelFile):
        self.model = model
        self.code = generated_module(model, generator="format1_codegen")
        self.solver = solver.Solver(self.code, "exposed")
        self.parameters = tuple(list(model.parameters)[n] for n in self.code.PARAMETERS)
        self.r0 = partial(solver.r0, self.code)
        self.next_generation = partial(solver.next_generation, self.code)

    def demographic_priors(self, under_15: float) -> dict[str, Prior]:
        return {}

    def follow(
        self, parameters: Array, grid: Grid, level: Array, season: Array | None, last_node: int
    ) -> Format1Trajectory:
        growth = grid.growth[0]
        peak = np.exp(level[: last_node + 1].max(axis=0))
        response = Response.near(self.solver, parameters, growth, peak)
        log_exposure = response.log_exposure(level)
        start, _ = self.solver.equilibrium(parameters, growth, np.exp(log_exposure[0]))
        if season is not None:
            log_exposure = np.minimum(log_exposure + season, response.log_largest)
        solved = self.solver.run(parameters, start, grid, log_exposure)
        density = np.exp(log_exposure) / self.code.infectious_share(None, y=solved.states)[0]
        values = self.code.outputs(parameters, 0.0, density, solved.states)
        outputs = dict(zip(self.model.outputs, values, strict=True))
        return Format1Trajectory(
            cases=solved.cases, deaths=solved.deaths, density=density, outputs=outputs
        )
