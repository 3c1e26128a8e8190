"""A row of a table, and what tells apart the rows that share a place and a period."""

from dataclasses import dataclass, field

from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period

Labels = tuple[str, ...]
"""A row's cells in some columns, folded."""

Totals = dict[Labels, frozenset[Labels]]
"""The labels of each total, and those of its parts as far as they are known."""


@dataclass(slots=True)
class Row:
    """One value, NaN if missing, with the line and cells that it came from."""

    location: str
    period: Period
    value: float
    line: int
    cells: list[str]
    lower: float | None = None
    upper: float | None = None
    facilities: dict[str, float] | None = None  # the count of each, if it was added up from them
    completeness: float | None = None  # if the file states it beside the value

    def labels(self, columns: list[int]) -> Labels:
        """Its labels in `columns`."""
        if len(columns) == 1:
            return (w.fold(self.cells[columns[0]]),)
        return tuple([w.fold(self.cells[n]) for n in columns])

    @property
    def described(self) -> str:
        """Its period and place, for a message."""
        return f"the period {self.period.start} to {self.period.end} of '{self.location}'"


@dataclass(frozen=True)
class Parts:
    """The columns in which the rows of one place and period differ.

    `facilities` name smaller places. `kinds` are the other columns of labels, of which `known`
    are known to divide one count. Rows that differ in a column of `apart` stay apart.
    """

    facilities: list[int] = field(default_factory=list)
    kinds: list[int] = field(default_factory=list)
    known: list[int] = field(default_factory=list)
    apart: list[int] = field(default_factory=list)
    kind_totals: Totals = field(default_factory=dict)
    facility_totals: dict[str, Totals] = field(default_factory=dict)  # by place
    copies: list[int] | None = None  # rows with the same value and labels in these are one


def grouped(rows: list[Row], columns: list[int]) -> list[list[Row]]:
    """The rows that share a place, a period and their labels in `columns`."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        key = (row.location, row.period, row.labels(columns) if columns else ())
        groups.setdefault(key, []).append(row)
    return list(groups.values())
