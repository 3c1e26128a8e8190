"""One quantity read from one file, as a value for each place and period."""

import math
from dataclasses import dataclass, field, replace

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import Figures, read_numbers
from malariafit.read.cells.periods import Period
from malariafit.read.formats.loading import load
from malariafit.read.reading import MAX_VALUES, Reading
from malariafit.read.tables import columns, layout, levels, line_list, units
from malariafit.read.tables.age_bands import age_column, bands_among
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.names import place_names
from malariafit.read.tables.parts import Row
from malariafit.read.tables.period_columns import period_columns, with_periods
from malariafit.read.tables.rows import Places, added, as_rows, by_place, renamed
from malariafit.read.tables.values import UNNAMED, Values, only_place, value_columns


@dataclass(frozen=True)
class Table:
    """Each place's rows in order of time, and the reading that gave them."""

    places: Places
    measure: str
    kind: str  # count, population or rate
    value_columns: list[int]
    frame: Frame
    reading: Reading
    by_age: dict[str, Places] = field(default_factory=dict)  # if the file has bands of age

    @property
    def rows(self) -> list[Row]:
        """Those of every place."""
        return [row for rows in self.places.values() for row in rows]

    @property
    def unnamed(self) -> bool:
        """Whether neither the file nor the settings say which place it is about."""
        return any(note.startswith(UNNAMED) for note in self.reading.notes)


def diagnostic_column(frame: Frame, reading: Reading) -> int | None:
    """In a file of surveys, the column that says which test each used."""
    if reading.role != "survey":
        return None
    if named := getattr(reading.source, "test", None):
        return next(iter(frame.matching(named)), None)
    found = (n for n, key in enumerate(frame.keys) if key in w.DIAGNOSTIC)
    return next((n for n in found if not columns.is_numeric(frame, n)), None)


def read(reading: Reading, frame: Frame | None = None) -> Table:
    """Read the file, or its `frame` if that is already loaded."""
    frame = layout.without_footnotes(frame or load(reading), reading)
    frame = levels.regions_among_characteristics(frame, reading)
    frame = layout.periods_down(levels.without_wider_rows(frame, reading), reading)
    when = period_columns(frame, reading)
    place = columns.place_column(frame, when, reading)
    taken = when if place is None else [*when, place]
    if place is not None:
        frame = layout.filled_down(frame, place, reading)
    if listed := line_list.is_line_list(frame, taken, reading):
        line_list.check_results(frame, taken, reading)
    frame, indicator = columns.one_indicator(layout.selected(frame, reading), taken, reading)
    frame, periods = with_periods(frame, when, place, reading, widen=not listed)
    names: list[str | None] = [None] * len(periods)
    if place is not None:
        names = place_names(frame, place, periods, reading)
    if listed:
        names = [only_place(reading)] * len(periods) if place is None else names
        places = renamed(line_list.counted(frame, names, periods, reading), reading)
        table = Table(places, line_list.ROWS, "count", [], frame, reading)
    else:
        labels = (age_column(frame, reading), diagnostic_column(frame, reading))
        apart = [n for n in labels if n is not None]
        values = value_columns(frame, [*taken, *apart], place, indicator, reading)
        table = _valued(frame, names, periods, values, taken, apart, reading)
    chosen = [f"the value is '{table.measure}'"] * (table.measure not in ("value", line_list.ROWS))
    if not frame.measures:
        chosen.append(f"the period is {w.listed(frame.names[n] for n in when)}")
    if place is not None:
        chosen.append(f"the place is '{frame.names[place]}'")
    # Plain headings need no remark in a report. `malariafit read` always says what it took.
    plain = {"location", "period", reading.role} if reading.role else set()
    if chosen and not {frame.keys[n] for n in [*taken, *table.value_columns]} <= plain:
        reading.note(f"Columns: {'; '.join(chosen)}.")
    return table


def _figures(frame: Frame, values: Values, reading: Reading) -> tuple[str, dict[int, Figures]]:
    """The kind of value, and each column's, as plain numbers."""
    reading.limit(len(frame.rows) * len(values.places), MAX_VALUES, "values")
    cells = (row[n] for n in values.places for _, row in frame.rows)
    kind, headings = (
        units.kind_of(values.measure, cells, reading),
        {n: frame.names[n] for n in values.places},
    )
    units.check_counts(values.measure, frame, False, reading)
    # A blank among parts to add gets a note of its own.
    own = replace(reading, source=reading.source.changed(blank=reading.source.blank or "missing"))
    scale = units.scale_of(values.measure, frame, reading)
    figures = read_numbers(
        frame.rows,
        headings,
        frame.separator,
        kind != "rate",
        own if values.added else reading,
        scale != 1,
    )
    if any(value % 1 > 0 for each in figures.values() for value in each.values):
        units.check_counts(values.measure, frame, True, reading)
    for each in figures.values() if scale != 1 else ():
        each.values[:] = [round(value * scale, 6) for value in each.values]
    return kind, figures


def _valued(
    frame: Frame,
    names: list[str | None],
    periods: list[Period],
    values: Values,
    taken: list[int],
    apart: list[int],
    reading: Reading,
) -> Table:
    """The table of a file that has columns of values. Surveys keep the columns `apart` apart."""
    (kind, figures), used = _figures(frame, values, reading), [*taken, *values.places]

    def rows_of(chosen: list[int], reading: Reading) -> list[Row]:
        found = {n: figures[n] for n in chosen}
        if values.added:
            found = {chosen[0]: added(list(found.values()), reading)}
        own = {n: [name] * len(names) if (name := values.places[n]) else names for n in found}
        return [row for n in found for row in as_rows(frame, own[n], periods, found[n])]

    def gathered(rows: list[Row], reading: Reading) -> Places:
        kept_apart = apart if reading.role == "survey" else []
        return renamed(by_place(rows, frame, used, kind, reading, kept_apart), reading)

    rows = rows_of(list(figures), reading)
    table = Table(gathered(rows, reading), values.measure, kind, list(figures), frame, reading)
    if reading.role not in ("cases", "population"):
        return table
    age, quiet = age_column(frame, reading), replace(reading, notes=[])
    if values.added and all(values.added.values()):
        for band in bands_among(filter(None, values.added.values()), reading, needed=False):
            own = rows_of([n for n, label in values.added.items() if label == band], quiet)
            for row, whole in zip(own, rows, strict=True):  # A blank band of a given count is 0.
                row.value = (
                    0.0 if math.isnan(row.value) and not math.isnan(whole.value) else row.value
                )
            table.by_age[band] = gathered(own, quiet)
    elif age is not None:
        for band in bands_among(frame.cells(age), reading, needed=bool(reading.source.age)):
            table.by_age[band] = gathered([row for row in rows if row.cells[age] == band], quiet)
    return table
