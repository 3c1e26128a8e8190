"""The figures in a table's value columns, by place, and by age where the file gives ages."""

import math
from dataclasses import dataclass, replace

from malariafit.read.cells.figures import Figures, read_figures
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables import units
from malariafit.read.tables.age_bands import age_column, bands_among
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.part_columns import find_parts
from malariafit.read.tables.parts import Parts, Row
from malariafit.read.tables.rows import Places, added, as_rows, by_place, renamed
from malariafit.read.tables.values import Values


def plain_figures(frame: Frame, values: Values, kind: str, reading: Reading) -> dict[int, Figures]:
    """Those of each value column, multiplied out if they were in thousands or millions."""
    units.check_counts(values.measure, frame, reading, fractions=False)
    scale = units.scale_of(values.measure, frame, reading)
    if values.addends and not reading.source.blank:
        # A blank among parts to add gets a note of its own.
        reading = replace(reading, source=reading.source.changed(blank="missing"))
    headings = {n: frame.names[n] for n in values.places}
    counts = kind not in ("rate", "share")
    columns = read_figures(
        frame.rows, headings, frame.separator, reading, counts=counts, scaled=scale != 1
    )
    if any(value % 1 > 0 for figures in columns.values() for value in figures.values):
        units.check_counts(values.measure, frame, reading, fractions=True)
    if scale != 1:
        for figures in columns.values():
            figures.values[:] = [round(value * scale, 6) for value in figures.values]
    return columns


@dataclass(frozen=True)
class Measurements:
    """A frame with the place, the period and the figures of each of its rows."""

    frame: Frame
    names: list[str | None]  # None for a row of totals, or if the value columns name the places
    periods: list[Period]
    values: Values
    figures: dict[int, Figures]
    kind: str  # count, population or rate
    taken: list[int]  # the columns of periods, places and values
    apart: list[int]  # rows that differ in one of these columns are never combined

    def rows(self, columns: list[int], reading: Reading) -> list[Row]:
        """Those of some of the value columns: of their sum, if they are parts to add."""
        if self.values.addends:
            total = added([self.figures[n] for n in columns], reading)
            return as_rows(self.frame, self._places_in(columns[0]), self.periods, total)
        rows = []
        for n in columns:
            rows += as_rows(self.frame, self._places_in(n), self.periods, self.figures[n])
        return rows

    def _places_in(self, column: int) -> list[str | None]:
        place = self.values.places[column]
        return [place] * len(self.names) if place else self.names

    def parts(self, rows: list[Row], reading: Reading) -> Parts | None:
        """What tells apart the rows of one place and period, if there are several."""
        return find_parts(rows, self.frame, self.taken, self.apart, self.kind, reading)

    def gathered(self, rows: list[Row], parts: Parts | None, reading: Reading) -> Places:
        """By place, with one row for each period."""
        return renamed(by_place(rows, parts, self.frame, self.kind, reading), reading)

    def by_age(self, rows: list[Row], parts: Parts | None, reading: Reading) -> dict[str, Places]:
        """Each band of age, from the headings or from a column. `rows` are those of all ages."""
        # The assumptions have been noted once already, for all ages together.
        quiet = replace(reading, notes=[])
        ages_in_headings = self.values.addends.values()
        if ages_in_headings and all(ages_in_headings):
            bands = bands_among(filter(None, ages_in_headings), reading, needed=False)
            return {
                band: self.gathered(self._headed(band, rows, quiet), parts, quiet) for band in bands
            }
        age = age_column(self.frame, reading)
        if age is None:
            return {}
        if parts and parts.kind_totals:
            rows = [row for row in rows if row.labels(parts.kinds) not in parts.kind_totals]
        bands = bands_among(
            (row.cells[age] for row in rows), reading, needed=bool(reading.source.age)
        )
        return {
            band: self.gathered([row for row in rows if row.cells[age] == band], parts, quiet)
            for band in bands
        }

    def _headed(self, band: str, totals: list[Row], reading: Reading) -> list[Row]:
        """The rows of the columns of one band. A blank band of a known count is 0."""
        rows = self.rows([n for n, ages in self.values.addends.items() if ages == band], reading)
        for row, total in zip(rows, totals, strict=True):
            if math.isnan(row.value) and not math.isnan(total.value):
                row.value = 0.0
        return rows
