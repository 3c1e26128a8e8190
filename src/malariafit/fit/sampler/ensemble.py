"""The ensembles of walkers: where each starts, the record of their run, and the map they learn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import emcee
import numpy as np

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.sampler.convergence import autocorrelation_time, stuck
from malariafit.fit.sampler.crank_nicolson import CrankNicolsonMove
from malariafit.fit.sampler.delayed import DelayedAcceptance
from malariafit.fit.sampler.refinement import RefinedMap
from malariafit.fit.sampler.transport import Conditional, TransportMap

MAX_RECORDS = 600
# The starting cloud has at least so many points, and so many for each walker.
STARTING_CLOUD, STARTS_A_WALKER = 1024, 8
# The map learns from this many of the latest runs, and its refinement from at most so many points.
REMEMBERED_RUNS = 3
MOST_EVALUATED = 12_000


@dataclass(frozen=True)
class Target:
    """A density to sample. Its functions take and give points as [coordinate, member]."""

    log_density: Callable[[Array], Array]
    draw_start: Callable[[int, np.random.Generator], Array]
    conditional: Conditional
    derived: Callable[[Array], Array] | None = None  # further quantities that must converge
    surrogate: Callable[[Array], Array] | None = None  # close to `log_density`, and much cheaper


class _Snapshot(NamedTuple):
    """The walkers after one step."""

    points: Array  # [walker, coordinate]
    log_density: Array  # [walker]


class TrainingRun(NamedTuple):
    """A discarded run, as the data from which a map is learned."""

    draws: Array  # [draw, coordinate], thinned until they are nearly independent
    effective: float  # their effective number
    points: Array  # [point, coordinate]: all that were recorded
    log_density: Array  # [point]
    time: float  # its autocorrelation time, in steps


class Ensembles:
    """All the walkers, with each ensemble's standing together. `lockstep` takes their steps.

    They learn one map from their discarded runs. Under it, no ensemble's steps depend on another's.

    If the target has a surrogate, that is the density which the moves see, and which `state` and
    the records hold. From `aim_exactly` on, each record has also passed `DelayedAcceptance`.
    """

    def __init__(self, target: Target, count: int, walkers: int, rng: np.random.Generator):
        self.target = target
        self.rng = rng
        self.members = np.arange(count * walkers).reshape(count, walkers)  # [ensemble, walker]
        self.failures = self.evaluations = self.restarted = 0
        self._surrogate = target.surrogate
        self._delayed: DelayedAcceptance | None = None
        cloud = target.draw_start(max(STARTING_CLOUD, STARTS_A_WALKER * count * walkers), rng).T
        starts = [self._start(cloud[n::count], walkers) for n in range(count)]
        self.state = emcee.State(
            np.vstack([start.points for start in starts]),
            log_prob=np.concatenate([start.log_density for start in starts]),
        )
        self.move = CrankNicolsonMove(
            TransportMap.learn(cloud, target.conditional, len(cloud)), self.state
        )
        self._training: list[TrainingRun] = []
        self._forget()

    def log_density(self, points: Array) -> Array:
        """[point]: as the moves see it, for points as rows."""
        if self._surrogate is None:
            return self._exact(points)
        log_density = self._surrogate(points.T)
        return np.where(np.isnan(log_density), -np.inf, log_density)

    def _exact(self, points: Array) -> Array:
        """[point]: the target's own, with the solver's failures noted and ruled out."""
        log_density = self.target.log_density(points.T)
        failed = np.isnan(log_density)
        self.evaluations += len(log_density)
        self.failures += int(failed.sum())
        return np.where(failed, -np.inf, log_density)

    def _start(self, cloud: Array, walkers: int) -> _Snapshot:
        """One ensemble's: wider than the posterior should be, and off centre its own way."""
        centre = cloud.mean(axis=0)
        points = cloud + (cloud - centre) / 4 + (cloud[-1] - centre) / 2
        for count in (walkers, 4 * walkers, len(points)):
            density = self.log_density(points[:count])
            usable = np.flatnonzero(np.isfinite(density))[:walkers]
            if len(usable) == walkers:
                return _Snapshot(points[usable], density[usable])
        raise FitError("the model has no solution around the least-squares optimum")

    def _forget(self) -> None:
        self.steps = 0
        self.thinning = 1
        self._delayed = None
        self._records: list[_Snapshot] = []

    @property
    def chain(self) -> Array:
        """[record, walker, coordinate] since the last adaptation, every `thinning` steps."""
        return np.array([record.points for record in self._records])

    @property
    def stuck(self) -> np.ndarray:
        """[ensemble, walker]: whether it has been stuck since the last adaptation."""
        log_density = np.array([record.log_density for record in self._records])
        size = self.state.coords.shape[1]
        return np.array([stuck(log_density[:, members], size) for members in self.members])

    def record(self) -> None:
        """Note that a step was taken. Records are thinned by half whenever they fill up."""
        self.steps += 1
        if self._delayed and self.steps % self._delayed.steps == 0:
            self._delayed.correct(self.state, self.rng)
        if self.steps % self.thinning == 0:
            self._records.append(_Snapshot(self.state.coords.copy(), self.state.log_prob.copy()))
        if len(self._records) == MAX_RECORDS:
            self._records = self._records[1::2]
            self.thinning *= 2

    def adapt(self) -> None:
        """Learn from the run so far, restart stuck walkers beside others, and discard the run."""
        restarted = self._restart_stuck()
        self._training.append(self._training_run(walkers=~restarted))
        self._training = self._training[-REMEMBERED_RUNS:]
        self.move.adapt(_learn_map(self._training, self.target.conditional), self.state)
        self._forget()

    def aim_exactly(self) -> None:
        """Before a run that may be kept: make it follow the target itself, and not a surrogate."""
        if self._surrogate is None:
            return
        time = self._training[-1].time if self._training else 1.0
        delayed = DelayedAcceptance(self._exact, self.state, time)
        if delayed.is_worthwhile:
            self._delayed = delayed
            self.thinning = delayed.steps
            return
        self._surrogate = None
        self._training = []
        self.state.log_prob = self._exact(self.state.coords)
        self.move.adapt(self.move.transport, self.state)

    def _restart_stuck(self) -> np.ndarray:
        """[walker]: whether it was restarted, beside one of its own ensemble. If half or more of
        those are stuck, none is."""
        restarted = np.zeros(self.members.size, bool)
        for members, lost in zip(self.members, self.stuck, strict=True):
            if lost.mean() < 0.5:
                donors = self.rng.choice(members[~lost], lost.sum())
                self.state.coords[members[lost]] = self.state.coords[donors]
                self.state.log_prob[members[lost]] = self.state.log_prob[donors]
                restarted[members[lost]] = True
        self.restarted += int(restarted.sum())
        return restarted

    def _training_run(self, walkers: np.ndarray) -> TrainingRun:
        """The run since the last adaptation, of the walkers in a mask."""
        # The first run still remembers its start; later ones add to what came before.
        first = 0 if self._training else len(self._records) // 2
        records = self._records[first:]
        chain = self.chain[first:, walkers]
        count = chain.shape[0] * chain.shape[1]
        time = autocorrelation_time(chain[..., : self.target.conditional.scalars + 1])
        thinned = chain[:: max(1, int(time / 3), count // 8000)]
        return TrainingRun(
            draws=thinned.reshape(-1, chain.shape[2]),
            effective=count / time,
            points=np.vstack([record.points[walkers] for record in records]),
            log_density=np.concatenate([record.log_density[walkers] for record in records]),
            time=self.thinning * time,
        )


def _learn_map(runs: list[TrainingRun], conditional: Conditional) -> RefinedMap:
    draws = np.vstack([run.draws for run in runs])
    transport = TransportMap.learn(draws, conditional, sum(run.effective for run in runs))
    points = np.vstack([run.points for run in runs])
    log_density = np.concatenate([run.log_density for run in runs])
    every = 1 + len(points) // MOST_EVALUATED
    return RefinedMap.learn(transport, points[::every], log_density[::every])
