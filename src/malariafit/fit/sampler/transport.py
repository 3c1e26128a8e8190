"""A learned change of coordinates under which a posterior is close to standard normal."""

from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.scalars import ScalarMap, shrinkage


def _root(residuals: Array) -> Array:
    """A square root of the covariance."""
    covariance = residuals.T @ residuals / len(residuals)
    return np.linalg.cholesky(covariance + np.diag(1e-8 * np.diag(covariance) + 1e-24))


def _regress(features: Array, targets: Array) -> Array:
    return np.linalg.solve(features.T @ features + np.eye(features.shape[1]), features.T @ targets)


def _features(normal: Array, scales: Array) -> tuple[Array, Array]:
    """The terms of m(theta), and those of s(theta)."""
    # Clipping keeps the polynomial tame where no draw has taught it.
    u = np.minimum(np.maximum(scales, -4.5), 4.5)
    pairs = (u[:, n:] * u[:, n, None] for n in range(u.shape[1]))
    spread_terms = np.hstack([np.ones((len(normal), 1)), u])
    return np.hstack([spread_terms, normal, *pairs, u * (u * u - 3) / 2]), spread_terms


class Conditional:
    """What is known of the latent curves given theta before any draw. This class knows nothing."""

    def __init__(self, size: int, scalars: int, scales: int = 0):
        """A point has `size` coordinates. The first `scalars` are theta, led by the `scales`."""
        self.scalars, self.scales = scalars, scales
        self.axes: Array = np.eye(size - scalars)
        self.inverse: Array = np.eye(size - scalars)

    def given(self, scalars: Array) -> tuple[Array, Array]:
        """From theta as [point, scalar] to the curves' mean, and the log of their standard
        deviation along each of `axes`, both as [point, curve]."""
        nothing = np.zeros((len(scalars), len(self.axes)))
        return nothing, nothing

    def standardise(self, points: Array) -> tuple[Array, Array]:
        """The curves with what is known taken out, and the log Jacobian of putting it back."""
        mean, log_sd = self.given(points[:, : self.scalars])
        latent = (points[:, self.scalars :] - mean) @ self.inverse.T * np.exp(-log_sd)
        return latent, log_sd.sum(axis=1)


@dataclass(frozen=True)
class TransportMap:
    """A block-triangular map from standard normal (z1, z2) to (theta, x), after Parno and Marzouk
    (2018), but fitted by regression:

        theta = S(z1)                                   `ScalarMap`
        y = m(theta) + R (exp(s(theta)) * z2)           learned here
        x = mean(theta) + A (sd(theta) * y)             `Conditional`, with axes A

    m is linear in z1 and cubic in the scales, which straightens bananas. s is linear in the scales,
    which opens what is left of the funnel. R is a constant square root of the covariance. The log
    Jacobian is that of S, plus the sums of s and of log sd, up to a constant.
    """

    conditional: Conditional
    scalar_map: ScalarMap
    scale_mean: Array
    scale_sd: Array
    centre: Array  # m's coefficients
    root: Array
    inverse: Array
    spread: Array  # s's coefficients

    @classmethod
    def learn(cls, points: Array, conditional: Conditional, effective: float) -> "TransportMap":
        """From draws as [point, coordinate]. Terms that `effective` independent draws cannot tell
        from zero are dropped."""
        scalars, latent = points[:, : conditional.scalars], conditional.standardise(points)[0]
        first, scales = (
            ScalarMap.learn(scalars, conditional.scales, effective),
            scalars[:, : conditional.scales],
        )
        mean, scale_mean, scale_sd = (
            latent.mean(axis=0),
            scales.mean(axis=0),
            scales.std(axis=0) + 1e-12,
        )
        latent = latent - mean
        centre_terms, spread_terms = _features(
            first.to_normal(scalars)[0], (scales - scale_mean) / scale_sd
        )
        centre = _regress(centre_terms, latent)
        white = centre @ np.linalg.inv(_root(latent - centre_terms @ centre)).T
        useful = (white**2).mean(axis=1) * (centre_terms**2).mean(axis=0) > 3 / effective
        useful[0] = True
        centre[~useful], centre[useful] = 0, _regress(centre_terms[:, useful], latent)
        latent = latent - centre_terms @ centre
        centre[0] += mean

        # Turn to the axes whose widths change most differently along the scales.
        root = _root(latent)
        white = latent @ np.linalg.inv(root).T
        if scales.size:
            changes = np.array([(white.T * term) @ white for term in spread_terms[:, 1:].T])
            leading = np.linalg.svd(changes.reshape(len(changes), -1), full_matrices=False)[2][0]
            root = root @ np.linalg.eigh(leading.reshape(changes.shape[1:]))[1]
        inverse = np.linalg.inv(root)
        squares = (latent @ inverse.T) ** 2
        spread = np.zeros((spread_terms.shape[1], latent.shape[1]))
        for _ in range(6):  # Fisher scoring for the log standard deviations
            surprise = squares * np.exp(-2 * spread_terms @ spread) - 1
            spread += _regress(spread_terms, surprise / 2).clip(-0.3, 0.3)
        spread[1:] *= shrinkage((spread[1:] ** 2).mean(axis=1, keepdims=True), 1 / effective)
        return cls(conditional, first, scale_mean, scale_sd, centre, root, inverse, spread)

    def _learned(self, normal: Array, scalars: Array) -> tuple[Array, Array]:
        """m(theta) and s(theta), given z1 and theta."""
        scales = (scalars[:, : self.conditional.scales] - self.scale_mean) / self.scale_sd
        centre_terms, spread_terms = _features(normal, scales)
        return centre_terms @ self.centre, spread_terms @ self.spread

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `from_normal`, with the same log Jacobian."""
        scalars = points[:, : self.conditional.scalars]
        first, log_jacobian = self.scalar_map.to_normal(scalars)
        latent, known = self.conditional.standardise(points)
        centre, log_spread = self._learned(first, scalars)
        second = (latent - centre) @ self.inverse.T * np.exp(-log_spread)
        return np.hstack([first, second]), log_jacobian + known + log_spread.sum(axis=1)

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        """From z to points, both as [point, coordinate], with each one's log |det T'(z)|."""
        first, second = normal[:, : self.conditional.scalars], normal[:, self.conditional.scalars :]
        scalars, log_jacobian = self.scalar_map.from_normal(first)
        mean, log_sd = self.conditional.given(scalars)
        centre, log_spread = self._learned(first, scalars)
        latent = centre + (second * np.exp(log_spread)) @ self.root.T
        latent = mean + (latent * np.exp(log_sd)) @ self.conditional.axes.T
        return np.hstack([scalars, latent]), log_jacobian + (log_sd + log_spread).sum(axis=1)
