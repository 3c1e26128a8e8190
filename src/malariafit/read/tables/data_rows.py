"""A table's rows of data: without its footnotes, as `where` selects them, and fully labelled."""

import re
from dataclasses import replace
from itertools import pairwise

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_number
from malariafit.read.cells.periods import is_period
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_FOOTNOTE = re.compile(r"(sources?|notes?|nb|data from database|last updated)\b ?[:.]|[*†©#]")


def without_footnotes(frame: Frame, reading: Reading) -> Frame:
    """The table without the notes under its last row."""
    end = len(frame.rows)
    for _, row in reversed(frame.rows):
        if end == 1 or not _is_footnote(row, frame.across):
            break
        end -= 1
    if end < len(frame.rows):
        line, _ = frame.rows[end]
        reading.note(f"Skipped the text below the table, from line {line}.")
    return replace(frame, rows=frame.rows[:end])


def _is_footnote(row: list[str], across: bool) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or (_FOOTNOTE.match(w.fold(filled[0])) and sum(map(is_number, row)) < 2):
        return True
    if any(is_number(cell) or is_period(cell) for cell in filled):
        return len(filled) == 2 and filled[0].endswith(":")
    return len(filled) == 1 or (not across and 2 * len(filled) <= len(row) + 1)


def selected(frame: Frame, reading: Reading) -> Frame:
    """The rows that meet the `where` conditions, less those that DHIS2 marks as deleted."""
    if "deleted" in frame.keys:
        deleted = frame.keys.index("deleted")
        frame = frame.keeping(lambda row: w.fold(row[deleted]) != "true")
    for name, texts in reading.source.where.items():
        frame = _meeting_condition(frame, name, texts, reading)
    return frame


def _meeting_condition(frame: Frame, name: str, texts: tuple[str, ...], reading: Reading) -> Frame:
    column = frame.column(name, reading)
    cells = frame.cells(column)
    present = {w.fold(cell): cell for cell in cells}
    for text in texts:
        if w.fold(text) not in present:
            mend = suggestion(text, present.values())
            raise reading.error(f"no row has '{text}' in column '{name}'", mend)
    wanted = set(map(w.fold, texts))
    spellings = {cell for cell in set(cells) if w.fold(cell) in wanted}
    return frame.keeping(lambda row: row[column] in spellings)


def filled_down(frame: Frame, column: int, reading: Reading) -> Frame:
    """A label that heads a group of rows, as a merged cell does, copied to the whole group."""
    if all(row[column] for _, row in frame.rows) or not frame.first_row[column]:
        return frame
    # Where periods ran across, one line of the file has become several rows.
    cells = list({line: row[column] for line, row in frame.rows}.values())
    # If labels repeat, or blanks are rare, then a blank is an omission.
    if any(cell and cell == below for cell, below in pairwise(cells)):
        return frame
    if 3 * sum(map(bool, cells)) > 2 * len(cells):
        return frame
    reading.note(f"A blank in '{frame.names[column]}' repeats the entry above it.")
    rows = []
    label = ""
    for line, row in frame.rows:
        label = row[column] or label
        rows.append((line, [*row[:column], label, *row[column + 1 :]]))
    return replace(frame, rows=rows)
