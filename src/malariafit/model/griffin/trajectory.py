"""A run of the model as `protocol.DetailedTrajectory`, worked out as it is asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.grid import Grid
from malariafit.model.griffin import YEAR, kernels, mosquitoes
from malariafit.model.griffin.parameters import SURVEYED
from malariafit.model.griffin.population import STATES, TESTS, Population, Record, with_susceptible

LABELS = {
    "S": "susceptible",
    "T": "ill and treated",
    "D": "ill and untreated",
    "A": "infected, with no symptoms",
    "U": "infected, below microscopy's limit",
    "P": "protected by the drug",
    "Sv": "susceptible",
    "Ev": "incubating",
    "Iv": "infectious",
}


@dataclass(frozen=True, eq=False)
class GriffinTrajectory:
    people: Population  # as they are at the last node
    grid: Grid
    record: Record
    excess: Array

    def cases_in(self, band: Band) -> Array:
        return self.record.of(kernels.EPISODES, band)[1:] * self.grid.person_days[:, None]

    def incidental(self, band: Band) -> Array:
        share, daily = self.record.of(kernels.INCIDENTAL, band), self.people.values["other_fevers"]
        return (share[:-1] + share[1:]) * (self.grid.person_days[:, None] * daily / (2 * YEAR))

    def positive(self, test: str, band: Band) -> Array:
        people = self.people
        return self.record.of(TESTS[test], band) / (people.inside([band])[0] @ people.shares)

    @cached_property
    def cases(self) -> Array:
        return self.cases_in(EVERYONE)

    @property
    def deaths(self) -> Array:
        return np.zeros_like(self.cases)

    @property
    def states(self) -> Array:
        """Those of `STATES`, over all ages and classes."""
        return np.array([self.record.whole(row) for row in STATES.values()])

    @cached_property
    def outputs(self) -> dict[str, Array]:
        found = {name: self.positive(*measured) for name, measured in SURVEYED.items()}
        return found | {"eir": YEAR * self.record.whole(kernels.BITES)}

    @cached_property
    def vectors(self) -> dict[str, Array]:
        """[node, member]: the mosquitoes a person in each state."""
        force = self.people.force_on_mosquitoes(self.record.whole(kernels.INFECTIOUS))
        return mosquitoes.behind(self.people.values, self.grid.nodes, self.outputs["eir"], force)

    @cached_property
    def density(self) -> Array:
        return np.sum(list(self.vectors.values()), axis=0)

    def shares(self) -> dict[str, dict[str, Array]]:
        humans = with_susceptible(dict(zip(STATES, self.states, strict=True)))
        return {
            "humans": {LABELS[name]: share for name, share in humans.items()},
            "mosquitoes": {LABELS[name]: n / self.density for name, n in self.vectors.items()},
        }
