"""The source of one model's solver module: its Numba kernels, and a few NumPy formulas."""

import sympy as sp

from malariafit.model.declared import forms
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.kernels import Kernels
from malariafit.model.declared.mosquitoes import EXPOSURE, Mosquitoes
from malariafit.model.declared.symbolic import Numbering
from malariafit.model.declared.system import DENSITY, fit_system
from malariafit.model.declared.threshold import NextGeneration, disease_free, next_generation

_HEADER = """\
import math

import numpy
from numba import cfunc

from malariafit.model.declared.lowering import lowered

OPTIONS = dict(cache=True, error_model="numpy", fastmath={"contract", "arcp", "nsz", "reassoc"})
"""


def module_source(names: Numbering, generation: NextGeneration, source: list[str]) -> str:
    """`source`, with the formulas that every module has and its parameters' places in the model."""
    system = names.system
    order = list(system.model.parameters)
    lines = [
        _HEADER,
        f"PARAMETERS = {[order.index(name) for name in names.parameters]}",
        *source,
        *names.formula("disease_free", disease_free(system).values()),
        *names.formula("outputs", system.outputs.values()),
        *names.formula("next_generation", [*generation.infections, *generation.transitions]),
        *names.formula("r0_cycle", [] if generation.r0_cycle is None else [generation.r0_cycle]),
    ]
    return "\n".join(lines) + "\n"


def generate(model: ModelFile) -> str:
    """The module that `DeclaredDynamics` runs on."""
    system = fit_system(model)
    names = Numbering(system)
    mosquitoes = Mosquitoes(system)
    kernels = [
        *Kernels("following", forms.following(mosquitoes), names).source(settles=True),
        *Kernels("free", forms.free(system), names).source(settles=False),
    ]
    inputs = [EXPOSURE, *mosquitoes.numbers, *mosquitoes.slopes]
    of_people = not sp.Tuple(*system.outputs.values()).has(DENSITY, *mosquitoes.numbers)
    formulas = [
        f"LINEAR_MOSQUITOES, OUTPUTS_OF_PEOPLE = {mosquitoes.linear}, {of_people}",
        *names.formula("infectivity", [forms.infectivity(mosquitoes).disease_free]),
        *names.formula("susceptible_share", [forms.susceptible_share(mosquitoes)]),
        *names.formula("relapses", [forms.relapses(mosquitoes)]),
        *names.formula("case_delay", [forms.case_delay(mosquitoes)]),
        *names.formula("exposure", [forms.exposure(mosquitoes)], inputs=[forms.DRIVE]),
        *names.formula("carriers", [sp.Add(*mosquitoes.carriers)]),
        *names.formula("uninfected", mosquitoes.uninfected()),
        *names.formula("newton_step", mosquitoes.newton_step(), inputs),
        *names.formula("turnover", [mosquitoes.turnover()]),
    ]
    return module_source(names, next_generation(system), kernels + formulas)
