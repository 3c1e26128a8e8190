"""The time axis on which a model is solved."""

from dataclasses import dataclass

from malariafit.arrays import Array


@dataclass(frozen=True)
class Grid:
    """The day numbers at which inputs are tabulated.

    Between nodes the population is linear, and so is the logarithm of the driver.
    """

    nodes: Array
    people: Array  # at each node
    growth: Array  # per day, in each segment

    def part(self, first: int, last: int) -> "Grid":
        """The nodes from `first` to `last`, both included."""
        nodes = slice(first, last + 1)
        return Grid(self.nodes[nodes], self.people[nodes], self.growth[first:last])
