"""The Student-t preconditioned Crank-Nicolson (t-pCN) move, in a transport map's coordinates."""

from typing import Any, NamedTuple

import emcee
import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.refinement import RefinedMap
from malariafit.fit.sampler.transport import TransportMap

# A stride of 1 forgets the current point; a small one is a local step.
STRIDES = np.array([1.0, 0.8, 0.55, 0.35, 0.2, 0.08])
# Where the log importance weight is this far above its median, long strides are nearly all refused.
# A walker there takes mostly short ones, and walks out.
HEAVY_LOG_WEIGHT = 2.0
HEAVY_STRIDE_CHANCES = np.array([0.15, 0.1, 0.2, 0.25, 0.2, 0.1])
# The points that `leap` draws and solves at once. In a batch of 64, each costs twice as much.
POINTS_AHEAD = 512


class Reached(NamedTuple):
    """A proposal for each walker, once it is solved."""

    normal: Array
    points: Array
    log_density: Array
    log_weight: Array


class Offer(NamedTuple):
    """A proposal for each walker."""

    stride: np.ndarray  # its row in `STRIDES`
    normal: Array  # z'
    points: Array  # T(z')
    log_jacobian: Array


class CrankNicolsonMove(emcee.moves.Move):
    """The pCN step of Cotter et al. (2013), with the Student-t reference of Grumitt et al. (2024),
    taken in the coordinates z of a map x = T(z), as in Parno and Marzouk (2018).

    In d dimensions, with nu degrees of freedom and a stride b, it proposes

        z' = sqrt(1 - b^2) z + b sqrt(v) e,    e ~ N(0, I),    v = (nu + |z|^2) / chi2(d + nu).

    That is reversible for the t density t(z), proportional to (1 + |z|^2 / nu)^(-(d + nu) / 2). So
    Metropolis-Hastings needs only the importance weight w(z) = posterior(T(z)) |det T'(z)| / t(z).
    The stride is drawn with a chance c(b | z) that depends on whether w(z) is heavy, so the chance
    of drawing it for the way back counts too:

        accept with probability  min(1, w(z') c(b | z') / (w(z) c(b | z))).

    Each walker moves on its own. T, c and the bound of "heavy" change only in `adapt`.
    """

    def __init__(self, transport: TransportMap | RefinedMap, state: emcee.State):
        self._tried, self._taken = np.ones((2, len(STRIDES)))
        self._freedom = 10.0 + state.coords.shape[1]
        self.adapt(transport, state)
        self._heavy = np.inf  # walkers that have only just been scattered show nothing usual

    def adapt(self, transport: TransportMap | RefinedMap, state: emcee.State) -> None:
        """Take a new map, and favour the strides by the square of their expected squared jump."""
        self.transport = transport
        gain = (self._taken / self._tried * (1 - np.sqrt(1 - STRIDES**2))) ** 2
        usual = 0.85 * gain / gain.sum() + 0.15 / len(STRIDES)
        self._chances = np.array([usual, HEAVY_STRIDE_CHANCES])
        self._tried, self._taken = np.ones((2, len(STRIDES)))
        self._leaps: list[Reached] = []
        self._left: Array = np.empty(0)  # where this move last left the walkers
        self._locate(state)
        self._heavy = float(np.median(self._log_weight)) + HEAVY_LOG_WEIGHT

    def log_weight(self, normal: Array, log_density: Array, log_jacobian: Array) -> Array:
        """[walker]: log w(z), up to a constant, for z as [walker, coordinate]."""
        power = (normal.shape[1] + self._freedom) / 2
        log_reference = -power * np.log1p((normal * normal).sum(axis=1) / self._freedom)
        return log_density + log_jacobian - log_reference

    def log_stride_ratio(self, stride: np.ndarray, here: Array, there: Array) -> Array:
        """[walker]: log c(b | z') - log c(b | z), from the strides' rows and both log weights."""
        back, out = (self._chances[self._kind(weight), stride] for weight in (there, here))
        return np.log(back / out)

    def _kind(self, log_weight: Array) -> np.ndarray:
        return (log_weight > self._heavy).astype(int)

    def _locate(self, state: emcee.State) -> None:
        """Find the walkers in the map's coordinates, unless nothing else has moved them."""
        if not np.array_equal(self._left, state.coords):
            self._here, log_jacobian = self.transport.to_normal(state.coords)
            self._log_weight = self.log_weight(self._here, state.log_prob, log_jacobian)

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        """emcee's hook: one step of every walker. Returns the new state, and who moved."""
        offer = self.offer(model.random, state)
        return state, self.decide(model.random, state, offer, model.log_prob_fn(offer.points))

    def offer(self, random: np.random.RandomState, state: emcee.State) -> Offer:
        """The first half of a step: a proposal for every walker."""
        walkers, size = state.coords.shape
        self._locate(state)
        here, kind = self._here, self._kind(self._log_weight)
        choice = (random.rand(walkers, 1) > self._chances.cumsum(axis=1)[kind, :-1]).sum(axis=1)
        stride = STRIDES[choice, None]
        variance = self._freedom + (here * here).sum(axis=1)
        variance /= random.chisquare(size + self._freedom, walkers)
        kick = np.sqrt(variance)[:, None] * random.standard_normal(here.shape)
        there = np.sqrt(1 - stride**2) * here + stride * kick
        return Offer(choice, there, *self.transport.from_normal(there))

    def decide(
        self, random: np.random.RandomState, state: emcee.State, offer: Offer, log_density: Array
    ) -> np.ndarray:
        """The second half, given the density at the proposals. It moves the walkers of `state` in
        place, and returns who moved."""
        choice, usual = offer.stride, 1 - self._kind(self._log_weight)
        weight = self.log_weight(offer.normal, log_density, offer.log_jacobian)
        gain = weight - self._log_weight + self.log_stride_ratio(choice, self._log_weight, weight)
        moved = -random.standard_exponential(len(gain)) < gain
        self._tried += np.bincount(choice, usual, minlength=len(STRIDES))
        self._taken += np.bincount(choice, moved * usual, minlength=len(STRIDES))
        self._take(state, Reached(offer.normal, offer.points, log_density, weight), moved)
        return moved

    def _take(self, state: emcee.State, reached: Reached, moved: np.ndarray) -> None:
        state.coords[moved] = reached.points[moved]
        state.log_prob[moved] = reached.log_density[moved]
        self._here[moved] = reached.normal[moved]
        self._log_weight[moved] = reached.log_weight[moved]
        self._left = state.coords.copy()

    def leap(self, model: Any, state: emcee.State) -> tuple[emcee.State, np.ndarray]:
        """As `propose`, but z' is drawn from t itself, and accepted with the probability
        min(1, w(z') / w(z)). It owes nothing to z, so many steps' points are solved together."""
        self._locate(state)
        self._leaps = self._leaps or self._solve_leaps(model, *state.coords.shape)
        reached = self._leaps.pop()
        gain = reached.log_weight - self._log_weight
        moved = -model.random.standard_exponential(len(gain)) < gain
        self._take(state, reached, moved)
        return state, moved

    def _solve_leaps(self, model: Any, walkers: int, size: int) -> list[Reached]:
        steps = max(1, POINTS_AHEAD // walkers)
        variance = self._freedom / model.random.chisquare(self._freedom, (steps * walkers, 1))
        normal = np.sqrt(variance) * model.random.standard_normal((steps * walkers, size))
        points, log_jacobian = self.transport.from_normal(normal)
        log_density = model.log_prob_fn(points)
        log_weight = self.log_weight(normal, log_density, log_jacobian)
        parts = (np.split(each, steps) for each in (normal, points, log_density, log_weight))
        return [Reached(*of_a_step) for of_a_step in zip(*parts, strict=True)]
