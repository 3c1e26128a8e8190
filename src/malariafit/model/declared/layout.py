"""Where the generated kernels and the loops that call them keep their numbers."""

from typing import NamedTuple


class Layout(NamedTuple):
    """The first row of each part of a work block. A row holds one number for each lane."""

    states: int
    state: int  # the states, then the running totals of cases and of deaths
    drive: int
    saved: int  # the states and the driver at the start of the segment
    slope: int  # each state's derivative, then the case flow
    heights: int  # the driver's logarithm at each end of the segment
    error: int
    fastest: int
    parameters: int
    jacobian: int
    constants: int  # then whatever else the kernels keep, which only their generator knows

    @classmethod
    def of(cls, states: int, parameters: int) -> "Layout":
        """The rows for a form with so many states and parameters."""
        rows = [0]
        for size in (states + 2, 1, states + 1, states + 1, 2, 1, 1, parameters, states * states):
            rows.append(rows[-1] + size)
        return cls(states, *rows)
