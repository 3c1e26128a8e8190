"""One input file, with its rows under the names that the places have in the cases."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from malariafit.read.cells.periods import Period
from malariafit.read.cells.words import listed
from malariafit.read.places.matching import Matches
from malariafit.read.source import Source
from malariafit.read.tables.names import Gazetteer
from malariafit.read.tables.parts import Row
from malariafit.read.tables.rows import Places
from malariafit.read.tables.table import Table


@dataclass(frozen=True)
class Input:
    """`places` and `by_age` have each place's rows, under all its names here, in order of time.
    `labels` are those names. `hints` are sentences on why some places have no rows."""

    table: Table
    places: Places
    by_age: dict[str, Places]
    labels: dict[str, list[str]]
    hints: dict[str, str] = field(default_factory=dict)
    case_rows: Places = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table, matches: Matches, case_rows: Places) -> Self:
        """From a table, and which of its places are which in the cases."""
        labels = {name: [one.label for one in found] for name, found in matches.found.items()}
        hints = {}
        for name, refused in matches.refused.items():
            namesakes = [listing.in_full for listing in refused]
            hints[name] = (
                f"It has {listed(namesakes)}, which could be a namesake. If it is this place, "
                f"`same_place` can say so: '{name}' is '{namesakes[0]}'"
            )
        for note in (*matches.notes, *matches.doubts):
            table.reading.note(note)
        return cls(
            table=table,
            places=relabelled(table.places, labels),
            by_age={band: relabelled(rows, labels) for band, rows in table.by_age.items()},
            labels=labels,
            hints=hints,
            case_rows=case_rows,
        )

    @property
    def source(self) -> Source:
        """Its settings."""
        return self.table.reading.source

    def rows(self, name: str, band: str | None = None) -> list[Row]:
        """A place's rows: of all ages, or of one band."""
        return (self.places if band is None else self.by_age[band]).get(name, [])

    def lacks(self, name: str, what: str) -> str:
        """The reason why `name` has no values here, with a suggestion if it is not here at all."""
        where = f"The file {self.source.path.as_posix()} has no {what} for it"
        if name in self.hints:
            return f"{where}. {self.hints[name]}"
        if name in self.labels:
            return where
        # A place that has cases in the same periods is another place, however like its name is.
        periods = {row.period for row in self.case_rows.get(name, ())}
        taken = self._periods_with_cases
        spare = [label for label in taken if periods.isdisjoint(taken[label])]
        if not spare:
            return where
        nearest = Gazetteer(spare, same_place={}).nearest(name)
        return f"{where}. {nearest} `same_place` joins two names for one place"

    @cached_property
    def _periods_with_cases(self) -> dict[str, set[Period]]:
        """For each name here, the periods in which the cases file has rows for that place."""
        periods: dict[str, set[Period]] = {label: set() for label in self.table.places}
        for name, labels in self.labels.items():
            for label in labels:
                periods[label].update(row.period for row in self.case_rows.get(name, ()))
        return periods


def relabelled(places: Places, labels: Mapping[str, Iterable[str]]) -> Places:
    """For each key of `labels`, the rows of all its labels in order of time."""
    renamed = {}
    for name, of_place in labels.items():
        rows = [row for label in of_place for row in places.get(label, ())]
        renamed[name] = sorted(rows, key=lambda row: row.period)
    return renamed
