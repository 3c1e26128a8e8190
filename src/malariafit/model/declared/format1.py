"""The equations behind posteriors of format 1, which are kept so that those still give the figures
that they gave. Nothing is fitted with them.

Their points stand for an exposure, and their mosquitoes are shares, so R0 is too low where seasons
are strong.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy as sp

from malariafit.arrays import Array
from malariafit.model.declared import forms, solver
from malariafit.model.declared.cache import generated_module
from malariafit.model.declared.codegen import module_source
from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.forms import DRIVE, FORCING, Form
from malariafit.model.declared.kernels import Kernels
from malariafit.model.declared.response import Response
from malariafit.model.declared.symbolic import Numbering
from malariafit.model.declared.system import DENSITY, share_system
from malariafit.model.declared.threshold import disease_free, next_generation
from malariafit.model.grid import Grid
from malariafit.model.prior import Prior


def generate(model: DeclaredModel) -> str:
    """The module that `Format1Dynamics` runs on."""
    system, declared = share_system(model), model.declaration
    infection = system.total("infection", tuple(declared.humans))
    carriers = [x for x in system.states if x.name in declared.mosquitoes and infection.has(x)]

    def exposed(expression: sp.Expr) -> sp.Expr:
        others, bitten = sp.expand(expression).as_independent(DENSITY, as_Add=True)
        return others + sp.factor(bitten).xreplace({DENSITY: FORCING / sp.Add(*carriers)})

    rates = [exposed(rate) for rate in forms.integrands(system)]
    form = Form(system.states, system.remainders, rates, DRIVE, forms.FORCED_MEMORY)
    force = system.closed(exposed(infection)).diff(FORCING)
    names = Numbering(system)
    formulas = [
        *names.formula("infectivity", [force.xreplace({**disease_free(system), FORCING: 0})]),
        *names.formula("infectious_share", [sp.Add(*carriers)]),
    ]
    kernels = Kernels("exposed", form, names).source(settles=True)
    return module_source(names, next_generation(system, diluted=True), kernels + formulas)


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

    def demographic_priors(self, under_15: float) -> dict[str, Prior]:
        return {}

    def __init__(self, model: DeclaredModel):
        self.model, self.code = model, generated_module(model, "format1")
        self.solver = solver.Solver(self.code, "exposed")
        self.parameters = tuple(list(model.parameters)[n] for n in self.code.PARAMETERS)
        self.r0 = partial(solver.r0, self.code)
        self.next_generation = partial(solver.next_generation, self.code)

    def follow(
        self, parameters: Array, grid: Grid, level: Array, season: Array | None, last_node: int
    ) -> Format1Trajectory:
        growth, peak = grid.growth[0], np.exp(level[: last_node + 1].max(axis=0))
        response = Response.near(self.solver, parameters, growth, peak)
        log_exposure = response.log_exposure(level)
        start, _ = self.solver.equilibrium(parameters, growth, np.exp(log_exposure[0]))
        if season is not None:
            log_exposure = np.minimum(log_exposure + season, response.log_largest)
        solved = self.solver.run(parameters, start, grid, log_exposure)
        density = np.exp(log_exposure) / self.code.infectious_share(None, y=solved.states)[0]
        values = self.code.outputs(parameters, 0.0, density, solved.states)
        outputs = dict(zip(self.model.outputs, values, strict=True))
        return Format1Trajectory(solved.cases, solved.deaths, density, outputs)
