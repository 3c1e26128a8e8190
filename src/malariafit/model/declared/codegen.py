"""The source of one model's solver module: its Numba kernels, and a few NumPy formulas."""

from collections.abc import Iterable

import sympy as sp

from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.kernels import Kernels
from malariafit.model.declared.symbolic import EXPOSURE, Numbered, assign, indent
from malariafit.model.declared.threshold import disease_free, next_generation

_HEADER = """\
import math

import numpy
from numba import cfunc

OPTIONS = dict(cache=True, error_model="numpy", fastmath={"contract", "arcp", "nsz", "reassoc"})
"""


def _formula(form: Numbered, name: str, expressions: Iterable[sp.Expr]) -> list[str]:
    """A NumPy function of the parameters and states, which returns a list."""
    closed = [form.renamed(form.system.closed(expression)) for expression in expressions]
    targets = [f"out{n}" for n in range(len(closed))]
    used = sp.Tuple(*closed).free_symbols
    body = [f"{x} = p[{n}]" for n, x in enumerate(form.p) if x in used]
    body += [f"{x} = y[{n}]" for n, x in enumerate(form.y) if x in used]
    body += [*assign(targets, closed), f"return [{', '.join(targets)}]"]
    return [f"def {name}(p, growth, density=None, y=None):", *indent(body)]


def _formulas(form: Numbered) -> list[str]:
    system = form.system
    free, generation = disease_free(system), next_generation(system)
    force = system.closed(form.exposed(form.infection)).diff(EXPOSURE)
    cycle = generation.r0_cycle
    return [
        *_formula(form, "disease_free", free.values()),
        *_formula(form, "infectivity", [force.xreplace({**free, EXPOSURE: 0})]),
        *_formula(form, "infectious_share", [form.infectious]),
        *_formula(form, "outputs", system.outputs.values()),
        *_formula(form, "next_generation", [*generation.infections, *generation.transitions]),
        *_formula(form, "r0_cycle", [] if cycle is None else [cycle]),
    ]


def generate(model: DeclaredModel) -> str:
    form = Numbered(model)
    position = {name: n for n, name in enumerate(model.declaration.parameters)}
    parameters = [position[parameter.name] for parameter in form.parameters]
    lines = [_HEADER, f"PARAMETERS = {parameters}", *Kernels(form).source(), *_formulas(form)]
    return "\n".join(lines) + "\n"
