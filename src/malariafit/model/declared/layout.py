"""Where the generated kernels and the loops that call them keep their numbers."""

from typing import NamedTuple


class Layout(NamedTuple):
    """The first row of each part of a work block. A row holds one number for each lane."""

    states: int
    state: int  # the states, then the running totals of cases and of deaths
    drive: int
    saved: int  # the states and the driver at the start of the segment
    slope: int  # each state's derivative, then the case flow
    log_drives: int  # the driver's logarithm at each end of the segment
    error: int
    fastest: int
    parameters: int
    jacobian: int
    constants: int  # then whatever else the kernels keep, which only their generator knows

    @classmethod
    def of(cls, states: int, parameters: int) -> "Layout":
        """The rows for a form with so many states and parameters."""
        sizes = {
            "state": states + 2,
            "drive": 1,
            "saved": states + 1,
            "slope": states + 1,
            "log_drives": 2,
            "error": 1,
            "fastest": 1,
            "parameters": parameters,
            "jacobian": states * states,
        }
        first_rows = {}
        row = 0
        for part, size in sizes.items():
            first_rows[part] = row
            row += size
        return cls(states=states, constants=row, **first_rows)
