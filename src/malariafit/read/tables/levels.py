"""Rows for places of several sizes in one table."""

import re
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_REGION = re.compile(r"(?:r[eé]gion|province|states?|zones?)[^:]{0,12}: ?(.+)", re.I)


def without_wider_rows(frame: Frame, reading: Reading) -> Frame:
    """Without a region's own rows where its districts have theirs, which would count twice.

    Such a row has no entry at the finest level. DHIS2's headings are taken to mean that. In other
    tables, a column of names must repeat the region's.
    """
    found = {n: w.place_level(key) for n, key in enumerate(frame.keys)}
    numbered = {
        n: int(k[12:]) for n, k in enumerate(frame.keys) if re.fullmatch(r"orgunitlevel\d", k)
    }
    ranks = numbered or {n: level for n, level in found.items() if level is not None}
    levels = sorted(ranks, key=ranks.__getitem__)
    named = [n for n, key in enumerate(frame.keys) if key in w.PLACE]
    if len(levels) < 2 or not (numbered or named) or all(row[levels[-1]] for _, row in frame.rows):
        return frame

    def path(row: list[str]) -> tuple[str, ...]:
        return tuple(row[n] for n in levels if row[n])

    paths = {path(row) for _, row in frame.rows}
    parents = {own[:depth] for own in paths for depth in range(1, len(own))} & paths

    def is_wider(row: list[str]) -> bool:
        own = path(row)
        return own in parents and (bool(numbered) or any(row[n] == own[-1] for n in named))

    if wider := [path(row)[-1] for _, row in frame.rows if is_wider(row)]:
        reading.note(f"Left out the totals of places whose parts are given: {w.listed(wider, 3)}.")
    return replace(frame, rows=[line for line in frame.rows if not is_wider(line[1])])


def regions_among_characteristics(frame: Frame, reading: Reading) -> Frame:
    """STATcompiler gives regions as `Region : Name`, among other groups such as `Residence :
    Urban`. They become the places, and the row of totals becomes the country's."""
    if "characteristic" not in frame.keys or reading.source.where:
        return frame
    column, countries = frame.keys.index("characteristic"), frame.matching("country")
    if not any(map(_REGION.fullmatch, frame.cells(column))):
        return frame
    if reading.source.location and frame.matching(reading.source.location) != [column]:
        return frame
    rows = []
    for line, row in frame.rows:
        if region := _REGION.fullmatch(row[column]):
            rows.append((line, [*row, region[1]]))
        elif countries and w.words(row[column])[:1] == ("total",):
            rows.append((line, [*row, row[countries[0]]]))
    reading.note(f"The places are the regions in '{frame.names[column]}'.")
    headings = [*frame.headings, (frame.names[column], "location")]
    headings[column] = ("note",)
    return replace(frame, rows=rows, headings=headings)
