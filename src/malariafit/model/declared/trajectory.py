"""A declared model's solution, as a `protocol.Trajectory`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np

from malariafit.arrays import Array
from malariafit.model.declared.declaration import ModelFile


@dataclass(frozen=True)
class DeclaredTrajectory:
    """A likelihood seldom needs the mosquitoes, so they are worked out only when asked for."""

    model: ModelFile
    code: ModuleType
    parameters: Array
    cases: Array
    deaths: Array
    excess: Array
    humans: Array  # [compartment, node, member], without the first
    count_mosquitoes: Callable[[], Array]  # the same, a person, with the first

    @cached_property
    def _mosquitoes(self) -> Array:
        return self.count_mosquitoes()

    @cached_property
    def states(self) -> Array:
        return np.concatenate([self.humans, self._mosquitoes[1:]])

    @cached_property
    def density(self) -> Array:
        return self._mosquitoes.sum(axis=0)

    @cached_property
    def outputs(self) -> dict[str, Array]:
        if self.code.OUTPUTS_OF_PEOPLE:
            values = self.code.outputs(self.parameters, y=self.humans)
        else:
            values = self.code.outputs(self.parameters, density=self.density, y=self.states)
        return dict(zip(self.model.outputs, values, strict=True))

    def shares(self) -> dict[str, dict[str, Array]]:
        hosts = {
            "humans": [1 - self.humans.sum(axis=0), *self.humans],
            "mosquitoes": list(self._mosquitoes / self.density),
        }
        labelled = {}
        for host, shares in hosts.items():
            compartments = self.model.declaration.hosts[host].items()
            labels = [f"{name}: {entry.meaning}".rstrip(": ") for name, entry in compartments]
            labelled[host] = dict(zip(labels, shares, strict=True))
        return labelled
