"""One quantity read from one file, as a value for each place and period."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from malariafit.errors import InputError, suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import read_numbers
from malariafit.read.formats.loading import load
from malariafit.read.reading import MAX_VALUES, Reading
from malariafit.read.source import Source
from malariafit.read.tables import columns, layout
from malariafit.read.tables.age_bands import age_column, bands_among
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.names import place_names
from malariafit.read.tables.parts import Row, combined
from malariafit.read.tables.period_columns import period_columns, with_periods

if TYPE_CHECKING:
    import pandas as pd

_SCALED = re.compile(r"%|\b(thousands|millions|milliers|per 1|pour 1|rate|taux)|[(' ]000s?\b")
_KINDS = {"cases": "count", "deaths": "count", "tests": "count", "population": "population"}


@dataclass(frozen=True)
class Table:
    """Each place's rows in order of time, and the reading that gave them."""

    places: dict[str, list[Row]]
    measure: str
    value_columns: list[int]
    frame: Frame
    reading: Reading
    unnamed: bool
    """Whether neither the file nor the settings say which place it is about."""
    by_age: dict[str, dict[str, list[Row]]]
    """For each band of age, if the file has them, the same as `places`."""

    @property
    def rows(self) -> list[Row]:
        """Those of every place."""
        return [row for rows in self.places.values() for row in rows]


def _kind(measure: str, cells: Iterable[str], reading: Reading) -> str:
    if reading.role:
        return _KINDS.get(reading.role, "rate")
    said = {*w.words(measure), w.key(measure)}
    if said & w.RATE_WORDS:
        return "rate"
    if said & set(w.ROLES["population"]):
        return "population"
    # A covariate, such as a climate index, can have any heading.
    counted = any(said & set(w.ROLES[role]) for role in ("cases", "deaths", "tests"))
    signed = not counted and any(re.match(r"[-−]\d", cell) for cell in cells)
    return "rate" if signed else "count"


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
    frame = layout.periods_down(frame, reading)
    when = period_columns(frame, reading)
    place = columns.place_column(frame, when, reading)
    taken = when if place is None else [*when, place]
    if place is not None:
        frame = layout.filled_down(frame, place, reading)
    frame, indicator = columns.one_indicator(layout.selected(frame, reading), taken, reading)
    frame, periods = with_periods(frame, when, place, reading)
    age = age_column(frame, reading)
    labels = [n for n in (age, diagnostic_column(frame, reading)) if n is not None]
    values = columns.value_columns(frame, [*taken, *labels], place, indicator, reading)
    reading.limit(len(frame.rows) * len(values.places), MAX_VALUES, "values")
    names = [None] * len(periods) if place is None else place_names(frame, place, periods, reading)
    cells = [
        (name, period, line, row, column)
        for column, own in values.places.items()
        for (line, row), period, named in zip(frame.rows, periods, names, strict=True)
        if (name := own or named)
    ]
    kind = _kind(values.measure, (row[column] for *_, row, column in cells), reading)
    if reading.role in _KINDS and _SCALED.search(w.fold(values.measure)):
        cause = f"'{values.measure}' is a rate or is scaled, and plain numbers of people are needed"
        raise reading.error(cause, "Convert it, or choose another `value`.", frame.header_line)
    texts = [(line, row[column], frame.names[column]) for _, _, line, row, column in cells]
    numbers = read_numbers(texts, frame.separator, kind != "rate", reading)
    rows = [
        Row(name, period, number.value, line, row, number.lower, number.upper)
        for (name, period, line, row, _), number in zip(cells, numbers, strict=True)
    ]
    used = [*taken, *values.places]

    def by_place(rows: list[Row], reading: Reading, apart: list[int]) -> dict[str, list[Row]]:
        """Rows that differ in one of the columns `apart` are never added."""
        kinds: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in rows:
            kinds[tuple(w.fold(row.cells[n]) for n in apart)].append(row)
        places: dict[str, list[Row]] = {}
        for group in kinds.values():
            for one in combined(group, frame, used, kind, reading):
                places.setdefault(one.location, []).append(one)
        for own_rows in places.values():
            own_rows.sort(key=lambda row: row.period)
        renamed = reading.source.place if place is not None else None
        return _renamed(places, renamed, reading) if renamed else places

    places, by_age = by_place(rows, reading, labels if reading.role == "survey" else []), {}
    if age is not None and reading.role in ("cases", "population"):
        for band in bands_among(frame.cells(age), reading, needed=bool(reading.source.age)):
            own = [row for row in rows if row.cells[age] == band]
            by_age[band] = by_place(own, replace(reading, notes=[]), [])
    chosen = [f"the value is '{values.measure}'"] if values.measure != "value" else []
    if not frame.measures:
        chosen.append(f"the period is {w.listed(frame.names[n] for n in when)}")
    if place is not None:
        chosen.append(f"the place is '{frame.names[place]}'")
    if chosen and not {frame.keys[n] for n in used} <= _plain(reading):
        reading.note(f"Columns: {'; '.join(chosen)}.")
    unnamed = place is None and not reading.source.place and [*places] == [reading.source.path.stem]
    return Table(places, values.measure, list(values.places), frame, reading, unnamed, by_age)


def _plain(reading: Reading) -> set[str]:
    """The headings that need no remark in a report. `malariafit read` always says what it took."""
    return {"location", "period", reading.role} if reading.role else set()


def _renamed(places: dict[str, list[Row]], name: str, reading: Reading) -> dict[str, list[Row]]:
    if len(places) > 1:
        cause = f"`place` names the one place of a file, and this one has {w.listed(places)}"
        raise reading.error(cause, "Remove `place`, or keep one with `where`.")
    return {name: [replace(row, location=name) for rows in places.values() for row in rows]}


def source_from(path: str | Path, options: dict[str, Any]) -> Source:
    """Checked settings for one file. Raises InputError for a bad option."""
    try:
        return Source.model_validate({"path": path, **options})
    except ValidationError as failure:
        first = failure.errors()[0]
        name = str(first["loc"][0])
        if first["type"] == "extra_forbidden":
            mend = suggestion(name, Source.model_fields)
            raise InputError(f"unknown option '{name}'", mend) from None
        raise InputError(f"{name}: {first['msg'].removeprefix('Value error, ')}") from None


def read_table(path: str | Path, **options: Any) -> "pd.DataFrame":
    """A file as `location,start,end,value`, with the assumptions made in `.attrs["notes"]`.

    `options` are the keys of `Source`, such as `value="cases"` or `where={"parasite": "Vivax"}`.
    `end` is inclusive and a missing value is NaN.
    """
    import pandas as pd

    table = read(Reading(source_from(path, options)))
    records = [(row.location, *row.period, row.value) for row in table.rows]
    result = pd.DataFrame(records, columns=["location", "start", "end", "value"])
    result = result.astype({"start": "datetime64[s]", "end": "datetime64[s]"})
    result.attrs["notes"] = tuple(table.reading.notes)
    return result
