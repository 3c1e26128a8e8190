"""The transport map's block for the scalar parameters. Arrays are [point, scalar]."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from malariafit.arrays import Array


def shrinkage(signal: Array, noise: float) -> Array:
    """The James-Stein factor for an estimate whose square is `signal`: 0 if it may be all noise."""
    return np.maximum(1 - noise / (signal + 1e-300), 0)


def _unskew(skewed: Array, skew: Array) -> Array:
    """The inverse of z + skew * (sqrt(1 + z^2) - 1)."""
    shifted = skewed + skew
    squeeze = 1 - skew**2
    return (shifted - skew * np.sqrt(shifted * shifted + squeeze)) / squeeze


@dataclass(frozen=True)
class ScaleOnScale:
    """A later scale standardised given the first: u2 = (theta2 - m(theta1)) / s(theta1).

    m and s are its mean and standard deviation by Nadaraya-Watson kernel regression about a
    parabola, tabulated.
    A series can be rough because it is noisy or because its trend is, so the two scales can lie on
    an L that no linear map straightens. So can either, with the noise's correlation.
    """

    column: int
    along: Array
    centre: Array
    log_width: Array

    @classmethod
    def learn(cls, points: Array, column: int) -> "ScaleOnScale":
        """From draws, for the scale in `column`."""
        first = points[:, 0]
        second = points[:, column]
        along = first.mean() + first.std() * np.linspace(-4, 4, 33)
        weights = np.exp(-(((first - along[:, None]) / (0.4 * first.std())) ** 2))
        # Where draws are few, the parabola and the overall width take over.
        weights += 20 / len(first)
        weights /= weights.sum(axis=1, keepdims=True)
        parabola = np.polynomial.Polynomial.fit(first, second, 2)
        residuals = second - parabola(first)
        bend = weights @ residuals
        log_width = np.log(weights @ residuals**2 - bend**2) / 2
        return cls(column, along, parabola(along) + bend, log_width)

    def _at(self, first: Array) -> tuple[Array, Array]:
        """m and log s."""
        centre = np.interp(first, self.along, self.centre)
        return centre, np.interp(first, self.along, self.log_width)

    def standardise(self, points: Array) -> Array:
        """Put u2 in place of theta2. Returns log s, the log Jacobian of `restore`."""
        centre, log_width = self._at(points[:, 0])
        points[:, self.column] = (points[:, self.column] - centre) / np.exp(log_width)
        return log_width

    def restore(self, points: Array) -> Array:
        """The inverse of `standardise`, with the same log Jacobian."""
        centre, log_width = self._at(points[:, 0])
        points[:, self.column] = centre + np.exp(log_width) * points[:, self.column]
        return log_width


@dataclass(frozen=True)
class MarginalMap:
    """One scale's normal scores, z = Phi^-1(F(theta)), as a table that is linear between rows.

    F is a kernel estimate of its distribution function, made from the draws.
    A scale that the data allow to be near zero keeps its prior's long tail on that side. Few draws
    show that tail, so a wide normal is mixed in to cover it.
    """

    values: Array
    scores: Array

    @classmethod
    def learn(cls, draws: Array) -> "MarginalMap":
        """From draws of one scale."""
        centre = draws.mean()
        spread = draws.std() + 1e-12
        offsets = np.linspace(-15, 15, 151)
        quantiles = (np.quantile(draws, (np.arange(100) + 0.5) / 100) - centre) / spread
        narrow = special.ndtr((offsets[:, None] - 0.95 * quantiles) / 0.3).mean(axis=1)
        scores = special.ndtri(0.88 * narrow + 0.12 * special.ndtr(offsets / 2.5))
        # Far beyond the table, the map goes on in a straight line.
        offsets = np.r_[-1e9, offsets, 1e9]
        scores = np.r_[-4e8, scores, 4e8]
        return cls(centre + spread * offsets, scores)

    def to_scores(self, values: Array) -> tuple[Array, Array]:
        """Also gives log(d value / d score)."""
        scores, slope = _interpolate(values, self.values, self.scores)
        return scores, -np.log(slope)

    def to_values(self, scores: Array) -> tuple[Array, Array]:
        """The inverse of `to_scores`, with the same log Jacobian."""
        values, slope = _interpolate(scores, self.scores, self.values)
        return values, np.log(slope)


def _interpolate(x: Array, table_x: Array, table_y: Array) -> tuple[Array, Array]:
    """y and dy/dx, linearly between a `MarginalMap`'s rows."""
    row = np.searchsorted(table_x[1:-1], x)
    slope = (table_y[row + 1] - table_y[row]) / (table_x[row + 1] - table_x[row])
    # Measuring from the first row, which is very far out, would lose digits.
    near = np.maximum(row, 1)
    return table_y[near] + slope * (x - table_x[near]), slope


@dataclass(frozen=True)
class ScalarMap:
    """From standard normal z to theta, in three steps:

        u = L z                                             L L' is the draws' shrunken covariance
        v = median + width (u + skew (sqrt(1 + u^2) - 1))   each margin's location, size and skew
        theta = v

    except that the scales' v are normal scores, and go through their `MarginalMap` and then
    `ScaleOnScale`. The skew is matched to the 2.3% and 97.7% points, and is under 1 in size, so the
    second step is monotone.
    """

    pairs: list[ScaleOnScale]
    margins: list[MarginalMap]
    median: Array
    width: Array
    skew: Array
    root: Array
    inverse: Array

    @classmethod
    def learn(cls, points: Array, scales: int, effective: float) -> "ScalarMap":
        """From draws worth `effective` independent ones, whose first columns are the scales."""
        pairs = [ScaleOnScale.learn(points, column) for column in range(1, scales)]
        points = points.copy()
        for pair in pairs:
            pair.standardise(points)
        margins = [MarginalMap.learn(points[:, n]) for n in range(scales)]
        for n, margin in enumerate(margins):
            points[:, n], _ = margin.to_scores(points[:, n])
        low, median, high = np.quantile(points, [0.02275, 0.5, 0.97725], axis=0)
        width = (high - low) / 4 + 1e-12
        skew = (high + low - 2 * median) / (2 * width * (np.sqrt(5) - 1))
        skew = (skew * shrinkage(skew**2, 12 / effective)).clip(-0.7, 0.7)
        # The scales are normal scores already.
        median[:scales] = 0
        width[:scales] = 1
        skew[:scales] = 0
        even = _unskew((points - median) / width, skew)
        even[:, :scales] /= np.sqrt((even[:, :scales] ** 2).mean(axis=0))
        covariance = even.T @ even / len(even)
        factors = np.maximum(shrinkage(covariance**2, 4 / effective), np.eye(len(skew)))
        if len(skew) and np.linalg.eigvalsh(factors * covariance)[0] < 0.2:
            factors = 1 + 1e-8 * np.eye(len(skew))
        root = np.linalg.cholesky(factors * covariance)
        return cls(
            pairs=pairs,
            margins=margins,
            median=median,
            width=width,
            skew=skew,
            root=root,
            inverse=np.linalg.inv(root),
        )

    def _log_jacobian(self, even: Array) -> Array:
        return np.log1p(self.skew * even / np.sqrt(1 + even * even)).sum(axis=1)

    def _convert(self, points: Array, *, to_scores: bool) -> Array | float:
        """Convert the scales in place. Returns the log Jacobian."""
        log_jacobian: Array | float = 0.0
        for n, margin in enumerate(self.margins):
            convert = margin.to_scores if to_scores else margin.to_values
            points[:, n], log_slope = convert(points[:, n])
            log_jacobian = log_jacobian + log_slope
        return log_jacobian

    def to_normal(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `from_normal`, with the same log Jacobian."""
        points = points.copy()
        log_width = sum(pair.standardise(points) for pair in self.pairs)
        log_jacobian = log_width + self._convert(points, to_scores=True)
        even = _unskew((points - self.median) / self.width, self.skew)
        return even @ self.inverse.T, self._log_jacobian(even) + log_jacobian

    def from_normal(self, normal: Array) -> tuple[Array, Array]:
        """theta, and each point's log Jacobian up to a constant."""
        even = normal @ self.root.T
        points = self.median + self.width * (even + self.skew * (np.sqrt(1 + even * even) - 1))
        log_jacobian = self._log_jacobian(even) + self._convert(points, to_scores=False)
        log_width = sum(pair.restore(points) for pair in self.pairs)
        return points, log_jacobian + log_width
