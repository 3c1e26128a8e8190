"""Independent ensembles inside one emcee sampler, so that a step solves the model only once."""

from collections.abc import Sequence
from typing import Any

import emcee
import numpy as np

from malariafit.fit.sampler.ensemble import Ensemble

DIFFERENTIAL_SHARE = 0.02


class _EnsembleMove(emcee.moves.Move):
    """A step of every ensemble, each with its own walkers and random numbers."""

    def __init__(self, ensembles: Sequence[Ensemble]):
        self.ensembles = ensembles

    def step(self) -> list[np.ndarray]:
        """Move the ensembles' walkers, and give who moved in each."""
        raise NotImplementedError

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        """emcee's hook."""
        moved = np.concatenate(self.step())
        return _joined(self.ensembles), moved


class _CrankNicolson(_EnsembleMove):
    def step(self) -> list[np.ndarray]:
        ensembles = self.ensembles
        offers = [ensemble.move.offer(ensemble.random, ensemble.state) for ensemble in ensembles]
        points = np.vstack([offer.points for offer in offers])
        log_densities = np.split(ensembles[0].target.log_density(points.T), len(offers))
        return [
            ensemble.move.decide(ensemble.random, ensemble.state, offer, ensemble.counted(density))
            for ensemble, offer, density in zip(ensembles, offers, log_densities, strict=True)
        ]


class _DifferentialEvolution(_EnsembleMove):
    def step(self) -> list[np.ndarray]:
        # With few walkers it spans only some directions. The other move reaches them all.
        move = emcee.moves.DEMove(live_dangerously=True)
        moved = []
        for ensemble in self.ensembles:
            _, accepted = move.propose(_model(ensemble), ensemble.state)
            moved.append(accepted)
        return moved


def _model(ensemble: Ensemble) -> emcee.model.Model:
    return emcee.model.Model(
        log_prob_fn=None,
        compute_log_prob_fn=lambda points: (ensemble.log_density(points), None),
        map_fn=map,
        random=ensemble.random,
    )


def _joined(ensembles: Sequence[Ensemble]) -> emcee.State:
    states = [ensemble.state for ensemble in ensembles]
    coords = np.vstack([state.coords for state in states])
    return emcee.State(coords, log_prob=np.concatenate([state.log_prob for state in states]))


class Lockstep:
    """Each step is, at random, a `CrankNicolsonMove` or differential evolution (ter Braak 2006):
    x' = x + g (x_a - x_b), for two other walkers a and b of the same ensemble. Both leave the
    target unchanged. The second needs no map, so it still works where the map is poor.

    The ensembles share only that choice of move, which depends on none of them.
    """

    def __init__(self, ensembles: Sequence[Ensemble], rng: np.random.Generator):
        self.ensembles = ensembles
        moves = [
            (_CrankNicolson(ensembles), 1 - DIFFERENTIAL_SHARE),
            (_DifferentialEvolution(ensembles), DIFFERENTIAL_SHARE),
        ]
        walkers, size = _joined(ensembles).coords.shape
        self.sampler = emcee.EnsembleSampler(walkers, size, log_prob_fn=None, moves=moves)
        # emcee takes no seed, and its setter hides errors, so the state is read back.
        seeded: Any = np.random.RandomState(rng.integers(2**32)).get_state()
        self.sampler.random_state = seeded
        assert np.array_equal(self.sampler.random_state[1], seeded[1])

    def run(self, steps: int) -> None:
        """Go on with the same kernels."""
        options = {"iterations": steps, "store": False, "skip_initial_state_check": True}
        for _ in self.sampler.sample(_joined(self.ensembles), **options):
            for ensemble in self.ensembles:
                ensemble.record()
