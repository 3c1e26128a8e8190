"""A change of coordinates for the three scales of counts whose errors last.

A slow swing in the counts is either a long spell of errors or a turn of the trend. So the scales
lie along a thin, bent ridge, which a few thousand draws do not map well. Their marginal density is
cheap under the Laplace approximation, and is tabulated before any draw is made.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import integrate, interpolate, ndimage, special

from malariafit.arrays import Array

# The scales' columns in theta.
SCALES = ("scatter_correlation", "overdispersion", "trend_sd")
CORRELATION, SCATTER, TREND = range(3)
# The table's prior scores of the correlation and of the trend, and those of its quantiles.
GRID = np.linspace(-4.5, 4.5, 25)
SCORES = np.linspace(-3.5, 3.5, 29)
NEWTON_STEPS, DIFFERENCE = 5, 0.1
# This much of the trend's prior is mixed in, to cover what the approximation misses.
PRIOR_SHARE = 0.005


@dataclass(frozen=True)
class ScaleTable:
    """A Knothe-Rosenblatt map, which leaves the correlation c as it is:

        trend t   = Q(z_t | c)                      its quantile at the normal score z_t
        scatter   = m(c, t) + s(c, t) z_s           it is close to normal, given the other two.

    Q, m and log s are linear between the table's entries. Q rises with z_t in every row, and so
    between rows too.
    """

    quantiles: Array  # [correlation, score]
    centre: Array  # [correlation, trend]
    log_width: Array

    @classmethod
    def of(cls, log_density: Callable[[Array], Array], typical_scatter: float) -> Self:
        """`log_density` is the scales' marginal, of points as [point, scale]."""
        correlation, trend = (axis.ravel() for axis in np.meshgrid(GRID, GRID, indexing="ij"))
        centre = np.full(len(trend), typical_scatter)
        for _ in range(NEWTON_STEPS):
            below, middle, above = (
                log_density(np.column_stack([correlation, centre + shift, trend]))
                for shift in (-DIFFERENCE, 0, DIFFERENCE)
            )
            precision = np.fmax((2 * middle - below - above) / DIFFERENCE**2, 1)
            slope = np.nan_to_num((above - below) / (2 * DIFFERENCE))
            centre += (slope / precision).clip(-0.7, 0.7)
        shape = len(GRID), len(GRID)
        log_width = -np.log(precision) / 2
        log_marginal = (middle + log_width).reshape(shape)
        quantiles = np.array([_quantiles(row) for row in log_marginal])
        return cls(quantiles, centre.reshape(shape), log_width.reshape(shape))

    def _scatter_given(self, scalars: Array) -> tuple[Array, Array]:
        """m and log s."""
        position = _position(scalars[:, [CORRELATION, TREND]].T)
        return (
            ndimage.map_coordinates(self.centre, position, order=1),
            ndimage.map_coordinates(self.log_width, position, order=1),
        )

    def _quantiles_given(self, scalars: Array) -> Array:
        """[point, score]"""
        position = _position(scalars[:, CORRELATION])
        row = np.minimum(position.astype(int), len(GRID) - 2)
        low = self.quantiles[row]
        return low + (position - row)[:, None] * (self.quantiles[row + 1] - low)

    def straighten(self, scalars: Array) -> tuple[Array, Array]:
        """A copy of theta as [point, scalar] with z_s and z_t, and the log Jacobian of `bend`."""
        centre, log_width = self._scatter_given(scalars)
        quantiles = self._quantiles_given(scalars)
        piece = (scalars[:, TREND, None] > quantiles[:, 1:-1]).sum(axis=1)
        start, slope = _line(quantiles, piece)
        straight = scalars.copy()
        straight[:, SCATTER] = (scalars[:, SCATTER] - centre) / np.exp(log_width)
        straight[:, TREND] = SCORES[piece] + (scalars[:, TREND] - start) / slope
        return straight, log_width + np.log(slope)

    def bend(self, straight: Array) -> tuple[Array, Array]:
        """The inverse of `straighten`, with the same log Jacobian."""
        piece = np.searchsorted(SCORES[1:-1], straight[:, TREND])
        start, slope = _line(self._quantiles_given(straight), piece)
        scalars = straight.copy()
        scalars[:, TREND] = start + slope * (straight[:, TREND] - SCORES[piece])
        centre, log_width = self._scatter_given(scalars)
        scalars[:, SCATTER] = centre + np.exp(log_width) * straight[:, SCATTER]
        return scalars, log_width + np.log(slope)


def _position(scores: Array) -> Array:
    """In rows of the table, whose edges hold beyond it."""
    return np.interp(scores, GRID, np.arange(len(GRID)))


def _line(quantiles: Array, piece: np.ndarray) -> tuple[Array, Array]:
    """Where each point's `piece` of Q starts, and its slope."""
    points = np.arange(len(piece))
    start = quantiles[points, piece]
    return start, (quantiles[points, piece + 1] - start) / (SCORES[1] - SCORES[0])


def _quantiles(log_density: Array) -> Array:
    """At `SCORES`, of a density that is known on `GRID`."""
    fine = np.linspace(GRID[0], GRID[-1], 12 * len(GRID))
    finite = np.nan_to_num(log_density, nan=-1e300).clip(min=-1e300)
    relative = np.maximum(finite - finite.max(), -100)
    density = np.exp(interpolate.PchipInterpolator(GRID, relative)(fine))
    share = integrate.cumulative_trapezoid(density, initial=0)
    share = (1 - PRIOR_SHARE) * share / share[-1] + PRIOR_SHARE * special.ndtr(fine)
    return np.interp(special.ndtr(SCORES), share, fine)
