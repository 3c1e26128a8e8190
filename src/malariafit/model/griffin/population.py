"""A batch of populations: settled at a rate of bites, moved on in time, and measured."""

import numpy as np

from malariafit.arrays import Array
from malariafit.model.griffin import YEAR, kernels
from malariafit.model.griffin.kernels import LANES
from malariafit.model.griffin.strata import Strata, Values, mean_biting

STATES = {"T": kernels.T, "D": kernels.D, "A": kernels.A, "U": kernels.U, "P": kernels.P}
# The outputs: what is measured, and between which ages in years.
OUTPUTS = {
    "microscopy_2_10": ("microscopy", 2, 10),
    "microscopy_6_59_months": ("microscopy", 0.5, 5),
    "microscopy_all": ("microscopy", 0, np.inf),
    "pcr_all": ("pcr", 0, np.inf),
    "incidence_under_5": ("incidence", 0, 5),
    "incidence_5_15": ("incidence", 5, 15),
    "incidence_all": ("incidence", 0, np.inf),
    "prevalence": ("microscopy", 0, np.inf),
}


class Population:
    """`eir` is always [member]: infectious bites a year on an adult of average exposure, as they
    reach the blood. A population starts at its equilibrium under the first."""

    def __init__(self, strata: Strata, values: Values, eir: Array):
        self.strata, self.values, self.size = strata, values, len(eir)
        self.shares = strata.shares(values)
        by_age, by_class = strata.biting_by_age(values), strata.biting_by_class(values)
        self._biting = by_age[:, None] * by_class
        self._ageing, self._weights, self._mothers = strata.ageing, strata.weights, strata.mothers
        rows = [self.shares, by_age, strata.maternal(values), strata.suppression(values)]
        self._groups = self._in_blocks(np.stack(rows, axis=1))
        self._classes = self._in_blocks(by_class[:, None])
        self._parameters = self._in_blocks(np.array([values[n] for n in kernels.PARAMETERS]))
        shape = len(self._groups), len(strata.edges), strata.classes, kernels.CELL
        self._cells = np.zeros(shape)
        self._days = 0.0  # the length of the last step
        self._step(eir, eir, 0.0, 0.0)

    def _in_blocks(self, rows: Array) -> Array:
        """From [..., row, member] to [block, ..., row and lane], with spare lanes filled."""
        members = np.minimum(np.arange(-(-self.size // LANES) * LANES), self.size - 1)
        blocks = np.moveaxis(rows[..., members.reshape(-1, LANES)], -2, 0)
        return np.ascontiguousarray(blocks, float).reshape(*blocks.shape[:-2], -1)

    def _by_member(self, blocks: Array) -> Array:
        """From [block, ..., lane] to [..., member]."""
        return np.concatenate(list(blocks), axis=-1)[..., : self.size]

    def _row(self, row: int) -> Array:
        """[age, class, member]"""
        return self._by_member(self._cells[..., row : row + LANES])

    def _step(self, first: Array, last: Array, slow: float, fast: float) -> Array:
        """`slow` and `fast` are the kernels' kappa, for the immunities and for the states."""
        stages = np.array([first, first ** (1 - kernels.GAMMA) * last**kernels.GAMMA, last])
        bites = self._in_blocks(stages / YEAR).reshape(-1, 3, LANES)
        episodes = np.empty((*self._cells.shape[:2], LANES))
        for n, cells in enumerate(self._cells):
            strata, p = (cells, self._groups[n], self._classes[n]), self._parameters[n]
            kernels.immunise(*strata, self._ageing, self._mothers, p, bites[n, 0], slow)
            kernels.infect(*strata, self._weights, self._ageing, p, bites[n, 1:], fast, episodes[n])
        self.eir = last
        return self._by_member(episodes)

    def advance(self, days: float, eir: Array) -> Array:
        """Take one step, over which the log of the EIR goes in a straight line to that of `eir`.
        Returns its clinical episodes as [age, member], per person of any age.

        Immunity is kept at the middle of each step, so it leapfrogs the states.
        """
        between, self._days = (self._days + days) / 2, days
        return days * self._step(self.eir, eir, 2 / between, 1 / (kernels.GAMMA * days))

    def _over_classes(self, cells: Array) -> Array:
        return np.einsum("j,ijm->im", self._weights, cells)

    def states(self) -> dict[str, Array]:
        """[member]: the share of people in each."""
        found = {
            name: self._over_classes(self._row(row)).sum(axis=0) for name, row in STATES.items()
        }
        return {"S": 1 - np.sum(list(found.values()), axis=0), **found}

    def by_age(self) -> dict[str, Array]:
        """[age, member], within each group: `microscopy` and `pcr` prevalence, and `incidence` in
        clinical episodes per person a year."""
        t, d, a, u, p = map(self._row, STATES.values())
        q, values = self._row(kernels.DETECTED), self.values
        ill = self._row(kernels.SICKENS) * self._row(kernels.INFECTS) * self._biting * self.eir
        cells = {
            "microscopy": t + d + q * a,
            "pcr": t
            + d
            + q ** values["pcr_power_patent"] * a
            + q ** values["pcr_power_subpatent"] * u,
            "incidence": ill * (self.shares[:, None] - t - d - p),
        }
        return {name: self._over_classes(each) / self.shares for name, each in cells.items()}

    def force_on_mosquitoes(self) -> Array:
        """[member]: infections per susceptible mosquito a day, before the gametocytes' delay."""
        t, d, a, u, _ = map(self._row, STATES.values())
        values, ill, least = (
            self.values,
            self.values["infectivity_ill"],
            self.values["infectivity_subpatent"],
        )
        silent = least + (ill - least) * self._row(kernels.DETECTED) ** values["infectivity_shape"]
        infectious = values["infectivity_treated"] * t + ill * d + silent * a + least * u
        bites = values["feeding_rate"] * values["human_share"] / mean_biting(values)
        return bites * self._over_classes(self._biting * infectious).sum(axis=0)

    def outputs(self) -> dict[str, Array]:
        """[member]: each of `OUTPUTS`, and `foim`, the force on mosquitoes."""
        by_age, found = self.by_age(), {}
        for name, (measure, youngest, oldest) in OUTPUTS.items():
            band = self.strata.band(youngest, oldest)
            found[name] = np.average(by_age[measure][band], axis=0, weights=self.shares[band])
        return found | {"foim": self.force_on_mosquitoes()}
