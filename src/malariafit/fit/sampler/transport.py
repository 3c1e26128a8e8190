"""A learned change of coordinates under which a posterior is close to standard normal."""

from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.scalars import ScalarMap, shrinkage
from malariafit.fit.sampler.scale_table import ScaleTable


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


def _learn_centre(terms: Array, latent: Array, effective: float) -> Array:
    """m's coefficients, as [term, curve]. The first term is the constant, which is always used."""
    centre = _regress(terms, latent)
    white = centre @ np.linalg.inv(_root(latent - terms @ centre)).T
    useful = (white**2).mean(axis=1) * (terms**2).mean(axis=0) > 3 / effective
    useful[0] = True
    centre[~useful] = 0
    centre[useful] = _regress(terms[:, useful], latent)
    return centre


def _learn_root(scales: Array, residuals: Array) -> Array:
    """R, turned to the axes whose widths change most differently along the scales."""
    root = _root(residuals)
    if not scales.size:
        return root
    white = residuals @ np.linalg.inv(root).T
    changes = np.array([(white.T * scale) @ white for scale in scales.T])
    leading = np.linalg.svd(changes.reshape(len(changes), -1), full_matrices=False).Vh[0]
    return root @ np.linalg.eigh(leading.reshape(changes.shape[1:])).eigenvectors


def _learn_spread(terms: Array, white: Array, effective: float) -> Array:
    """s's coefficients, as [term, curve], by Fisher scoring for the log standard deviations."""
    squares = white**2
    spread = np.zeros((terms.shape[1], white.shape[1]))
    for _ in range(6):
        surprise = squares * np.exp(-2 * terms @ spread) - 1
        spread += _regress(terms, surprise / 2).clip(-0.3, 0.3)
    spread[1:] *= shrinkage((spread[1:] ** 2).mean(axis=1, keepdims=True), 1 / effective)
    return spread


class Conditional:
    """What is known of the latent curves given theta before any draw. This class knows nothing."""

    scale_table: ScaleTable | None = None

    def __init__(self, size: int, scalars: int, scales: int = 0):
        """A point has `size` coordinates. The first `scalars` are theta, led by the `scales`."""
        self.scalars = scalars
        self.scales = scales
        self.axes: Array = np.eye(size - scalars)
        self.inverse: Array = np.eye(size - scalars)

    def given(self, scalars: Array) -> tuple[Array, Array]:
        """From theta as [point, scalar] to the curves' mean, and the log of their standard
        deviation along each of `axes`, both as [point, curve]."""
        nothing = np.zeros((len(scalars), len(self.axes)))
        return nothing, nothing

    def straighten(self, scalars: Array) -> tuple[Array, Array | float]:
        """theta with what is known of the scales taken out, and the log Jacobian of `bend`."""
        return self.scale_table.straighten(scalars) if self.scale_table else (scalars, 0.0)

    def bend(self, straight: Array) -> tuple[Array, Array | float]:
        """The inverse of `straighten`, with the same log Jacobian."""
        return self.scale_table.bend(straight) if self.scale_table else (straight, 0.0)

    def standardise(self, points: Array) -> tuple[Array, Array]:
        """The curves with what is known taken out, and the log Jacobian of putting it back."""
        mean, log_sd = self.given(points[:, : self.scalars])
        latent = (points[:, self.scalars :] - mean) @ self.inverse.T * np.exp(-log_sd)
        return latent, log_sd.sum(axis=1)


@dataclass(frozen=True)
class TransportMap:
    """A block-triangular map from standard normal (z1, z2) to (theta, x), after Parno and Marzouk
    (2018), but fitted by regression:

        theta = S(z1)                                   `ScalarMap`, then `Conditional.bend`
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
        scalars = points[:, : conditional.scalars]
        straight, _ = conditional.straighten(scalars)
        scalar_map = ScalarMap.learn(straight, conditional.scales, effective)
        normal, _ = scalar_map.to_normal(straight)
        scales = straight[:, : conditional.scales]
        scale_mean = scales.mean(axis=0)
        scale_sd = scales.std(axis=0) + 1e-12
        centre_terms, spread_terms = _features(normal, (scales - scale_mean) / scale_sd)

        latent, _ = conditional.standardise(points)
        mean = latent.mean(axis=0)
        latent = latent - mean
        centre = _learn_centre(centre_terms, latent, effective)
        residuals = latent - centre_terms @ centre
        centre[0] += mean

        root = _learn_root(spread_terms[:, 1:], residuals)
        inverse = np.linalg.inv(root)
        return cls(
            conditional=conditional,
            scalar_map=scalar_map,
            scale_mean=scale_mean,
            scale_sd=scale_sd,
            centre=centre,
            root=root,
            inverse=inverse,
            spread=_learn_spread(spread_terms, residuals @ inverse.T, effective),
        )

    def _learned(self, normal: Array, straight: Array) -> tuple[Array, Array]:
        """m(theta) and s(theta), given z1 and the straightened theta."""
        scales = (straight[:, : self.conditional.scales] - self.scale_mean) / self.scale_sd
        centre_terms, spread_terms = _features(normal, scales)
        return centre_terms @ self.centre, spread_terms @ self.spread

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `from_normal`, with the same log Jacobian."""
        scalars = points[:, : self.conditional.scalars]
        straight, log_bend = self.conditional.straighten(scalars)
        first, log_jacobian = self.scalar_map.to_normal(straight)
        latent, known_log_jacobian = self.conditional.standardise(points)
        centre, log_spread = self._learned(first, straight)
        second = (latent - centre) @ self.inverse.T * np.exp(-log_spread)
        log_jacobian = log_jacobian + log_bend + known_log_jacobian + log_spread.sum(axis=1)
        return np.hstack([first, second]), log_jacobian

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        """From z to points, both as [point, coordinate], with each one's log |det T'(z)|."""
        first = normal[:, : self.conditional.scalars]
        second = normal[:, self.conditional.scalars :]
        straight, log_jacobian = self.scalar_map.from_normal(first)
        scalars, log_bend = self.conditional.bend(straight)
        log_jacobian = log_jacobian + log_bend
        mean, log_sd = self.conditional.given(scalars)
        centre, log_spread = self._learned(first, straight)
        latent = centre + (second * np.exp(log_spread)) @ self.root.T
        latent = mean + (latent * np.exp(log_sd)) @ self.conditional.axes.T
        return np.hstack([scalars, latent]), log_jacobian + (log_sd + log_spread).sum(axis=1)
