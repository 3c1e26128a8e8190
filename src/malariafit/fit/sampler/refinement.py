"""A last, affine step of the transport map, learned from the density's values.

A map learned from draws alone carries their sampling error in each of its hundreds of terms, and
that is what limits the sampler. The density at those draws is exact, and says far more.
"""

from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.transport import TransportMap

POINTS_A_TERM = 3  # needed for each term of the quadratic
MOST_FACTOR = 2.0  # by which it may change a variance
RIDGE = 100.0


@dataclass(frozen=True)
class RefinedMap:
    """x = T(shift + root z). In T's own coordinates u, the log density is regressed on

        b' u - u' (I + A) u / 2,

    which is a normal with the covariance root root' = (I + A)^-1 and the mean (I + A)^-1 b.
    """

    inner: TransportMap
    shift: Array
    root: Array
    inverse: Array

    @classmethod
    def learn(cls, inner: TransportMap, points: Array, log_density: Array) -> "RefinedMap":
        """From points as rows, which may repeat. With too few, the map is left as it is."""
        size = points.shape[1]
        log_density, distinct = np.unique(log_density, return_index=True)
        rows, columns = np.triu_indices(size)
        if len(distinct) < POINTS_A_TERM * (len(rows) + size):
            return cls(inner, shift=np.zeros(size), root=np.eye(size), inverse=np.eye(size))
        normal, log_jacobian = inner.to_normal(points[distinct])
        excess = log_density + log_jacobian + (normal**2).sum(axis=1) / 2
        excess = (excess - np.median(excess)).clip(-4, 4)
        terms = np.hstack([normal, normal[:, rows] * normal[:, columns]])
        terms -= terms.mean(axis=0)
        fitted = np.linalg.solve(terms.T @ terms + RIDGE * np.eye(terms.shape[1]), terms.T @ excess)
        half = np.zeros((size, size))
        half[rows, columns] = -fitted[size:]
        precisions, axes = np.linalg.eigh(np.eye(size) + half + half.T)
        widths = precisions.clip(1 / MOST_FACTOR, MOST_FACTOR) ** -0.5
        root = axes * widths
        return cls(inner, shift=root @ root.T @ fitted[:size], root=root, inverse=(axes / widths).T)

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """See `TransportMap`. This step adds only a constant to the log Jacobian."""
        normal, log_jacobian = self.inner.to_normal(points)
        return (normal - self.shift) @ self.inverse.T, log_jacobian

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        """See `TransportMap`."""
        return self.inner.from_normal(self.shift + normal @ self.root.T)
