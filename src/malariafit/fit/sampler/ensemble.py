"""One ensemble of walkers, with its own random numbers and its own learned move."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import emcee
import numpy as np

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.sampler.convergence import autocorrelation_time, stuck
from malariafit.fit.sampler.crank_nicolson import CrankNicolsonMove
from malariafit.fit.sampler.refinement import RefinedMap
from malariafit.fit.sampler.transport import Conditional, TransportMap

MAX_RECORDS = 600
STARTING_CLOUD = 1024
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


class Ensemble:
    """Its walkers, its move and the record of its run. `lockstep` takes its steps."""

    def __init__(self, target: Target, walkers: int, rng: np.random.Generator):
        self.target = target
        self.rng = rng
        self.random = np.random.RandomState(rng.integers(2**32))  # the kind that emcee's moves take
        self.failures = self.evaluations = self.restarted = 0
        cloud = target.draw_start(STARTING_CLOUD, rng).T
        # A map in more dimensions needs more draws to learn from.
        walkers = max(walkers, 8 * int(np.ceil(cloud.shape[1] / 8)))
        self.state = self._first_state(cloud, walkers)
        self.move = CrankNicolsonMove(
            TransportMap.learn(cloud, target.conditional, len(cloud)), self.state
        )
        self._training: list[TrainingRun] = []
        self._forget()

    def counted(self, log_density: Array) -> Array:
        """The density at some of its proposals, with the solver's failures noted and ruled out."""
        failed = np.isnan(log_density)
        self.evaluations += len(log_density)
        self.failures += int(failed.sum())
        return np.where(failed, -np.inf, log_density)

    def log_density(self, points: Array) -> Array:
        """[point]: `counted`, for points as rows."""
        return self.counted(self.target.log_density(points.T))

    def _first_state(self, cloud: Array, walkers: int) -> emcee.State:
        """A cloud wider than the posterior should be, and off centre in a direction of its own."""
        centre = cloud.mean(axis=0)
        points = cloud + (cloud - centre) / 4 + (cloud[-1] - centre) / 2
        for count in (walkers, 4 * walkers, len(points)):
            density = self.log_density(points[:count])
            usable = np.flatnonzero(np.isfinite(density))[:walkers]
            if len(usable) == walkers:
                return emcee.State(points[usable], log_prob=density[usable])
        raise FitError("the model has no solution around the least-squares optimum")

    def _forget(self) -> None:
        self.steps = 0
        self.thinning = 1
        self._records: list[_Snapshot] = []

    @property
    def chain(self) -> Array:
        """[record, walker, coordinate] since the last adaptation, every `thinning` steps."""
        return np.array([record.points for record in self._records])

    @property
    def stuck(self) -> np.ndarray:
        """[walker]: whether it has been stuck since the last adaptation."""
        log_density = np.array([record.log_density for record in self._records])
        return stuck(log_density, self.state.coords.shape[1])

    def record(self) -> None:
        """Note that a step was taken. Records are thinned by half whenever they fill up."""
        self.steps += 1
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

    def _restart_stuck(self) -> np.ndarray:
        """[walker]: whether it was restarted. If half or more are stuck, none is."""
        lost = self.stuck
        if lost.mean() >= 0.5:
            return np.zeros_like(lost)
        donors = self.rng.choice(np.flatnonzero(~lost), lost.sum())
        self.state.coords[lost] = self.state.coords[donors]
        self.state.log_prob[lost] = self.state.log_prob[donors]
        self.restarted += int(lost.sum())
        return lost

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
        )


def _learn_map(runs: list[TrainingRun], conditional: Conditional) -> RefinedMap:
    draws = np.vstack([run.draws for run in runs])
    transport = TransportMap.learn(draws, conditional, sum(run.effective for run in runs))
    points = np.vstack([run.points for run in runs])
    log_density = np.concatenate([run.log_density for run in runs])
    every = 1 + len(points) // MOST_EVALUATED
    return RefinedMap.learn(transport, points[::every], log_density[::every])
