"""The time axis on which a model is solved."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from malariafit.arrays import Array


@dataclass(frozen=True)
class Grid:
    """The day numbers at which inputs are tabulated.

    Between nodes the population is linear, and so is the logarithm of the driver.
    """

    nodes: Array
    people: Array  # at each node
    growth: Array  # per day, in each segment

    @cached_property
    def person_days(self) -> Array:
        """[segment]"""
        return np.diff(self.nodes) * (self.people[:-1] + self.people[1:]) / 2

    def divided(self, segment: int, parts: int) -> "Grid":
        """One segment, in equal parts."""
        return Grid(
            nodes=np.linspace(self.nodes[segment], self.nodes[segment + 1], parts + 1),
            people=np.linspace(self.people[segment], self.people[segment + 1], parts + 1),
            growth=np.full(parts, self.growth[segment]),
        )

    @cached_property
    def derivative(self) -> csr_array:
        """[node, node]: from values at the nodes to their slope a day, by the polynomial through
        the five nearest."""
        size = len(self.nodes)
        width = min(5, size)
        columns = (np.arange(size) - width // 2).clip(0, size - width)[:, None] + np.arange(width)
        step = np.diff(self.nodes).mean()
        offsets = (self.nodes[columns] - self.nodes[:, None]) / step
        vandermonde = offsets[..., None] ** np.arange(width)
        weights = np.linalg.inv(vandermonde)[:, 1] / step  # the slope is the linear coefficient
        return csr_array((weights.ravel(), columns.ravel(), width * np.arange(size + 1)))

    def smoothed(self, values: Array) -> Array:
        """[node, member]: the smooth curve that has the same means as straight lines between
        `values`. Chords fall short of a curve by h^2 / 12 times its second derivative."""
        days = np.diff(self.nodes)[:, None]
        bends = np.diff(np.diff(values, axis=0) / days, axis=0)
        gaps = bends * days[1:] * days[:-1] / (days[1:] + days[:-1]) / 6
        return values + np.pad(gaps, [(1, 1), (0, 0)])
