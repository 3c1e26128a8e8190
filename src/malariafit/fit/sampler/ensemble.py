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
STARTING_CLOUD, MOST_EVALUATED = 1024, 12_000


@dataclass(frozen=True)
class Target:
    """A density to sample. Its functions take and give points as [coordinate, member]."""

    log_density: Callable[[Array], Array]
    draw_start: Callable[[int, np.random.Generator], Array]
    conditional: Conditional
    derived: Callable[[Array], Array] | None = None  # further quantities that must converge


class Lesson(NamedTuple):
    """What one run teaches the move."""

    draws: Array  # [draw, coordinate], thinned until they are nearly independent
    effective: float  # their effective number
    records: Array  # [record, 1 + coordinate]: the log density, and where it was found


class Ensemble:
    """Its walkers, its move and the record of its run. `lockstep` takes its steps."""

    def __init__(self, target: Target, walkers: int, rng: np.random.Generator):
        self.target, self.rng = target, rng
        self.random = np.random.RandomState(rng.integers(2**32))  # the kind that emcee's moves take
        self.failures = self.evaluations = self.restarted = 0
        cloud = target.draw_start(STARTING_CLOUD, rng).T
        # A map in more dimensions needs more draws to learn from.
        walkers = max(walkers, 8 * int(np.ceil(cloud.shape[1] / 8)))
        self.state = self._first_state(cloud, walkers)
        self.move = CrankNicolsonMove(
            TransportMap.learn(cloud, target.conditional, len(cloud)), self.state
        )
        self._lessons: list[Lesson] = []  # of the last three runs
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
            if len(usable := np.flatnonzero(np.isfinite(density))[:walkers]) == walkers:
                return emcee.State(points[usable], log_prob=density[usable])
        raise FitError("the model has no solution around the least-squares optimum")

    def _forget(self) -> None:
        self.steps, self.thinning = 0, 1
        self._records: list[Array] = []

    @property
    def chain(self) -> Array:
        """[record, walker, coordinate] since the last adaptation, every `thinning` steps."""
        return np.array([record[:, 1:] for record in self._records])

    @property
    def stuck(self) -> np.ndarray:
        """[walker]: whether it has been stuck since the last adaptation."""
        log_density = np.array([record[:, 0] for record in self._records])
        return stuck(log_density, self.state.coords.shape[1])

    def record(self) -> None:
        """Note that a step was taken. Records are thinned by half whenever they fill up."""
        self.steps += 1
        if self.steps % self.thinning == 0:
            self._records.append(np.column_stack([self.state.log_prob, self.state.coords]))
        if len(self._records) == MAX_RECORDS:
            self._records, self.thinning = self._records[1::2], 2 * self.thinning

    def adapt(self) -> None:
        """Learn from the run so far, restart stuck walkers beside others, and discard the run."""
        lost = self.stuck
        if lost.mean() < 0.5:
            donors = self.rng.choice(np.flatnonzero(~lost), lost.sum())
            self.state.coords[lost] = self.state.coords[donors]
            self.state.log_prob[lost] = self.state.log_prob[donors]
            self.restarted += int(lost.sum())
        else:
            lost[:] = False
        # The first run still remembers its start; later ones add to what came before.
        first = 0 if self._lessons else len(self._records) // 2
        chain = self.chain[first:, ~lost]
        time = autocorrelation_time(chain[..., : self.target.conditional.scalars + 1])
        points = chain[:: max(1, int(time / 3), chain[..., 0].size // 8000)]
        records = np.vstack([record[~lost] for record in self._records[first:]])
        lesson = Lesson(points.reshape(-1, chain.shape[2]), chain[..., 0].size / time, records)
        self._lessons = [*self._lessons[-2:], lesson]
        draws, effective, evaluated = zip(*self._lessons, strict=True)
        transport = TransportMap.learn(np.vstack(draws), self.target.conditional, sum(effective))
        seen = np.vstack(evaluated)
        seen = seen[:: 1 + len(seen) // MOST_EVALUATED]
        self.move.adapt(RefinedMap.learn(transport, seen[:, 1:], seen[:, 0]), self.state)
        self._forget()
