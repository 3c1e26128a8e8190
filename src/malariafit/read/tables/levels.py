"""Rows for places of several sizes in one table."""

import re

from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame


def without_wider_rows(frame: Frame, reading: Reading) -> Frame:
    """Without a region's own rows where its districts have theirs, which would count twice.

    Such a row has no entry at the finest level. DHIS2's headings are taken to mean that. In other
    tables, a column of names must repeat the region's.
    """
    dhis2_ranks = {
        n: int(key.removeprefix("orgunitlevel"))
        for n, key in enumerate(frame.keys)
        if re.fullmatch(r"orgunitlevel\d", key)
    }
    ranks = dhis2_ranks or {
        n: level for n, level in enumerate(map(w.place_level, frame.keys)) if level is not None
    }
    widest_first = sorted(ranks, key=lambda n: ranks[n])
    name_columns = [n for n, key in enumerate(frame.keys) if key in w.PLACE]
    if len(ranks) < 2 or not (dhis2_ranks or name_columns):
        return frame
    finest = widest_first[-1]
    if all(row[finest] for _, row in frame.rows):
        return frame

    def path_of(row: list[str]) -> tuple[str, ...]:
        return tuple(row[n] for n in widest_first if row[n])

    paths = {path_of(row) for _, row in frame.rows}
    parents = {path[:depth] for path in paths for depth in range(1, len(path))} & paths

    def is_wider(row: list[str]) -> bool:
        path = path_of(row)
        if path not in parents:
            return False
        return bool(dhis2_ranks) or any(row[n] == path[-1] for n in name_columns)

    if wider := [path_of(row)[-1] for _, row in frame.rows if is_wider(row)]:
        reading.note(f"Left out the totals of places whose parts are given: {w.listed(wider, 3)}.")
    return frame.keeping(lambda row: not is_wider(row))
