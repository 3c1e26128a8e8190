"""A learned change of coordinates under which a posterior is close to standard normal.

The head of a point (its scalar parameters) is freed of skew and whitened. The tail (its curves) is
centred by a polynomial in the head, which straightens bananas, and scaled by the exponential of a
linear one, which opens funnels. This is transport map MCMC (Parno and Marzouk 2018) in two blocks.
Points are rows here, as in emcee.
"""

from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.head import Head, shrinkage


def _root(residuals: Array) -> Array:
    """A square root of the covariance."""
    covariance = residuals.T @ residuals / len(residuals)
    return np.linalg.cholesky(covariance + np.diag(1e-8 * np.diag(covariance) + 1e-24))


def _regress(features: Array, targets: Array) -> Array:
    return np.linalg.solve(features.T @ features + np.eye(features.shape[1]), features.T @ targets)


def _features(head: Array, keys: Array) -> tuple[Array, Array]:
    """The terms for the tail's centre, and those for its spread."""
    # Clipping keeps the polynomial tame where no draw has taught it.
    key = np.minimum(np.maximum(keys, -4.5), 4.5)
    pairs = (key[:, n:] * key[:, n, None] for n in range(key.shape[1]))
    spread_terms = np.hstack([np.ones((len(head), 1)), key])
    return np.hstack([spread_terms, head, *pairs, key * (key * key - 3) / 2]), spread_terms


class Shape:
    """What is known beforehand of a posterior's shape. This class knows nothing of the tail."""

    def __init__(self, size: int, head: int, scales: int = 0):
        self.head = head  # how many leading coordinates the others may bend around
        self.scales = scales  # how many of those set the others' spread
        self.axes: Array = np.eye(size - head)
        self.inverse: Array = np.eye(size - head)

    def given(self, head: Array) -> tuple[Array, Array, Array]:
        """For each head: the tail's centre, the log of its width along each of `axes`, and the few
        functions of the head on which whatever is left to learn depends most."""
        nothing = np.zeros((len(head), len(self.axes)))
        return nothing, nothing, head[:, : self.scales]

    def standardise(self, points: Array) -> tuple[Array, Array, Array]:
        """The tails with what is known taken out, the log of the volume, and those functions."""
        centre, log_width, keys = self.given(points[:, : self.head])
        tail = (points[:, self.head :] - centre) @ self.inverse.T * np.exp(-log_width)
        return tail, log_width.sum(axis=1), keys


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
        head, (tail, _, keys) = points[:, : shape.head], shape.standardise(points)
        first, mean = Head.learn(head, shape.scales, effective), tail.mean(axis=0)
        key_mean, key_sd, tail = keys.mean(axis=0), keys.std(axis=0) + 1e-12, tail - mean
        centre_terms, spread_terms = _features(first.to_normal(head)[0], (keys - key_mean) / key_sd)
        centre = _regress(centre_terms, tail)
        white = centre @ np.linalg.inv(_root(tail - centre_terms @ centre)).T
        useful = (white**2).mean(axis=1) * (centre_terms**2).mean(axis=0) > 3 / effective
        useful[0] = True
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
        spread[1:] *= shrinkage((spread[1:] ** 2).mean(axis=1, keepdims=True), 1 / effective)
        return cls(shape, first, key_mean, key_sd, centre, root, inverse, spread)

    def _learned(self, normal_head: Array, keys: Array) -> tuple[Array, Array]:
        centre_terms, spread_terms = _features(normal_head, (keys - self.key_mean) / self.key_sd)
        return centre_terms @ self.centre, spread_terms @ self.spread

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """The normal coordinates, and the log of the volume there (up to a constant)."""
        head, head_volume = self.head.to_normal(points[:, : self.shape.head])
        tail, tail_volume, keys = self.shape.standardise(points)
        centre, log_spread = self._learned(head, keys)
        tail = (tail - centre) @ self.inverse.T * np.exp(-log_spread)
        return np.hstack([head, tail]), head_volume + tail_volume + log_spread.sum(axis=1)

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        size = self.shape.head
        head, head_volume = self.head.from_normal(normal[:, :size])
        known_centre, log_width, keys = self.shape.given(head)
        centre, log_spread = self._learned(normal[:, :size], keys)
        tail = centre + (normal[:, size:] * np.exp(log_spread)) @ self.root.T
        tail = known_centre + (tail * np.exp(log_width)) @ self.shape.axes.T
        return np.hstack([head, tail]), head_volume + (log_width + log_spread).sum(axis=1)
