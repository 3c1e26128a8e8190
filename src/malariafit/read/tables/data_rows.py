"""A table's rows of data: without its footnotes, as `where` selects them, and fully labelled."""

import re
from dataclasses import replace
from itertools import pairwise

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.cells.periods import is_period
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_FOOTNOTE = re.compile(r"(sources?|notes?|nb|data from database|last updated)\b ?[:.]|[*†©#]")


def without_footnotes(frame: Frame, reading: Reading) -> Frame:
    """The table without the notes under its last row."""
    end = len(frame.rows)
    for _, row in reversed(frame.rows):
        if end == 1 or not _is_footnote(row, frame):
            break
        end -= 1
    if end < len(frame.rows):
        line, _ = frame.rows[end]
        reading.note(f"Skipped the text below the table, from line {line}.")
    return replace(frame, rows=frame.rows[:end])


def _is_marked_data(row: list[str], first_row: list[str]) -> bool:
    """Whether a row that starts as a footnote does, as `*Nemwe` does, has figures where they go."""
    label, *rest = row
    pairs = [
        (cell, above)
        for cell, above in zip(rest, first_row[1:], strict=True)
        if not is_missing(cell)
    ]
    is_name = len(label) > 1 and not re.search(r"\d{4}|:", label)
    in_line = all(
        _is_figure(cell) == _is_figure(above) or is_missing(above) for cell, above in pairs
    )
    return is_name and in_line and any(_is_figure(cell) for cell, _ in pairs)


def _is_figure(cell: str) -> bool:
    return is_number(cell) or is_period(cell)


def _is_footnote(row: list[str], frame: Frame) -> bool:
    filled = [cell for cell in row if cell]
    if not filled:
        return True
    if _FOOTNOTE.match(w.fold(filled[0])) and sum(map(is_number, row)) < 2:
        return not _is_marked_data(row, frame.first_row)
    if any(map(_is_figure, filled)):
        return len(filled) == 2 and filled[0].endswith(":")
    return len(filled) == 1 or (not frame.across and 2 * len(filled) <= len(row) + 1)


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
    folded = {cell: w.fold(cell) for cell in dict.fromkeys(frame.cells(column))}
    present = {text: cell for cell, text in folded.items()}
    for text in texts:
        if w.fold(text) not in present:
            mend = suggestion(text, present.values())
            raise reading.error(f"no row has '{text}' in column '{name}'", mend)
    wanted = set(map(w.fold, texts))
    spellings = {cell for cell, text in folded.items() if text in wanted}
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
