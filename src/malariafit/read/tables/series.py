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
    each = [replace(reading, source=source, files=len(files)) for source in files]
    with without_collection():
        tables = [read(own, loader(own)) for own in each]
    # Each file has the same layout as a rule, with periods of its own.
    for later in [note for note in reading.notes if note.startswith("Periods run across")][1:]:
        reading.notes.remove(later)
    table = tables[0]
    if tables[1:]:
        bands = table.by_age if all(list(t.by_age) == list(table.by_age) for t in tables) else {}
        by_age = {band: _joined(tables, [t.by_age[band] for t in tables]) for band in bands}
        table = replace(table, places=_joined(tables, [t.places for t in tables]), by_age=by_age)
        reading.note(f"Joined {len(files)} files: {w.listed(f.path.name for f in files)}.")
    if table.kind == "count" and table.reading.source.blank == "zero":
        filled = {name: zero_filled(rows) for name, rows in table.places.items()}
        if count := sum(map(len, filled.values())) - sum(map(len, table.places.values())):
            reading.note(f"Absent periods within a place's series, read as zero: {count:,}.")
        table = replace(table, places=filled)
    return table


def _joined(tables: Sequence[Table], parts: Sequence[Places]) -> Places:
    """Files that each name no place are about the same one."""
    names: dict[str, str] = {}
    found: dict[str, dict[Period, tuple[Row, Table]]] = {}
    for table, places in zip(tables, parts, strict=True):
        spelled = [w.fold(name) for name in places]
        for name, rows in places.items():
            alone = spelled.count(w.fold(name)) == 1
            name = names.setdefault("" if table.unnamed else w.fold(name) if alone else name, name)
            own = found.setdefault(name, {})
            for row in rows:
                row = replace(row, location=name)
                if row.period in own:
                    row = _again(row, table, *own[row.period])
                own[row.period] = row, table
    return {name: [own[period][0] for period in sorted(own)] for name, own in found.items()}


def _again(row: Row, table: Table, earlier: Row, source: Table) -> Row:
    """The one row for a period that two files have."""
    if table.reading.source.repeats:
        return replace(row, value=row.value + earlier.value)
    if math.isnan(row.value + earlier.value) or row.value == earlier.value:
        return earlier if math.isnan(row.value) else row
    cause = (
        f"'{row.location}' has {row.value:g} for {row.period.start} to {row.period.end}, and "
        f"{earlier.value:g} on line {earlier.line} of {source.reading.source.path.as_posix()}"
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
    number = {period: n for n, period in enumerate({row.period: 0 for row in rows})}
    dates = np.array(list(number), "datetime64[s]").reshape(-1, 2)[[number[r.period] for r in rows]]
    columns = {"location": [row.location for row in rows], "start": dates[:, 0], "end": dates[:, 1]}
    result = pd.DataFrame(columns | {"value": [float(row.value) for row in rows]})
    result.attrs["notes"] = tuple(table.reading.notes)
    return result
