"""One quantity read from one file, as a value for each place and period."""

from dataclasses import dataclass, field

from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.formats.loading import load
from malariafit.read.reading import MAX_VALUES, Reading
from malariafit.read.tables import columns, data_rows, levels, line_list, statcompiler, units
from malariafit.read.tables.age_bands import age_column
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.lineage import Lineage
from malariafit.read.tables.measurements import Measurements, plain_figures
from malariafit.read.tables.non_cases import check_all_are_cases
from malariafit.read.tables.parts import Row
from malariafit.read.tables.period_columns import period_columns, with_periods, with_stated_year
from malariafit.read.tables.periods_across import periods_down
from malariafit.read.tables.row_places import place_names
from malariafit.read.tables.rows import Places, renamed
from malariafit.read.tables.values import UNNAMED, only_place, value_columns


@dataclass(frozen=True)
class Table:
    """Each place's rows in order of time, and the reading that gave them.

    `lineage(name)` gives a place's plain name and its ancestors.

    `completeness` is what a file of cases itself shows of the share of reports received, from 0 to
    1: by columns beside the cases, or by facilities that are blank or absent. It has rows only for
    the places and periods of which something is known. The counts are as reported, not scaled up.

    `totals` are the places of a file of cases that are the sums of others, such as a country among
    its districts. They are not in `places`, and are among the ancestors of their parts.
    """

    places: Places
    measure: str
    kind: str  # count, population or rate
    value_columns: list[int]
    frame: Frame
    reading: Reading
    by_age: dict[str, Places] = field(default_factory=dict)  # if the file has bands of age
    lineages: dict[str, Lineage] = field(default_factory=dict)
    completeness: Places = field(default_factory=dict)
    totals: Places = field(default_factory=dict)
    places_across: bool = False  # whether each place has a column

    def lineage(self, name: str) -> Lineage:
        """That of one of `places`, with no ancestors if the file gives none."""
        return self.lineages.get(name) or Lineage(name)

    @property
    def nameless(self) -> set[str]:
        """The places whose rows name only a larger one, and so must be its total."""
        return {name for name, lineage in self.lineages.items() if not lineage.name}

    @property
    def rows(self) -> list[Row]:
        """Those of every place."""
        return [row for rows in self.places.values() for row in rows]

    @property
    def unnamed(self) -> bool:
        """Whether neither the file nor the settings say which place it is about."""
        return any(note.startswith(UNNAMED) for note in self.reading.notes)


@dataclass(frozen=True)
class KeyColumns:
    """The columns that say when and where each row is."""

    period: list[int]
    place: int | None

    @property
    def taken(self) -> list[int]:
        """All of them, with the period's first."""
        return self.period if self.place is None else [*self.period, self.place]


def read(reading: Reading, frame: Frame | None = None) -> Table:
    """Read the file, or its `frame` if that is already loaded."""
    frame = data_rows.without_footnotes(frame or load(reading), reading)
    frame = statcompiler.tests_down(statcompiler.with_regions(frame, reading), reading)
    frame = levels.without_wider_rows(frame, reading)
    frame = with_stated_year(periods_down(frame, reading), reading)
    period = period_columns(frame, reading)
    keys = KeyColumns(period, place=columns.place_column(frame, period, reading))
    if keys.place is not None:
        frame = data_rows.filled_down(frame, keys.place, reading)
    lists_patients = line_list.is_line_list(frame, keys.taken, reading)
    frame = data_rows.selected(frame, reading)
    frame, indicator = columns.one_indicator(frame, keys.taken, reading)
    if lists_patients:
        check_all_are_cases(frame, keys.taken, reading)
        frame = line_list.without_copies(frame, reading)
    frame, periods = with_periods(frame, keys.period, keys.place, reading, widen=not lists_patients)
    if lists_patients:
        table = _from_patients(frame, keys, periods, reading)
    else:
        table = _from_values(frame, keys, periods, indicator, reading)
    _note_columns(table, keys)
    return table


def _from_patients(
    frame: Frame, keys: KeyColumns, periods: list[Period], reading: Reading
) -> Table:
    """The table of a file whose rows are to be counted."""
    names: list[str | None]
    lineages: dict[str, Lineage] = {}
    if keys.place is None:
        names = [only_place(reading)] * len(periods)
    else:
        names, lineages = place_names(frame, keys.place, periods, reading)
    return Table(
        places=renamed(line_list.counted(frame, names, periods, reading), reading),
        measure=line_list.ROWS,
        kind="count",
        value_columns=[],
        frame=frame,
        reading=reading,
        lineages=lineages,
    )


def _from_values(
    frame: Frame, keys: KeyColumns, periods: list[Period], indicator: str | None, reading: Reading
) -> Table:
    """The table of a file that has columns of values."""
    names: list[str | None]
    lineages: dict[str, Lineage] = {}
    if keys.place is None:
        names = [None] * len(periods)
    else:
        names, lineages = place_names(frame, keys.place, periods, reading)
    age = age_column(frame, reading)
    test = columns.diagnostic_column(frame, reading)
    age_and_test = [n for n in (age, test) if n is not None]
    values = value_columns(frame, keys.taken + age_and_test, keys.place, indicator, reading)
    valued = list(values.places)
    reading.limit(len(frame.rows) * len(valued), MAX_VALUES, "values")
    kind = units.kind_of(values.measure, (row[n] for n in valued for _, row in frame.rows), reading)
    measurements = Measurements(
        frame=frame,
        names=names,
        periods=periods,
        values=values,
        figures=plain_figures(frame, values, kind, reading),
        kind=kind,
        taken=keys.taken + valued,
        apart=age_and_test if reading.role == "survey" else [],
    )
    rows = measurements.rows(valued, reading)
    parts = measurements.parts(rows, reading)
    places = measurements.gathered(rows, parts, reading)
    by_age = {}
    if reading.role in ("cases", "population"):
        by_age = measurements.by_age(rows, parts, reading)
    return Table(
        places=places,
        measure=values.measure,
        kind=kind,
        value_columns=valued,
        frame=frame,
        reading=reading,
        by_age=by_age,
        places_across=len(set(values.places.values())) > 1,
        lineages=lineages,
    )


def _note_columns(table: Table, keys: KeyColumns) -> None:
    frame = table.frame
    role = table.reading.role
    # Plain headings need no remark in a report. `malariafit read` always says what it took.
    headings = {frame.keys[n] for n in keys.taken + table.value_columns}
    if role and headings <= {"location", "period", role}:
        return
    choices = []
    if table.measure not in ("value", line_list.ROWS):
        choices.append(f"the value is '{table.measure}'")
    if not frame.measures:
        choices.append(f"the period is {w.listed(frame.names[n] for n in keys.period)}")
    if keys.place is not None:
        choices.append(f"the place is '{frame.names[keys.place]}'")
    if choices:
        table.reading.note(f"Columns: {'; '.join(choices)}.")
