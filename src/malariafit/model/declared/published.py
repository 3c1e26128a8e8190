"""A published model as NumPy functions, at one set of parameter values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from malariafit.errors import InputError
from malariafit.model.declared.declaration import ModelFile
from malariafit.model.declared.formula import r0_cycle_formula
from malariafit.model.declared.system import published_system, symbol
from malariafit.model.declared.threshold import disease_free

# The imaginary part of f(x + ih) is h f'(x) to rounding error, however badly x is scaled.
COMPLEX_STEP = 1e-40


def _function(model: ModelFile, expressions: Sequence[sp.Expr]) -> Callable[..., list[Any]]:
    declared = model.declaration
    compartments = [symbol(name) for name in declared.compartments]
    parameters = [symbol(name) for name in declared.parameters]
    # The generated code holds none of the user's names, which need not be valid in Python.
    safe = {name: sp.Symbol(f"_{n}") for n, name in enumerate(compartments + parameters)}
    return sp.lambdify(
        [[safe[name] for name in compartments], [safe[name] for name in parameters]],
        [sp.S(expression).xreplace(safe) for expression in expressions],
        modules=[{"exp": np.exp, "log": np.log, "sqrt": np.sqrt}, "math"],
        cse=True,
        docstring_limit=0,
    )


def stacked(function: Callable[..., list[Any]], state: np.ndarray, values: Any) -> np.ndarray:
    """A function's results as one array. Axes of `state` after its first are a batch."""
    with np.errstate(all="ignore"):
        results = function(state, values)
    stack = np.empty((len(results), *state.shape[1:]), state.dtype)
    for row, result in enumerate(results):
        stack[row] = result
    return stack


class Structure:
    """What does not depend on the values. A state lists every compartment, remainders too."""

    def __init__(self, model: ModelFile):
        declared = model.declaration
        self.model = model
        self.system = published_system(model)
        self.names = list(declared.compartments)
        self.flows = _function(model, self.system.flows)
        self.outputs = _function(model, list(self.system.outputs.values()))
        # [compartment]: whether it has an equation, and so is not a remainder.
        self.free = np.array([symbol(name) in self.system.states for name in self.names])
        self.infected = np.array([name in declared.infected for name in self.names])
        # [group, compartment]: humans, mosquitoes, then each other compartment by itself.
        groups = [declared.humans, declared.mosquitoes, *([name] for name in declared.other)]
        self.groups = np.array([[name in group for name in self.names] for group in groups])
        # [compartment, flow]
        self.gains = np.array([[f.target == name for f in declared.flows] for name in self.names])
        losses = np.array([[f.source == name for f in declared.flows] for name in self.names])
        self.change = self.gains.astype(float) - losses
        self.infections = np.array([flow.infection for flow in declared.flows])
        into_humans = np.array([flow.target in declared.humans for flow in declared.flows])
        self.human_infections = self.infections & into_humans
        # A full state is `embedding @ free states + totals`.
        self.embedding = np.eye(len(self.names))[:, self.free]
        self.totals = np.zeros(len(self.names))
        for remainder, expression in self.system.remainders.items():
            row = self.names.index(remainder.name)
            total, _ = expression.as_coeff_Add()
            self.totals[row] = float(total)
            self.embedding[row] = [float(expression.coeff(x)) for x in self.system.states]

    @cached_property
    def disease_free(self) -> Callable[..., list[Any]]:
        """A function of any state and the values, for the state with no infection."""
        states = disease_free(self.system)
        full = [self.system.closed(symbol(name)).xreplace(states) for name in self.names]
        return _function(self.model, full)

    @cached_property
    def used_parameters(self) -> list[str]:
        """The parameters in the published equations. Others serve only in a fit."""
        used = set().union(*(flow.free_symbols for flow in self.system.flows))
        return [name for name in self.model.parameters if symbol(name) in used]

    @cached_property
    def r0_cycle_formula(self) -> str | None:
        """In a model file's own notation, or None where R0 has no formula."""
        formula = r0_cycle_formula(self.system)
        return None if formula is None else str(formula).replace("**", "^")

    def complete(self, free: np.ndarray) -> np.ndarray:
        """The full state, from the free ones."""
        return ((self.embedding @ free).T + self.totals).T

    def sizes(self, state: np.ndarray) -> np.ndarray:
        """For each compartment, the size of the host population that it belongs to."""
        totals = self.groups @ state
        return np.where(totals > 0, totals, 1.0) @ self.groups


@cache
def structure_of(model: ModelFile) -> Structure:
    """A model's structure, worked out once."""
    return Structure(model)


@dataclass(frozen=True)
class Equations:
    """`factor` multiplies every infection of humans: it is 1 for the model as given, and is the
    parameter along which equilibria are followed."""

    structure: Structure
    values: np.ndarray

    @classmethod
    def of(cls, model: ModelFile, parameters: dict[str, float] | None = None) -> "Equations":
        """At the published values, with `parameters` checked and laid over them."""
        return cls(structure_of(model), np.array(list(model.values(parameters).values()), float))

    def flows(self, state: np.ndarray, factor: Any = 1.0) -> np.ndarray:
        """[flow, ...]: each declared flow a day, at a full state or a batch of them."""
        flows = stacked(self.structure.flows, state, self.values)
        flows[self.structure.human_infections] *= factor
        return flows

    def rates(self, state: np.ndarray, factor: float = 1.0) -> np.ndarray:
        """The derivative of each free state."""
        return self.structure.change[self.structure.free] @ self.flows(state, factor)

    def jacobian(self, state: np.ndarray, factor: float = 1.0) -> np.ndarray:
        """[free state, free state], per day, at a full state."""
        nudged = state[:, None] + 1j * COMPLEX_STEP * self.structure.embedding
        return self.rates(nudged, factor).imag / COMPLEX_STEP

    def outputs(self, state: np.ndarray) -> dict[str, Any]:
        """Each declared output, at a full state or a batch of them."""
        results = stacked(self.structure.outputs, state, self.values)
        return dict(zip(self.structure.system.outputs, results, strict=True))

    @cached_property
    def disease_free(self) -> np.ndarray:
        """The full state with no infection. Raises InputError if there is none."""
        state = stacked(self.structure.disease_free, self.structure.totals, self.values)
        with np.errstate(all="ignore"):
            if not (np.isfinite(state).all() and np.isfinite(self.jacobian(state)).all()):
                raise self.error("has no disease-free state", "Keep births and deaths above zero.")
        if (state < -1e-12 * self.structure.sizes(state)).any():
            name = self.structure.names[state.argmin()]
            raise self.error(f"has a negative '{name}' when free of disease", "Check its flows.")
        return np.maximum(state, 0.0)

    @cached_property
    def sizes(self) -> np.ndarray:
        """For each compartment, the size of its host when free of disease."""
        return self.structure.sizes(self.disease_free)

    def error(self, cause: str, mend: str) -> InputError:
        """An error that blames these values of this model."""
        return InputError(f"at these values {self.structure.model.name} {cause}", mend)
