"""A programme's own plan: a table of `location,package`."""

import re
from typing import NamedTuple

from malariafit.read.cells import words as w
from malariafit.read.formats.loading import load
from malariafit.read.places.listings import Listing
from malariafit.read.reading import Reading
from malariafit.read.tables import columns, data_rows
from malariafit.read.tables.frame import Frame

# A heading is known by one of these words. Of several such headings, the earlier word's is taken.
_HEADING_WORDS = (
    "package packages paquet pacote paquete mix interventions intervention measures measure plan"
)
_LAYOUT = "Head the columns location,package."


class PlanRow(NamedTuple):
    line: int
    listing: Listing
    package: str  # as written


def plan_rows(reading: Reading) -> list[PlanRow]:
    """Those that have a package. Raises InputError if the file is no such table."""
    frame = data_rows.selected(load(reading), reading)
    package = _package_column(frame, reading)
    place = columns.place_column(frame, [package], reading)
    if place is None:
        raise reading.error("no column names the places", _LAYOUT, frame.header_line)
    levels = columns.place_levels(frame, [n for n in range(len(frame.keys)) if n != place])
    wider = sorted(levels, key=lambda n: levels[n], reverse=True)
    rows = []
    for line, row in frame.rows:
        names = [row[n] for n in (place, *wider) if row[n]]
        is_footnote = re.match(r"(source|note)s? ?:", w.fold(row[0]))
        if not row[package] or is_footnote:
            continue
        if not row[place]:
            raise reading.error("the row names no place", "Name one, a region or `all`.", line)
        rows.append(PlanRow(line, Listing(names[0], tuple(names[1:])), row[package]))
    return rows


def _package_column(frame: Frame, reading: Reading) -> int:
    if reading.source.value:
        return frame.column(reading.source.value, reading)
    for word in _HEADING_WORDS.split():
        exact = [n for n, key in enumerate(frame.keys) if key == word]
        alike = [n for n, name in enumerate(frame.names) if word in w.words(name)]
        if len(exact or alike) == 1:
            return (exact or alike)[0]
    cause = f"there is not one 'package' column among {w.listed(frame.names)}"
    raise reading.error(
        cause, f"{_LAYOUT} A package is such as PBO nets + vaccine.", frame.header_line
    )
