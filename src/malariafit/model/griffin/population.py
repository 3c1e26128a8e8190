"""A batch of populations: settled at a rate of bites, moved on in time, and measured."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.griffin import YEAR, kernels
from malariafit.model.griffin.lanes import ROW_BYTES
from malariafit.model.griffin.strata import Strata, Values, mean_biting

STATES = {"T": kernels.T, "D": kernels.D, "A": kernels.A, "U": kernels.U, "P": kernels.P}
TESTS = {"microscopy": kernels.MICROSCOPY, "rdt": kernels.RDT, "pcr": kernels.PCR}
# The outputs: what is measured, and between which ages.
OUTPUTS: dict[str, tuple[str, Band]] = {
    "microscopy_2_10": ("microscopy", (2, 10)),
    "microscopy_6_59_months": ("microscopy", (0.5, 5)),
    "microscopy_all": ("microscopy", EVERYONE),
    "pcr_all": ("pcr", EVERYONE),
    "incidence_under_5": ("incidence", (0, 5)),
    "incidence_5_15": ("incidence", (5, 15)),
    "incidence_all": ("incidence", EVERYONE),
    "prevalence": ("microscopy", EVERYONE),
}
# The search for an equilibrium stays between these rates of bites a year.
LEAST_EIR, MOST_EIR = 1e-12, kernels.MOST_BITES * YEAR


def _aligned(shape: tuple[int, ...], number: type) -> Array:
    """Zeros, with a last axis of lanes, whose rows start where lines of the cache do."""
    size = math.prod(shape) * ROW_BYTES
    spare = np.zeros(size + ROW_BYTES, np.uint8)
    return spare[-spare.ctypes.data % ROW_BYTES :][:size].view(number).reshape(*shape, -1)


def _by_member(blocks: Array, size: int) -> Array:
    """From [block, ..., lane] to [..., member]."""
    moved = np.array(blocks.transpose(*range(1, blocks.ndim - 1), 0, -1), float, order="C")
    return moved.reshape(*moved.shape[:-2], -1)[..., :size]


@dataclass(frozen=True)
class Record:
    """What was measured at each node of a run. Methods give [node, member]."""

    bands: tuple[Band, ...]
    banded: Array  # [block, node, measure, band, lane]
    kept: Array  # [block, node, row, lane]
    size: int

    def of(self, measure: int, band: Band = EVERYONE) -> Array:
        """One of the kernels' measures in a band, per person of any age."""
        return _by_member(self.banded[:, :, measure, self.bands.index(band)], self.size)

    def latest(self) -> Array:
        """[measure, band, member]: everything, at the last node."""
        return _by_member(self.banded[:, -1], self.size)

    def whole(self, row: int) -> Array:
        """One of the kernels' rows for the whole population."""
        return _by_member(self.kept[:, :, row], self.size)


class Population:
    """`eir` is always [member]: infectious bites a year on an adult of average exposure, as they
    reach the blood. A population starts at its equilibrium under the first, if one is given.

    A `rough` one is solved in single precision, to about 1e-5, and over twice as fast. Its people
    can be split for life into `arms`, by the measures that reach them: see `protect`.
    """

    def __init__(
        self,
        strata: Strata,
        values: Values,
        eir: Array | None = None,
        rough: bool = False,
        arms: int = 1,
    ):
        self.strata, self.values, self.size = strata, values, len(values["death_rate"])
        self._number: type = np.float32 if rough else np.float64
        width = ROW_BYTES // np.dtype(self._number).itemsize
        self._count, self._tolerance = -(-self.size // width), 1e-3 if rough else 1e-7
        self._members = np.minimum(np.arange(self._count * width), self.size - 1)
        self._deaths = float(np.median(values["death_rate"]))
        self.shares = shares = strata.shares(values)
        groups = [shares, strata.biting_by_age(values), strata.maternal(values)]
        groups += [strata.suppression(values), strata.other_fevers(shares)]
        zeta, self.arms = strata.biting_by_class(values), arms
        self._classes = np.stack([zeta, zeta, strata.weights[:, None] + 0 * zeta], 1)
        rows = np.stack(groups, 1), [self._classes] * arms, [values[n] for n in kernels.PARAMETERS]
        cells = self._zeros(arms * strata.classes * len(shares) * kernels.CELL)
        self._nothing = np.empty((self._count, 0, width), self._number)
        self._blocks = [cells, *(self._in_blocks(np.array(each)) for each in rows), self._nothing]
        self._sums = self._zeros(len(shares), kernels.MEASURES)
        self._days = 0.0  # the length of the last step
        if eir is not None:
            self.run(np.empty(0), eir[None], closely=True)

    def _zeros(self, *shape: int) -> Array:
        return _aligned((self._count, *shape), self._number)

    def _in_blocks(self, rows: Array) -> Array:
        """From [..., member] to [block, row, lane], with spare lanes filled."""
        padded = rows.reshape(-1, self.size)
        padded = padded if self.size == len(self._members) else padded[:, self._members]
        blocks = self._zeros(len(padded))
        blocks[:] = padded.reshape(len(padded), self._count, -1).swapaxes(0, 1)
        return blocks

    def divided(self, members: np.ndarray, parts: int) -> "Population":
        """A rough copy of some members as they are now, with each arm split into `parts` equal
        ones. The new arms vary slowest."""
        values = {name: value[members] for name, value in self.values.items()}
        copy = Population(self.strata, values, rough=True, arms=parts * self.arms)
        cells = copy._in_blocks(_by_member(self._blocks[0], self.size)[:, members])
        copy._blocks[0].reshape(len(cells), parts, *cells.shape[1:])[:] = cells[:, None]
        copy._days = self._days
        return copy

    def protect(self, factors: Array, shields: Array | None, treated: Array) -> None:
        """Set the control in force. `factors[arm, 3, member]` are the bites that an arm gets, those
        that mosquitoes survive, and its share of people. `shields[arm, age, member]` are the shares
        of infections that get through, and `treated` is the share of episodes treated."""
        self._blocks[2] = self._in_blocks(factors[:, None] * self._classes)
        self._blocks[3][:, kernels.PARAMETERS.index("treated_share")] = self._in_blocks(treated)[
            :, 0
        ]
        self._blocks[4] = self._nothing if shields is None else self._in_blocks(shields)

    def cure(self, shares: Array) -> None:
        """Clear `shares[arm, age, member]` of untreated infections."""
        shape = self._count, self.arms, self.strata.classes, len(self.shares), kernels.CELL, -1
        left = self._in_blocks(1 - shares).reshape(
            self._count, self.arms, 1, len(self.shares), 1, -1
        )
        self._blocks[0].reshape(shape)[..., kernels.D : kernels.U + 1, :] *= left

    def inside(self, bands: Sequence[Band]) -> Array:
        """[band, age]: the share of each group that lies in each band."""
        return self.strata.inside(tuple(bands), self._deaths)

    def run(
        self,
        days: Array,
        eir: Array,
        curve: Array | None = None,
        bands: Sequence[Band] = (),
        closely: bool = False,
        resume: bool = False,
    ) -> Record:
        """Take steps of `days`, under `eir[node, member]`, from rest unless told to `resume`.

        With a `curve[node, 2, member]` only the first EIR counts: see `kernels.run`. PCR, the
        states and the force on mosquitoes are measured only if `closely`.
        """
        bands = tuple(dict.fromkeys([EVERYONE, *bands]))
        banded = self._zeros(len(days) + 1, kernels.BY_BAND, len(bands))
        kept = self._zeros(len(days) + 1, kernels.WHOLE)
        kept[:, : len(eir), kernels.BITES] = self._in_blocks(eir / YEAR)
        wanted = self._nothing if curve is None else self._in_blocks(curve)
        steps = np.concatenate([[self._days if resume else 0.0], days])
        self._kernel(steps, wanted, self.inside(bands), closely, banded, kept)
        return Record(bands, banded, kept, self.size)

    def _kernel(
        self, steps: Array, wanted: Array, inside: Array, closely: bool, banded: Array, kept: Array
    ) -> None:
        given = self.strata.ageing, self.strata.mothers, steps, wanted, inside, closely
        kernels.run(tuple(self._blocks), *given, self._sums, banded, kept)
        self._days, self._kept = steps[-1], kept[:, -1]

    @property
    def _last(self) -> Array:
        return _by_member(self._kept, self.size)

    @property
    def eir(self) -> Array:
        """At the end of the last run."""
        return YEAR * self._last[kernels.BITES]

    def advance(self, days: float, eir: Array) -> Array:
        """Take one step, over which the log of the EIR goes in a straight line to that of `eir`.
        Returns its clinical episodes as [age, member], per person of any age."""
        self.run(np.array([days]), np.array([self.eir, eir]), closely=True, resume=True)
        return days * self.measured(kernels.EPISODES)

    def settle(self, miss: Callable[[Array], Array], guess: Array, closely: bool = False) -> Array:
        """Put each member at rest under the EIR at which `miss` is 0, or under the nearest that is
        allowed, and return it. `miss` is given [measure, member] for all ages, and should rise with
        log EIR at a slope of up to about 1. This is the secant method, with long steps cut short.
        """
        at, slope = np.log(guess.clip(LEAST_EIR, MOST_EIR)), np.ones(self.size)
        step: Array = np.zeros(self.size)
        before = step
        banded, kept = self._zeros(1, kernels.BY_BAND, 1), self._zeros(1, kernels.WHOLE)
        at_rest = np.zeros(1), self._nothing, np.ones((1, len(self.shares))), closely, banded, kept
        least, most = math.log(LEAST_EIR), math.log(MOST_EIR)
        for _ in range(40):
            kept[:, 0, kernels.BITES] = np.exp(at)[self._members].reshape(self._count, -1) / YEAR
            self._kernel(*at_rest)
            now = miss(_by_member(banded[:, 0, :, 0], self.size))
            np.divide(now - before, step, out=slope, where=np.abs(step) > self._tolerance)
            reached = at - np.minimum(np.maximum(now / np.maximum(slope, 1e-3), -3), 3)
            reached = np.minimum(np.maximum(reached, least), most)
            step, before, at = reached - at, now, reached
            if not (np.abs(step) > self._tolerance).any():
                break
        return np.exp(at)

    def measured(self, measure: int) -> Array:
        """[age, member]: one of the kernels' measures, per person of any age."""
        return _by_member(self._sums[:, :, measure], self.size)

    def cells(self) -> Array:
        """[row, age, class, member]: every cell's states, immunities and chances."""
        flat = _by_member(self._blocks[0], self.size)
        return flat.reshape(-1, len(self.shares), kernels.CELL, self.size).swapaxes(0, 2)

    def states(self) -> dict[str, Array]:
        """[member]: the share of people in each."""
        return with_susceptible({name: self._last[row] for name, row in STATES.items()})

    def by_age(self) -> dict[str, Array]:
        """[age, member], within each group: prevalence by each of `TESTS`, and `incidence` in
        clinical episodes per person a year."""
        found: dict[str, Array] = {
            name: self.measured(row) / self.shares for name, row in TESTS.items()
        }
        return found | {"incidence": YEAR * self.measured(kernels.FALLING_ILL) / self.shares}

    def force_on_mosquitoes(self, infectious: Array | None = None) -> Array:
        """Infections per susceptible mosquito a day, before the gametocytes' delay: now, or from
        the kernels' row `INFECTIOUS` at other times."""
        values = self.values
        bites = values["feeding_rate"] * values["human_share"] / mean_biting(values)
        return bites * (self._last[kernels.INFECTIOUS] if infectious is None else infectious)

    def outputs(self) -> dict[str, Array]:
        """[member]: each of `OUTPUTS`, and `foim`, the force on mosquitoes."""
        by_age, found = self.by_age(), {}
        weights = self.inside([band for _, band in OUTPUTS.values()])
        for (name, (measure, _)), band in zip(OUTPUTS.items(), weights, strict=True):
            found[name] = band @ (by_age[measure] * self.shares) / (band @ self.shares)
        return found | {"foim": self.force_on_mosquitoes()}


def with_susceptible(others: dict[str, Array]) -> dict[str, Array]:
    """The shares of all six states, from those of `STATES`."""
    return {"S": 1 - np.sum(list(others.values()), axis=0), **others}
