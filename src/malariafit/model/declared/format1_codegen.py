"""The source of the solver module for posteriors of format 1. See format1.py."""

import sympy as sp

from malariafit.model.declared import forms
from malariafit.model.declared.codegen import module_source
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.forms import DRIVE, FORCING, Form
from malariafit.model.declared.kernels import Kernels
from malariafit.model.declared.symbolic import Numbering
from malariafit.model.declared.system import DENSITY, share_system
from malariafit.model.declared.threshold import disease_free, next_generation


def generate(model: ModelFile) -> str:
    """The module that `Format1Dynamics` runs on."""
    system = share_system(model)
    infection = system.human_infections
    mosquitoes = model.declaration.mosquitoes
    carriers = [x for x in system.states if x.name in mosquitoes and infection.has(x)]

    def exposed(expression: sp.Expr) -> sp.Expr:
        others, bitten = sp.expand(expression).as_independent(DENSITY, as_Add=True)
        return others + sp.factor(bitten).xreplace({DENSITY: FORCING / sp.Add(*carriers)})

    form = Form(
        states=system.states,
        remainders=system.remainders,
        integrands=[exposed(rate) for rate in forms.integrands(system)],
        forcing=DRIVE,
        memory=forms.FORCED_MEMORY,
    )
    force = system.closed(exposed(infection)).diff(FORCING)
    names = Numbering(system)
    formulas = [
        *names.formula("infectivity", [force.xreplace({**disease_free(system), FORCING: 0})]),
        *names.formula("infectious_share", [sp.Add(*carriers)]),
    ]
    kernels = Kernels("exposed", form, names).source(settles=True)
    return module_source(names, next_generation(system, diluted=True), kernels + formulas)
