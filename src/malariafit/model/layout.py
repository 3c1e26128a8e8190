"""Where the generated kernels and the loops that call them keep their numbers."""

from typing import NamedTuple

LANES = 16


class Layout(NamedTuple):
    """The first row of each part of a work block. A row holds one number for each lane."""

    states: int
    state: int  # the states, then the running totals of cases and of deaths
    slope: int  # each state's latest derivative, then the case flow
    drive: int  # the driver, then the factor by which it grows in half a step
    error: int
    fastest: int
    parameters: int
    jacobian: int
    constants: int  # then the trial states: only the generator knows how many constants there are

    @classmethod
    def of(cls, states: int, parameters: int) -> "Layout":
        rows = [0]
        for size in (states + 2, states + 1, 2, 1, 1, parameters, states * states):
            rows.append(rows[-1] + size)
        return cls(states, *rows)
