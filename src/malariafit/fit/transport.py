"""A learned change of coordinates under which a posterior is close to standard normal.

The head of a point (its scalar parameters) is freed of skew and whitened. The tail (its curves) is
centred by a polynomial in the head, which straightens bananas, and scaled by the exponential of a
linear one, which opens funnels. This is transport map MCMC (Parno and Marzouk 2018) in two blocks.
Points are rows here, as in emcee.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from malariafit.read.place import Array

_WIDER = 1.15  # a scale's tails are the hardest to reach, so the map overshoots them


def _root(residuals: Array) -> Array:
    """A square root of the covariance."""
    covariance = residuals.T @ residuals / len(residuals)
    return np.linalg.cholesky(covariance + np.diag(1e-8 * np.diag(covariance) + 1e-24))


def _regress(features: Array, targets: Array) -> Array:
    return np.linalg.solve(features.T @ features + np.eye(features.shape[1]), features.T @ targets)


def _shrink(signal: Array, noise: Array | float) -> Array:
    """The James-Stein factor for an estimate whose square is `signal`: 0 if it may be all noise."""
    return np.maximum(1 - noise / (signal + 1e-300), 0)


def _features(head: Array, keys: Array) -> tuple[Array, Array]:
    """The terms for the tail's centre, and those for its spread."""
    # Clipping keeps the polynomial tame where no draw has taught it.
    key = np.minimum(np.maximum(keys, -4.5), 4.5)
    pairs = (key[:, n:] * key[:, n, None] for n in range(key.shape[1]))
    spread_terms = np.hstack([np.ones((len(head), 1)), key])
    return np.hstack([spread_terms, head, *pairs, key * (key * key - 3) / 2]), spread_terms


@dataclass(frozen=True)
class Shape:
    """What is known beforehand of a posterior's shape."""

    head: int  # how many leading coordinates the others may bend around
    scales: int = 0  # how many of those set the others' spread
    bends: Callable[[Array], Array] | None = None  # functions of the head that move the others

    def keys(self, head: Array) -> Array:
        scales = head[:, : self.scales]
        return np.hstack([scales, self.bends(head)]) if self.bends else scales


def _unskew(skewed: Array, skew: Array) -> Array:
    """The inverse of z + skew * (sqrt(1 + z^2) - 1)."""
    shifted, squeeze = skewed + skew, 1 - skew**2
    return (shifted - skew * np.sqrt(shifted * shifted + squeeze)) / squeeze


@dataclass(frozen=True)
class Head:
    median: Array
    width: Array
    skew: Array
    root: Array
    inverse: Array

    @classmethod
    def learn(cls, points: Array, scales: int, effective: float) -> "Head":
        low, median, high = np.quantile(points, [0.02275, 0.5, 0.97725], axis=0)
        width = (high - low) / 4 + 1e-12
        skew = (high + low - 2 * median) / (2 * width * (np.sqrt(5) - 1))
        skew = (skew * _shrink(skew**2, 12 / effective)).clip(-0.7, 0.7)
        even = _unskew((points - median) / width, skew)
        covariance = even.T @ even / len(even)
        kept = np.maximum(_shrink(covariance**2, 4 / effective), np.eye(len(skew)))
        if len(skew) and np.linalg.eigvalsh(kept * covariance)[0] < 0.2:
            kept = 1 + 1e-8 * np.eye(len(skew))
        root = np.linalg.cholesky(kept * covariance)
        root[:, :scales] *= _WIDER
        return cls(median, width, skew, root, np.linalg.inv(root))

    def _log_volume(self, even: Array) -> Array:
        return np.log1p(self.skew * even / np.sqrt(1 + even * even)).sum(axis=1)

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        even = _unskew((points - self.median) / self.width, self.skew)
        return even @ self.inverse.T, self._log_volume(even)

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        even = normal @ self.root.T
        skewed = even + self.skew * (np.sqrt(1 + even * even) - 1)
        return self.median + self.width * skewed, self._log_volume(even)


@dataclass(frozen=True)
class Transport:
    shape: Shape
    head: Head
    key_mean: Array
    key_sd: Array
    centre: Array
    root: Array
    inverse: Array
    spread: Array

    @classmethod
    def learn(cls, points: Array, shape: Shape, effective: float) -> "Transport":
        """Terms that `effective` independent draws cannot tell from zero are dropped."""
        head, tail = np.hsplit(points, [shape.head])
        first, keys, mean = (
            Head.learn(head, shape.scales, effective),
            shape.keys(head),
            tail.mean(0),
        )
        key_mean, key_sd, tail = keys.mean(axis=0), keys.std(axis=0) + 1e-12, tail - mean
        centre_terms, spread_terms = _features(first.to_normal(head)[0], (keys - key_mean) / key_sd)
        centre = _regress(centre_terms, tail)
        white = centre @ np.linalg.inv(_root(tail - centre_terms @ centre)).T
        useful = (white**2).mean(axis=1) * (centre_terms**2).mean(axis=0) > 3 / effective
        useful[: spread_terms.shape[1]] = True
        centre[~useful], centre[useful] = 0, _regress(centre_terms[:, useful], tail)
        tail = tail - centre_terms @ centre
        centre[0] += mean

        # Turn to the axes whose widths change most differently along the head.
        root = _root(tail)
        white = tail @ np.linalg.inv(root).T
        if keys.size:
            changes = np.array([(white.T * key) @ white for key in spread_terms[:, 1:].T])
            leading = np.linalg.svd(changes.reshape(len(changes), -1), full_matrices=False)[2][0]
            root = root @ np.linalg.eigh(leading.reshape(changes.shape[1:]))[1]
        inverse = np.linalg.inv(root)
        squares = (tail @ inverse.T) ** 2
        spread = np.zeros((spread_terms.shape[1], tail.shape[1]))
        for _ in range(6):  # Fisher scoring for the log standard deviations
            surprise = squares * np.exp(-2 * spread_terms @ spread) - 1
            spread += _regress(spread_terms, surprise / 2).clip(-0.3, 0.3)
        spread[1:] *= _shrink((spread[1:] ** 2).mean(axis=1, keepdims=True), 1 / effective)
        return cls(shape, first, key_mean, key_sd, centre, root, inverse, spread)

    def _given(self, head: Array, normal_head: Array) -> tuple[Array, Array]:
        keys = (self.shape.keys(head) - self.key_mean) / self.key_sd
        centre_terms, spread_terms = _features(normal_head, keys)
        return centre_terms @ self.centre, spread_terms @ self.spread

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """The normal coordinates, and the log of the volume there (up to a constant)."""
        size = self.shape.head
        head, log_volume = self.head.to_normal(points[:, :size])
        centre, log_spread = self._given(points[:, :size], head)
        tail = (points[:, size:] - centre) @ self.inverse.T * np.exp(-log_spread)
        return np.hstack([head, tail]), log_volume + log_spread.sum(axis=1)

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        size = self.shape.head
        head, log_volume = self.head.from_normal(normal[:, :size])
        centre, log_spread = self._given(head, normal[:, :size])
        tail = centre + (normal[:, size:] * np.exp(log_spread)) @ self.root.T
        return np.hstack([head, tail]), log_volume + log_spread.sum(axis=1)
