"""One quantity from all of its files, as a run reads it."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from malariafit.errors import InputError, suggestion
from malariafit.read.cells import roles
from malariafit.read.cells import words as w
from malariafit.read.formats.loading import load
from malariafit.read.reading import Reading
from malariafit.read.source import Source
from malariafit.read.tables.completeness import (
    completeness_of,
    read_completeness,
    with_stated_completeness,
)
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.gaps import zero_filled
from malariafit.read.tables.joining import joined
from malariafit.read.tables.running_totals import per_period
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
    """Every file of the reading's source, joined, with absent periods as 0 if blanks are.

    The reading's role is cases, population, deaths, tests, suspected, presumed, survey or
    completeness. The last gives shares from 0 to 1, from a share, a percentage, or the reports
    received and expected.
    """
    files = reading.source.files(reading.root)
    readings = [replace(reading, source=file, files=len(files)) for file in files]
    with without_collection():
        tables = [_read_file(of_file, loader(of_file)) for of_file in readings]
    # Each file has the same layout as a rule, with periods of its own.
    layout_notes = [note for note in reading.notes if note.startswith("Periods run across")]
    for note in layout_notes[1:]:
        reading.notes.remove(note)
    table = tables[0]
    if len(tables) > 1:
        table = joined(tables)
        reading.note(f"Joined {len(files)} files: {w.listed(file.path.name for file in files)}.")
    table = _without_totals(per_period(table))
    if table.kind == "count" and table.reading.source.blank == "zero":
        filled = {name: zero_filled(rows) for name, rows in table.places.items()}
        absent = sum(map(len, filled.values())) - sum(map(len, table.places.values()))
        if absent:
            reading.note(f"Absent periods within a place's series, read as zero: {absent:,}.")
        table = replace(table, places=filled)
    if _holds_cases(table):
        table = replace(table, completeness=completeness_of(table))
    return table


def _read_file(reading: Reading, frame: Frame) -> Table:
    if reading.role == roles.COMPLETENESS:
        return read_completeness(reading, frame)
    table = read(reading, frame)
    return with_stated_completeness(table, frame) if _holds_cases(table) else table


def _without_totals(table: Table) -> Table:
    """Only the places of the cases are added up. Those of other files are looked up by name, and
    there a country beside its regions does no harm."""
    if table.reading.by_name:
        # These stand beside the cases, whose sums have shown such rows to be totals.
        nameless = table.nameless
        places = {name: rows for name, rows in table.places.items() if name not in nameless}
        return replace(table, places=places)
    wanted = _holds_cases(table) and table.reading.source.totals != "keep"
    can_be_summed = table.kind in ("count", "population", "reports") and table.value_columns
    if can_be_summed and len(table.places) > 1 and (wanted or table.nameless):
        # Only now is NumPy needed.
        from malariafit.read.tables.place_totals import without_totals

        table = without_totals(table)
    for name in sorted(table.nameless.intersection(table.places)):
        cause = "the place is blank, and the row is not the sum of others"
        mend = "Name the place, or remove the row."
        raise table.reading.error(cause, mend, table.places[name][0].line)
    return table


def _holds_cases(table: Table) -> bool:
    return table.kind == "count" and table.reading.role in (None, "cases")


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
