"""An emcee move that steps in the coordinates of a learned transport map."""

from typing import Any

import emcee
import numpy as np

from malariafit.fit.transport import Transport
from malariafit.read.place import Array

# A stride of 1 forgets the current point; a small one is a local step.
STRIDES = np.array([1.0, 0.8, 0.55, 0.35, 0.2, 0.08])


class TransportMove(emcee.moves.Move):
    """The Student-t preconditioned Crank-Nicolson step of Grumitt, Karamanis and Seljak (2024).

    It leaves a t distribution unchanged, so Metropolis-Hastings has only to correct for the gap
    between that and the posterior. A poor map makes the move slow, never wrong.
    """

    def __init__(self, transport: Transport):
        self.transport = transport
        self.weights = np.full(len(STRIDES), 1 / len(STRIDES))
        self._tried, self._taken = np.ones((2, len(STRIDES)))

    def adapt(self, transport: Transport) -> None:
        """Take a new map, and favour the strides that have carried walkers furthest."""
        self.transport = transport
        gain = (self._taken / self._tried * (1 - np.sqrt(1 - STRIDES**2))) ** 2
        self.weights = 0.85 * gain / gain.sum() + 0.15 / len(STRIDES)
        self._tried, self._taken = np.ones((2, len(STRIDES)))

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        random, (walkers, size) = model.random, state.coords.shape
        freedom = 10.0 + size

        def log_reference(normal: Array) -> Array:
            return -(size + freedom) / 2 * np.log1p((normal * normal).sum(axis=1) / freedom)

        here, volume_here = self.transport.to_normal(state.coords)
        choice = np.searchsorted(np.cumsum(self.weights[:-1]), random.rand(walkers))
        stride = STRIDES[choice, None]
        variance = (freedom + (here * here).sum(axis=1)) / random.chisquare(size + freedom, walkers)
        kick = np.sqrt(variance)[:, None] * random.standard_normal(here.shape)
        there = np.sqrt(1 - stride**2) * here + stride * kick
        proposed, volume_there = self.transport.from_normal(there)

        # emcee's own wrapper unpacks the results one by one, which costs as much as the solver.
        log_density = model.log_prob_fn(proposed)
        gain = log_density - state.log_prob + volume_there - volume_here
        gain += log_reference(here) - log_reference(there)
        accepted = -random.standard_exponential(walkers) < gain
        self._tried += np.bincount(choice, minlength=len(STRIDES))
        self._taken += np.bincount(choice, accepted, minlength=len(STRIDES))
        return self.update(state, emcee.State(proposed, log_prob=log_density), accepted), accepted
