"""A batch of populations: settled at a rate of bites, moved on in time, and measured."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.blocks import BlockLayout
from malariafit.model.griffin.kernels import rows, stepping
from malariafit.model.griffin.kernels.steering import MOST_BITES
from malariafit.model.griffin.outputs import OUTPUTS
from malariafit.model.griffin.readings import STATES, TESTS, NodeReadings, with_susceptible
from malariafit.model.griffin.strata import Strata, Values, biting_rate, mean_biting

# The search for an equilibrium stays between these rates of bites a year.
LEAST_EIR, MOST_EIR = 1e-12, MOST_BITES * YEAR


class ArmExposure(NamedTuple):
    """Each is [arm, member]. Bites are relative to the mean of those that mosquitoes survive."""

    bites: Array
    survived_bites: Array
    share: Array  # of people


def _in_rows(by_row: dict[int, Array]) -> Array:
    """[stratum, row, member], from each row as [stratum, member]."""
    return np.stack([by_row[row] for row in range(len(by_row))], axis=1)


class Population:
    """`eir` is always [member]: infectious bites a year on an adult of average exposure, as they
    reach the blood. A population starts at its equilibrium under the first, if one is given.

    In `single_precision` it is solved to about 1e-5, and over twice as fast. Its people can be
    split for life into `arms`, by the measures that reach them: see `protect`. Severe episodes are
    counted only if `values` has their parameters, from severity.py.
    """

    def __init__(
        self,
        strata: Strata,
        values: Values,
        eir: Array | None = None,
        single_precision: bool = False,
        arms: int = 1,
    ):
        self.strata, self.values, self.arms = strata, values, arms
        self.size = len(values["death_rate"])
        self.shares = strata.shares(values)
        self._layout = layout = BlockLayout(self.size, single_precision)
        self._log_eir_tolerance = 1e-3 if single_precision else 1e-7
        self._median_death_rate = float(np.median(values["death_rate"]))
        self._last_step_days = 0.0

        groups = {
            rows.SHARE: self.shares,
            rows.PSI: strata.biting_by_age(values),
            rows.MATERNAL: strata.maternal(values),
            rows.SUPPRESSION: strata.immune_strength(values, "detection"),
            rows.FEVERS: strata.other_fevers(self.shares),
        }
        zeta = strata.biting_by_class(values)
        weights = strata.weights[:, None] * np.ones(self.size)
        self._unprotected_classes = _in_rows(
            {rows.ZETA: zeta, rows.SURVIVED_ZETA: zeta, rows.WEIGHT: weights}
        )
        self._cells = layout.zeros(arms * strata.classes * len(self.shares) * rows.CELL_ROWS)
        self._groups = layout.pack(_in_rows(groups))
        self._classes = layout.pack(np.array([self._unprotected_classes] * arms))
        self._parameters = layout.pack(np.array([values[name] for name in rows.PARAMETERS]))
        self._shields = layout.no_rows
        self._by_age = layout.zeros(len(self.shares), rows.AGE_ROWS)
        self.counts_severe = "severe_max" in values
        self._severe_immunity = self._severe_groups = self._severe_parameters = layout.no_rows
        if self.counts_severe:
            self._prepare_severe()
        if eir is not None:
            self.run(np.empty(0), eir[None], detailed=True)

    def _prepare_severe(self) -> None:
        strata, values, layout = self.strata, self.values, self._layout
        groups = {
            rows.SEVERE_MATERNAL: strata.maternal(values, "severe_maternal"),
            rows.SEVERE_STRENGTH: strata.immune_strength(values, "severe"),
        }
        parameters = np.array([values[name] for name in rows.SEVERE_PARAMETERS])
        self._severe_immunity = layout.zeros(self.arms * strata.classes * len(self.shares))
        self._severe_groups = layout.pack(_in_rows(groups))
        self._severe_parameters = layout.pack(parameters)

    def divided(self, members: np.ndarray, parts: int) -> "Population":
        """A copy in single precision of some members as they are now, with each arm split into
        `parts` equal ones. The new arms vary slowest."""
        values = {name: value[members] for name, value in self.values.items()}
        copy = Population(self.strata, values, single_precision=True, arms=parts * self.arms)
        copies = [(self._cells, copy._cells)]
        if self.counts_severe:
            copies.append((self._severe_immunity, copy._severe_immunity))
        for source, target in copies:
            state = copy._layout.pack(self._layout.unpack(source)[:, members])
            target.reshape(len(state), parts, *state.shape[1:])[:] = state[:, None]
        copy._last_step_days = self._last_step_days
        return copy

    def protect(self, exposure: ArmExposure, shields: Array | None, treated: Array) -> None:
        """Set the control in force. `shields[arm, age, member]` are the shares of infections that
        get past drugs and vaccines, and `treated` is the share of episodes treated."""
        layout = self._layout
        factors = {
            rows.ZETA: exposure.bites,
            rows.SURVIVED_ZETA: exposure.survived_bites,
            rows.WEIGHT: exposure.share,
        }
        self._classes = layout.pack(_in_rows(factors)[:, None] * self._unprotected_classes)
        self._parameters[:, rows.F_T] = layout.pack_row(treated)
        self._shields = layout.no_rows if shields is None else layout.pack(shields)

    def cure(self, shares: Array) -> None:
        """Clear `shares[arm, age, member]` of untreated infections: those in D, A and U."""
        n_blocks, n_ages = self._layout.n_blocks, len(self.shares)
        uncured = self._layout.pack(1 - shares).reshape(n_blocks, len(shares), 1, n_ages, 1, -1)
        cells = self._cells.reshape(
            n_blocks, self.arms, self.strata.classes, n_ages, rows.CELL_ROWS, -1
        )
        cells[..., rows.D : rows.U + 1, :] *= uncured

    def inside(self, bands: Sequence[Band]) -> Array:
        """[band, age]: the share of each group that lies in each band."""
        return self.strata.inside(tuple(bands), self._median_death_rate)

    def run(
        self,
        days: Array,
        eir: Array,
        curve: Array | None = None,
        bands: Sequence[Band] = (),
        detailed: bool = False,
        resume: bool = False,
    ) -> NodeReadings:
        """Take steps of `days`, under `eir[node, member]`, from rest unless told to `resume`.

        With a `curve[node, row, member]` only the first EIR counts: see kernels/steering.py. PCR,
        the states and the force on mosquitoes are measured only if `detailed`.
        """
        layout = self._layout
        readings = self._blank_readings(len(days) + 1, bands)
        readings.overall_blocks[:, : len(eir), rows.BITES] = layout.pack(eir / YEAR)
        step_before = self._last_step_days if resume else 0.0
        self._solve(
            readings,
            days=np.concatenate([[step_before], days]),
            curve=layout.no_rows if curve is None else layout.pack(curve),
            inside=self.inside(readings.bands),
            detailed=detailed,
        )
        return readings

    def _blank_readings(self, nodes: int, bands: Sequence[Band] = ()) -> NodeReadings:
        bands = tuple(dict.fromkeys([EVERYONE, *bands]))
        severe_blocks = self._layout.no_rows
        if self.counts_severe:
            severe_blocks = self._layout.zeros(nodes * len(self.shares))
        return NodeReadings(
            layout=self._layout,
            bands=bands,
            band_blocks=self._layout.zeros(nodes, rows.BAND_ROWS, len(bands)),
            overall_blocks=self._layout.zeros(nodes, rows.OVERALL_ROWS),
            severe_blocks=severe_blocks,
        )

    def _solve(
        self, readings: NodeReadings, days: Array, curve: Array, inside: Array, detailed: bool
    ) -> None:
        stepping.run(
            cells=self._cells,
            groups=self._groups,
            classes=self._classes,
            parameters=self._parameters,
            shields=self._shields,
            ageing=self.strata.ageing,
            mothers=self.strata.mothers,
            days=days,
            curve=curve,
            inside=inside,
            detailed=detailed,
            by_age=self._by_age,
            by_band=readings.band_blocks,
            overall=readings.overall_blocks,
            severe_immunity=self._severe_immunity,
            severe_groups=self._severe_groups,
            severe_parameters=self._severe_parameters,
            severe_episodes=readings.severe_blocks,
        )
        self._last_step_days = days[-1]
        self._last_readings = readings

    def _overall(self, row: int) -> Array:
        """[member], at the end of the last run."""
        return self._layout.unpack(self._last_readings.overall_blocks[:, -1, row])

    @property
    def eir(self) -> Array:
        """At the end of the last run."""
        return YEAR * self._overall(rows.BITES)

    def advance(self, days: float, eir: Array) -> Array:
        """Take one step, over which the log of the EIR goes in a straight line to that of `eir`.
        Returns its clinical episodes as [age, member], per person of any age."""
        self.run(np.array([days]), np.array([self.eir, eir]), detailed=True, resume=True)
        return days * self.measured(rows.EPISODES)

    def settle(self, miss: Callable[[Array], Array], guess: Array, detailed: bool = False) -> Array:
        """Put each member at rest under the EIR at which `miss` is 0, or under the nearest that is
        allowed, and return it. `miss` is given [measure, member] for all ages, and should rise with
        log EIR at a slope of up to about 1. This is the secant method, with long steps cut short.
        """
        layout, tolerance = self._layout, self._log_eir_tolerance
        readings = self._blank_readings(nodes=1)
        at_rest = np.zeros(1)
        all_ages = np.ones((1, len(self.shares)))
        least, most = math.log(LEAST_EIR), math.log(MOST_EIR)

        log_eir = np.log(guess.clip(LEAST_EIR, MOST_EIR))
        slope = np.ones(self.size)
        step: Array = np.zeros(self.size)
        last_error: Array = np.zeros(self.size)
        for _ in range(40):
            readings.overall_blocks[:, 0, rows.BITES] = layout.pack_row(np.exp(log_eir)) / YEAR
            self._solve(readings, at_rest, layout.no_rows, all_ages, detailed)
            error = miss(readings.at_last_node()[:, stepping.ALL_AGES])
            np.divide(error - last_error, step, out=slope, where=np.abs(step) > tolerance)
            reached = log_eir - np.minimum(np.maximum(error / np.maximum(slope, 1e-3), -3), 3)
            reached = np.minimum(np.maximum(reached, least), most)
            step = reached - log_eir
            log_eir, last_error = reached, error
            if not (np.abs(step) > tolerance).any():
                break
        return np.exp(log_eir)

    def measured(self, measure: int) -> Array:
        """[age, member]: one of the kernels' measures, per person of any age."""
        return self._layout.unpack(self._by_age[:, :, measure])

    def cells(self) -> Array:
        """[row, age, class, member]: every cell's states, immunities and chances."""
        flat = self._layout.unpack(self._cells)
        return flat.reshape(-1, len(self.shares), rows.CELL_ROWS, self.size).swapaxes(0, 2)

    def states(self) -> dict[str, Array]:
        """[member]: the share of people in each."""
        return with_susceptible({name: self._overall(row) for name, row in STATES.items()})

    def by_age(self) -> dict[str, Array]:
        """[age, member], within each group: prevalence by each of `TESTS`, and `incidence` in
        clinical episodes per person a year. `severe`, if counted, is that over the last step."""
        measures = {test: self.measured(row) for test, row in TESTS.items()}
        measures["incidence"] = YEAR * self.measured(rows.FALLING_ILL)
        if self.counts_severe:
            measures["severe"] = YEAR * self._last_readings.severe()[-1]
        return {name: measure / self.shares for name, measure in measures.items()}

    def force_on_mosquitoes(self, infectious: Array | None = None) -> Array:
        """Lambda_M, by (11): now, or from the kernels' row `INFECTIOUS` at other times."""
        if infectious is None:
            infectious = self._overall(rows.INFECTIOUS)
        return biting_rate(self.values) / mean_biting(self.values) * infectious

    def outputs(self) -> dict[str, Array]:
        """[member]: each of `OUTPUTS` that is counted, and `foim`, the force on mosquitoes."""
        by_age = self.by_age()
        weights = self.inside([band for _, band in OUTPUTS.values()])
        outputs = {}
        for (name, (measure, _)), inside in zip(OUTPUTS.items(), weights, strict=True):
            if measure in by_age:
                outputs[name] = inside @ (by_age[measure] * self.shares) / (inside @ self.shares)
        return outputs | {"foim": self.force_on_mosquitoes()}
