"""One quantity from all of its files, as a run reads it."""

import gc
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from malariafit.errors import InputError, suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.formats.loading import load
from malariafit.read.reading import Reading
from malariafit.read.source import Source
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.gaps import zero_filled
from malariafit.read.tables.parts import Row
from malariafit.read.tables.rows import Places
from malariafit.read.tables.table import Table, read

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def without_collection() -> Iterator[None]:
    """A large file makes millions of objects and no cycles, so looking for those is time lost."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def read_series(reading: Reading, loader: Callable[[Reading], Frame] = load) -> Table:
    """Every file of the reading's source, joined, with absent periods as 0 if blanks are."""
    files = reading.source.files(reading.root)
    readings = [replace(reading, source=file, files=len(files)) for file in files]
    with without_collection():
        tables = [read(of_file, loader(of_file)) for of_file in readings]
    # Each file has the same layout as a rule, with periods of its own.
    layout_notes = [note for note in reading.notes if note.startswith("Periods run across")]
    for note in layout_notes[1:]:
        reading.notes.remove(note)
    table = tables[0]
    if len(tables) > 1:
        table = _joined(tables)
        reading.note(f"Joined {len(files)} files: {w.listed(file.path.name for file in files)}.")
    if table.kind == "count" and table.reading.source.blank == "zero":
        filled = {name: zero_filled(rows) for name, rows in table.places.items()}
        absent = sum(map(len, filled.values())) - sum(map(len, table.places.values()))
        if absent:
            reading.note(f"Absent periods within a place's series, read as zero: {absent:,}.")
        table = replace(table, places=filled)
    return table


def _joined(tables: Sequence[Table]) -> Table:
    """The first table with the rows of all. It keeps its bands of age if all have the same."""
    first = tables[0]
    by_age = {}
    if all(list(table.by_age) == list(first.by_age) for table in tables):
        for band in first.by_age:
            by_age[band] = _joined_places(tables, [table.by_age[band] for table in tables])
    places = _joined_places(tables, [table.places for table in tables])
    return replace(first, places=places, by_age=by_age)


def _joined_places(tables: Sequence[Table], parts: Sequence[Places]) -> Places:
    """`parts` has some places of each table. A place keeps the first spelling of its name."""
    first_spellings: dict[str, str] = {}
    joined: dict[str, dict[Period, tuple[Row, Table]]] = {}
    for table, places in zip(tables, parts, strict=True):
        folded = [w.fold(name) for name in places]
        for name, rows in places.items():
            if table.unnamed:
                identity = ""  # Files that each name no place are about the same one.
            elif folded.count(w.fold(name)) == 1:
                identity = w.fold(name)
            else:
                identity = name  # Spellings that one file keeps apart stay apart.
            name = first_spellings.setdefault(identity, name)
            by_period = joined.setdefault(name, {})
            for row in rows:
                row = replace(row, location=name)
                if row.period in by_period:
                    earlier, earlier_table = by_period[row.period]
                    row = _reconciled(row, table, earlier, earlier_table)
                by_period[row.period] = row, table
    return {
        name: [row for _, (row, _) in sorted(by_period.items())]
        for name, by_period in joined.items()
    }


def _reconciled(row: Row, table: Table, earlier: Row, earlier_table: Table) -> Row:
    """The one row for a period that two files have."""
    if table.reading.source.repeats:
        return replace(row, value=row.value + earlier.value)
    if math.isnan(row.value + earlier.value) or row.value == earlier.value:
        return earlier if math.isnan(row.value) else row
    earlier_file = earlier_table.reading.source.path.as_posix()
    cause = (
        f"'{row.location}' has {row.value:g} for {row.period.start} to {row.period.end}, and "
        f"{earlier.value:g} on line {earlier.line} of {earlier_file}"
    )
    mend = "Remove one or, if they are parts of one count, set `repeats: add`."
    raise table.reading.error(cause, mend, row.line)


def source_from(path: str | Path | Sequence[str | Path], options: dict[str, Any]) -> Source:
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


def read_table(path: str | Path | Sequence[str | Path], **options: Any) -> "pd.DataFrame":
    """A file, or a list of files, as `location,start,end,value`, with the assumptions made in
    `.attrs["notes"]`.

    `options` are the keys of `Source`, such as `value="cases"` or `where={"parasite": "Vivax"}`.
    `end` is inclusive and a missing value is NaN.
    """
    import numpy as np
    import pandas as pd

    table = read_series(Reading(source_from(path, options)))
    rows = table.rows
    # NumPy is slow to convert dates, so each distinct period is converted once.
    periods = list(dict.fromkeys(row.period for row in rows))
    position_of = {period: n for n, period in enumerate(periods)}
    dates = np.array(periods, "datetime64[s]").reshape(-1, 2)
    starts, ends = dates[[position_of[row.period] for row in rows]].T
    result = pd.DataFrame(
        {
            "location": [row.location for row in rows],
            "start": starts,
            "end": ends,
            "value": [float(row.value) for row in rows],
        }
    )
    result.attrs["notes"] = tuple(table.reading.notes)
    return result
