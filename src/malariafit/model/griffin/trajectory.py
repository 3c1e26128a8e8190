"""A run of the model as `protocol.DetailedTrajectory`, worked out as it is asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.grid import Grid
from malariafit.model.griffin import YEAR, mosquitoes
from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.outputs import SURVEYED
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.readings import STATES, TESTS, NodeReadings, with_susceptible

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
    readings: NodeReadings
    excess: Array

    def cases_in(self, band: Band) -> Array:
        return self.readings.in_band(rows.EPISODES, band)[1:] * self.grid.person_days[:, None]

    def incidental(self, band: Band) -> Array:
        share = self.readings.in_band(rows.INCIDENTAL, band)
        yearly = self.people.values["other_fevers"]
        return (share[:-1] + share[1:]) * (self.grid.person_days[:, None] * yearly / (2 * YEAR))

    def positive(self, test: str, band: Band) -> Array:
        (inside,) = self.people.inside([band])
        return self.readings.in_band(TESTS[test], band) / (inside @ self.people.shares)

    @cached_property
    def cases(self) -> Array:
        return self.cases_in(EVERYONE)

    @property
    def deaths(self) -> Array:
        return np.zeros_like(self.cases)

    @property
    def states(self) -> Array:
        """Those of `STATES`, over all ages and classes."""
        return np.array([self.readings.overall(row) for row in STATES.values()])

    @cached_property
    def outputs(self) -> dict[str, Array]:
        prevalence = {name: self.positive(test, band) for name, (test, band) in SURVEYED.items()}
        return prevalence | {"eir": YEAR * self.readings.overall(rows.BITES)}

    @cached_property
    def vectors(self) -> dict[str, Array]:
        """[node, member]: the mosquitoes a person in each state."""
        force = self.people.force_on_mosquitoes(self.readings.overall(rows.INFECTIOUS))
        return mosquitoes.behind(self.people.values, self.grid.nodes, self.outputs["eir"], force)

    @cached_property
    def density(self) -> Array:
        return mosquitoes.total(self.vectors)

    def shares(self) -> dict[str, dict[str, Array]]:
        humans = with_susceptible(dict(zip(STATES, self.states, strict=True)))
        return {
            "humans": {LABELS[name]: share for name, share in humans.items()},
            "mosquitoes": {LABELS[name]: n / self.density for name, n in self.vectors.items()},
        }
