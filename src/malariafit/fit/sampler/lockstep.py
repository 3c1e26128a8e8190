"""All the ensembles inside one emcee sampler, so that a step solves the model only once."""

from typing import Any

import emcee
import numpy as np

from malariafit.fit.sampler.ensemble import Ensembles

DIFFERENTIAL_SHARE = 0.02
LEAP_SHARE = 0.6  # of the other steps


class _CrankNicolson(emcee.moves.Move):
    def __init__(self, ensembles: Ensembles):
        self.ensembles = ensembles
        self.leap_share = LEAP_SHARE

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        """emcee's hook. The walkers' own state is moved, and not emcee's copy."""
        if model.random.rand() < self.leap_share:
            return self.ensembles.move.leap(model, self.ensembles.state)
        return self.ensembles.move.propose(model, self.ensembles.state)


class _DifferentialEvolution(emcee.moves.DEMove):
    """Half of each ensemble is moved by the differences within its other half, and then those.

    With few walkers it spans only some directions. The other move reaches them all.
    """

    def __init__(self, ensembles: Ensembles):
        super().__init__()
        self.ensembles = ensembles
        self.setup(ensembles.state.coords)

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        """emcee's hook, as above."""
        state = self.ensembles.state
        shuffled = np.array([model.random.permutation(own) for own in self.ensembles.members])
        halves = np.array_split(shuffled, 2, axis=1)
        moved = np.zeros(len(state.coords), bool)
        for moving, resting in (halves, halves[::-1]):
            offers = [
                self.get_proposal(state.coords[own], [state.coords[others]], model.random)[0]
                for own, others in zip(moving, resting, strict=True)
            ]
            points = np.vstack(offers)
            walkers = moving.ravel()
            log_density = model.log_prob_fn(points)
            gain = log_density - state.log_prob[walkers]
            taken = -model.random.standard_exponential(len(gain)) < gain
            state.coords[walkers[taken]] = points[taken]
            state.log_prob[walkers[taken]] = log_density[taken]
            moved[walkers] = taken
        return state, moved


class Lockstep:
    """Each step is, at random, a `CrankNicolsonMove` or differential evolution (ter Braak 2006):
    x' = x + g (x_a - x_b), for two other walkers a and b of the same ensemble. Both leave the
    target unchanged. The second needs no map, so it still works where the map is poor. Many
    steps of the first are its cheaper `leap`.
    """

    def __init__(self, ensembles: Ensembles, rng: np.random.Generator):
        self.ensembles = ensembles
        self._main_move = _CrankNicolson(ensembles)
        moves = [
            (self._main_move, 1 - DIFFERENTIAL_SHARE),
            (_DifferentialEvolution(ensembles), DIFFERENTIAL_SHARE),
        ]
        walkers, size = ensembles.state.coords.shape
        self.sampler = emcee.EnsembleSampler(
            walkers, size, ensembles.log_density, moves=moves, vectorize=True
        )
        # emcee takes no seed, and its setter hides errors, so the state is read back.
        seeded: Any = np.random.RandomState(rng.integers(2**32)).get_state()
        self.sampler.random_state = seeded
        assert np.array_equal(self.sampler.random_state[1], seeded[1])

    def stop_leaping(self) -> None:
        """For a posterior with parts that the map misses, which only short strides lead out of."""
        self._main_move.leap_share = 0.0

    def run(self, steps: int) -> None:
        """Go on with the same kernel."""
        options = {"iterations": steps, "store": False, "skip_initial_state_check": True}
        for _ in self.sampler.sample(self.ensembles.state, **options):
            self.ensembles.record()
