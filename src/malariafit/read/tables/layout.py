"""Every layout turned into one, with a row for each period, and the rows that are not data gone."""

import re
import sys
from collections.abc import Collection
from dataclasses import replace

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.calendars import split_year
from malariafit.read.cells.month_names import MONTHS
from malariafit.read.cells.numbers import is_number
from malariafit.read.cells.periods import is_part_of_year, is_period, split_heading
from malariafit.read.reading import MAX_VALUES, Reading
from malariafit.read.tables.frame import Frame, Heading

_FOOTNOTE = re.compile(r"(sources?|notes?|nb|data from database|last updated)\b ?[:.]|[*†©#]")
_PARTIAL = re.compile(
    r"\b(up ?to|till|until|through|thru|as (of|at|on)|to|jusqu\w*|hasta|jan\w*-) ?.{0,8}"
    rf"\b({'|'.join(MONTHS)}|week|date)\b|\b(ytd|partial|partiel|so far)\b"
)
_REMARK = re.compile(r"^\(?(provisional|prov|preliminary|provisoire|revised|p)\b\.?\)?", re.I)
_UNITS = {**dict.fromkeys(w.WEEK, "W"), **dict.fromkeys(w.MONTH, "M")}
_UNITS |= dict.fromkeys(w.QUARTER, "Q")


def without_footnotes(frame: Frame, reading: Reading) -> Frame:
    """The table without the notes under its last row."""
    rows = list(frame.rows)
    while len(rows) > 1 and _is_footnote(rows[-1][1], frame.across):
        rows.pop()
    if len(rows) < len(frame.rows):
        reading.note(f"Skipped the text below the table, from line {frame.rows[len(rows)][0]}.")
    return replace(frame, rows=rows)


def _is_footnote(row: list[str], across: bool) -> bool:
    filled = [cell for cell in row if cell]
    if not filled or (_FOOTNOTE.match(w.fold(filled[0])) and sum(map(is_number, row)) < 2):
        return True
    if any(is_number(cell) or is_period(cell) for cell in filled):
        return len(filled) == 2 and filled[0].endswith(":")
    return len(filled) == 1 or not across and 2 * len(filled) <= len(row) + 1


def _dated(heading: Heading) -> tuple[str, str] | None:
    """A heading's period and what it says was counted."""
    if within := [level for level in heading if is_part_of_year(level)]:
        years = [level for level in heading if is_period(level)]
        rest = [level for level in heading if level not in within + years]
        return " ".join(years + within), " ".join(rest)
    for n, level in enumerate(heading):
        if found := split_heading(level):
            rest = [*heading[:n], found[1], *heading[n + 1 :]]
            return found[0], " ".join(part for part in rest if part and w.key(part) not in w.TIME)
    return None


def _has_periods_down(frame: Frame, dated: Collection[int]) -> bool:
    others = (n for n in range(len(frame.keys)) if n not in dated)
    return any(frame.keys[n] in w.TIME or is_period(frame.rows[0][1][n]) for n in others)


def _year_in_title(frame: Frame, reading: Reading) -> str:
    """That of weeks or months that run across with none."""
    if reading.source.year:
        return str(reading.source.year)
    split = split_year(w.fold(frame.title))
    years = {split[0]} if split else set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", frame.title))
    if len(years) != 1:
        cause = "the weeks or months in the headings lack a year, and the title does not give one"
        raise reading.error(cause, "Set `year` (--year).", frame.header_line)
    reading.note(f"The year is {min(years)}, from the title. If not, set `year`.")
    return min(years)


def _whole_years(
    dated: dict[int, tuple[str, str]], frame: Frame, reading: Reading
) -> dict[int, tuple[str, str]]:
    """Without the columns of a year that is not over, and with no remark in a measure's name."""
    partial = {
        n: next(level for level in frame.headings[n] if period in level)
        for n, (period, rest) in dated.items()
        if len(period) == 4 and period.isdecimal() and _PARTIAL.search(w.fold(rest))
    }
    if len(partial) == len(dated):
        partial = {}
    if partial:
        reading.note(f"Left out {w.listed(partial.values())}: only part of a year.")
    return {
        n: (period, _REMARK.sub("", rest).strip())
        for n, (period, rest) in dated.items()
        if n not in partial
    }


def periods_down(frame: Frame, reading: Reading) -> Frame:
    """`frame` with any periods in its headings moved into a column."""
    dated = {n: found for n, heading in enumerate(frame.headings) if (found := _dated(heading))}
    parts = sum(is_part_of_year(period) for period, _ in dated.values())
    months_across, year = parts > 1, ""
    if parts > 1 and not frame.across and not _has_periods_down(frame, dated):
        year = _year_in_title(frame, reading)
    elif not dated or not frame.across and not (months_across and set(frame.keys) & set(w.YEAR)):
        return frame
    others = [n for n in range(len(frame.headings)) if n not in dated]
    dated = _whole_years(dated, frame, reading)
    # The rest of the period may be in a column: a year beside Jan to Dec, or the reverse.
    rest = next((n for n in others if frame.keys[n] in (w.YEAR if months_across else _UNITS)), None)
    if rest is None and not months_across:
        rest = next((n for n in others if is_part_of_year(frame.rows[0][1][n])), None)
    kept = [n for n in others if n != rest and frame.keys[n] not in w.TIME]
    dated = {n: found for n, found in dated.items() if w.key(found[1]) not in w.TOTAL} or dated
    if (
        (value := reading.source.value)
        and len(one := frame.matching(value)) == 1
        and one[0] in dated
    ):
        dated = {one[0]: (dated[one[0]][0], value)}
    columns: dict[str, dict[str, int]] = {}
    for n, (period, measure) in dated.items():
        if columns.setdefault(period, {}).setdefault(measure or "value", n) != n:
            cause = f"two columns are headed '{frame.names[n]}'"
            raise reading.error(cause, "Remove one, or correct its period.", frame.header_line)
    _check_no_column_lost(frame, [n for n in kept if min(dated) < n < max(dated)], reading)
    measures = list(dict.fromkeys(name for found in columns.values() for name in found))
    reading.limit(len(frame.rows) * len(columns), MAX_VALUES, "values")
    reading.note(f"Periods run across the columns: {w.listed(columns, 3)}.")
    picks = {period: [own.get(name, -1) for name in measures] for period, own in columns.items()}
    rows = []
    for line, row in frame.rows:
        part = year if rest is None else with_unit(row[rest], frame.keys[rest])
        labels, padded, summed = [row[n] for n in kept], [*row, ""], is_total(part)
        for period, own in picks.items():
            when = part if summed else sys.intern(f"{period} {part}") if part else period
            rows.append((line, [*labels, when, *map(padded.__getitem__, own)]))
    # What the headings say of the periods, such as FY or week ending, stays with them.
    first = (
        frame.names[min(dated)].replace(dated[min(dated)][0], "")
        if rest is None
        else frame.names[rest]
    )
    said = [first.strip("| ")] if first.strip("| ") else []
    headings = [*(frame.headings[n] for n in kept), (*said, "period"), *((m,) for m in measures)]
    value_columns = list(range(len(kept) + 1, len(headings)))
    return replace(frame, headings=headings, rows=rows, across=True, measures=value_columns)


def _check_no_column_lost(frame: Frame, between: list[int], reading: Reading) -> None:
    for n in between:
        if re.search(r"\d", frame.names[n]) and not is_total(frame.names[n]):
            cause = f"the heading '{frame.names[n]}' stands among periods and is not one"
            raise reading.error(cause, "Correct it, or move the column.", frame.header_line)


def is_total(label: str) -> bool:
    """Whether a label names a total or a subtotal."""
    return w.key(label) in w.TOTAL or not {"total", "subtotal"}.isdisjoint(w.words(label))


def selected(frame: Frame, reading: Reading) -> Frame:
    """The rows that meet the `where` conditions, less those that DHIS2 marks as deleted."""
    if "deleted" in frame.keys:
        flag = frame.keys.index("deleted")
        frame = replace(frame, rows=[r for r in frame.rows if w.fold(r[1][flag]) != "true"])
    for name, texts in reading.source.where.items():
        column = frame.column(name, reading)
        present = {w.fold(cell): cell for cell in frame.cells(column)}
        for text in texts:
            if w.fold(text) not in present:
                mend = suggestion(text, present.values())
                raise reading.error(f"no row has '{text}' in column '{name}'", mend)
        wanted = set(map(w.fold, texts))
        frame = replace(frame, rows=[r for r in frame.rows if w.fold(r[1][column]) in wanted])
    return frame


def filled_down(frame: Frame, column: int, reading: Reading) -> Frame:
    """A label that heads a group of rows, as a merged cell does, copied to the whole group."""
    if all(row[column] for _, row in frame.rows) or not frame.rows[0][1][column]:
        return frame
    # Where periods ran across, one line of the file has become several rows.
    cells = list({line: row[column] for line, row in frame.rows}.values())
    given = [cell for cell in cells if cell]
    if any(cell and cell == below for cell, below in zip(cells, cells[1:], strict=False)):
        return frame
    if 3 * len(given) > 2 * len(cells):
        return frame
    reading.note(f"A blank in '{frame.names[column]}' repeats the entry above it.")
    rows, last = [], ""
    for line, row in frame.rows:
        last = row[column] or last
        rows.append((line, [*row[:column], last, *row[column + 1 :]]))
    return replace(frame, rows=rows)


def with_unit(cell: str, heading_key: str) -> str:
    """A bare number with the letter of its heading's unit before it, such as M3."""
    number = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", cell)
    return f"{_UNITS.get(heading_key, 'M')}{number[1]}" if number else cell
