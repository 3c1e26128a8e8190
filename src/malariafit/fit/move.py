"""An emcee move that steps in the coordinates of a learned transport map."""

from typing import Any

import emcee
import numpy as np

from malariafit.arrays import Array
from malariafit.fit.transport import Transport

# A stride of 1 forgets the current point; a small one is a local step.
STRIDES = np.array([1.0, 0.8, 0.55, 0.35, 0.2, 0.08])
# Where the posterior exceeds the map's density by this many log units more than is usual, long
# strides are nearly all refused. A walker there takes mostly short ones, and walks out.
STRANDED = 2.0
_STRANDED_WEIGHTS = np.array([0.15, 0.1, 0.2, 0.25, 0.2, 0.1])


class TransportMove(emcee.moves.Move):
    """The Student-t preconditioned Crank-Nicolson (t-pCN) step.

    It leaves a t distribution unchanged, so Metropolis-Hastings has only to correct for the gap
    between that and the posterior. A poor map makes the move slow, never wrong.
    """

    def __init__(self, transport: Transport, state: emcee.State):
        self._tried, self._taken = np.ones((2, len(STRIDES)))
        self._freedom = 10.0 + state.coords.shape[1]
        self.adapt(transport, state)
        self._limit = np.inf  # walkers that have only just been scattered show nothing usual

    def adapt(self, transport: Transport, state: emcee.State) -> None:
        """Take a new map, and favour the strides that have carried walkers furthest."""
        self.transport = transport
        gain = (self._taken / self._tried * (1 - np.sqrt(1 - STRIDES**2))) ** 2
        usual = 0.85 * gain / gain.sum() + 0.15 / len(STRIDES)
        self._weights = np.array([usual, _STRANDED_WEIGHTS])
        self._tried, self._taken = np.ones((2, len(STRIDES)))
        self._left: Array = np.empty(0)  # where this move last left the walkers
        self._locate(state)
        self._limit = float(np.median(self._excess)) + STRANDED

    def _log_reference(self, normal: Array) -> Array:
        power = (normal.shape[1] + self._freedom) / 2
        return -power * np.log1p((normal * normal).sum(axis=1) / self._freedom)

    def _locate(self, state: emcee.State) -> None:
        """Find the walkers in the map's coordinates, unless nothing else has moved them."""
        if not np.array_equal(self._left, state.coords):
            self._here, log_volume = self.transport.to_normal(state.coords)
            self._excess = state.log_prob + log_volume - self._log_reference(self._here)

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        random, (walkers, size) = model.random, state.coords.shape
        self._locate(state)
        here, kind = self._here, (self._excess > self._limit).astype(int)
        choice = (random.rand(walkers, 1) > self._weights.cumsum(axis=1)[kind, :-1]).sum(axis=1)
        stride = STRIDES[choice, None]
        variance = self._freedom + (here * here).sum(axis=1)
        variance /= random.chisquare(size + self._freedom, walkers)
        kick = np.sqrt(variance)[:, None] * random.standard_normal(here.shape)
        there = np.sqrt(1 - stride**2) * here + stride * kick
        proposed, log_volume = self.transport.from_normal(there)

        # emcee's own wrapper unpacks the results one by one, which costs as much as the solver.
        log_density = model.log_prob_fn(proposed)
        excess = log_density + log_volume - self._log_reference(there)
        # The stride's chance depends on where a walker stands, so the way back counts too.
        back = self._weights[(excess > self._limit).astype(int), choice]
        gain = excess - self._excess + np.log(back / self._weights[kind, choice])
        accepted = -random.standard_exponential(walkers) < gain
        self._tried += np.bincount(choice, 1 - kind, minlength=len(STRIDES))
        self._taken += np.bincount(choice, accepted * (1 - kind), minlength=len(STRIDES))
        state = self.update(state, emcee.State(proposed, log_prob=log_density), accepted)
        self._here[accepted], self._excess[accepted] = there[accepted], excess[accepted]
        self._left = state.coords.copy()
        return state, accepted
