"""Every layout turned into one, with a row for each period, and the rows that are not data gone."""

import re
from dataclasses import replace

from malariafit.errors import suggestion
from malariafit.read import words as w
from malariafit.read.dates import is_serial, read_periods
from malariafit.read.frame import Frame, Heading
from malariafit.read.numbers import is_number
from malariafit.read.periods import Period, is_part_of_year, is_period, parse, split_heading
from malariafit.read.reading import MAX_VALUES, Reading

_FOOTNOTE = re.compile(r"(sources?|notes?|nb|data from database|last updated)\b ?[:.]|[*†©#]")
_UNITS = {**dict.fromkeys(w.WEEK, "W"), **dict.fromkeys(w.MONTH, "M")}
_UNITS |= dict.fromkeys(w.QUARTER, "Q")


def without_footnotes(frame: Frame, reading: Reading) -> Frame:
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


def periods_down(frame: Frame, reading: Reading) -> Frame:
    """`frame` with any periods in its headings moved into a column."""
    dated = {n: found for n, heading in enumerate(frame.headings) if (found := _dated(heading))}
    months_across = sum(is_part_of_year(period) for period, _ in dated.values()) > 1
    if not dated or not frame.across and not (months_across and set(frame.keys) & set(w.YEAR)):
        return frame
    others = [n for n in range(len(frame.headings)) if n not in dated]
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
    rows = []
    for line, row in frame.rows:
        part = "" if rest is None else _with_unit(row[rest], frame.keys[rest])
        for period, own in columns.items():
            values = [row[own[name]] if name in own else "" for name in measures]
            when = part if is_total(part) else f"{period} {part}".strip()
            rows.append((line, [*(row[n] for n in kept), when, *values]))
    headings = [*(frame.headings[n] for n in kept), ("period",), *((name,) for name in measures)]
    value_columns = list(range(len(kept) + 1, len(headings)))
    return replace(frame, headings=headings, rows=rows, across=True, measures=value_columns)


def _check_no_column_lost(frame: Frame, between: list[int], reading: Reading) -> None:
    for n in between:
        if re.search(r"\d", frame.names[n]) and not is_total(frame.names[n]):
            cause = f"the heading '{frame.names[n]}' stands among periods and is not one"
            raise reading.error(cause, "Correct it, or move the column.", frame.header_line)


def is_total(label: str) -> bool:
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
    cells = frame.cells(column)
    given = [cell for cell in cells if cell]
    if len(given) == len(cells) or not cells[0]:
        return frame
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


def _with_unit(cell: str, heading_key: str) -> str:
    number = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", cell)
    return f"{_UNITS.get(heading_key, 'M')}{number[1]}" if number else cell


def period_columns(frame: Frame, reading: Reading) -> list[int]:
    """The column of periods; or start and end; or a year, the part of it, and perhaps the day."""

    def first(keys: tuple[str, ...]) -> list[int]:
        return [frame.keys.index(key) for key in keys if key in frame.keys][:1]

    def dated(n: int) -> bool:
        cells = [cell for cell in frame.cells(n)[:200] if cell]
        named = frame.keys[n] in w.TIME
        return 2 * sum(is_period(c) or named and is_serial(c) for c in cells) > len(cells)

    year, part = first(w.YEAR), first(w.WEEK + w.MONTH + w.QUARTER)
    part = part or [n for n in first(w.PERIOD) if is_part_of_year(frame.rows[0][1][n])]
    if part and dated(part[0]):
        split = part
    elif year and part:
        split = year + part + (first(w.DAY) if frame.keys[part[0]] in w.MONTH else [])
    else:
        split = year
    if (name := reading.source.period) and not frame.measures:
        names = [name] if frame.matching(name) else re.split(r"\s*[,+]\s*", name)
        named = [frame.column(name, reading) for name in names]
        if len(named) == 1 and named[0] in split:
            return split
        return sorted(named, key=lambda n: not dated(n))
    if named := [n for n in first(w.PERIOD) if n not in split[1:]]:
        return named
    if first(w.START) and first(w.END):
        return first(w.START) + first(w.END)
    options = [columns for columns in (split, first(w.DATE + w.START + w.END)) if columns]
    if options:
        return max(options, key=lambda ns: len({tuple(r[n] for n in ns) for _, r in frame.rows}))
    found = [n for n, name in enumerate(frame.names) if dated(n) and not w.names_measure(name)]
    if len(found) == 1:
        return found
    cause = "several columns could be the period" if found else "there is no period column"
    mend = f"Name it with `period` (--period). The columns are {w.listed(frame.names, 12)}."
    raise reading.error(cause, mend, frame.header_line)


def with_periods(
    frame: Frame, columns: list[int], place: int | None, reading: Reading
) -> tuple[Frame, list[Period]]:
    """The rows that are about a period, and the period of each."""
    if len(columns) > 1:
        frame = filled_down(frame, columns[0], reading)
    texts, rows, totals = [], [], []
    for line, row in frame.rows:
        cells = [row[n] for n in columns]
        text = _joined(cells, [frame.keys[n] for n in columns])
        # A row of totals may have added up the years as well.
        summed = place is not None and w.key(row[place]) in w.TOTAL and not is_period(text)
        if summed or any(map(is_total, cells)) or not all(cells) and any(map(is_total, row)):
            totals.append(line)
        elif not any(cells) and sum(map(bool, row)) == 1 and not any(map(is_number, row)):
            reading.note(f"Skipped line {line}, which holds only text.")
        else:
            texts.append(text)
            rows.append((line, row))
    if not rows:
        raise reading.error("no row has a period", "Add the data.", frame.header_line)
    if totals:
        reading.note(f"Rows of totals left out: {len(set(totals))}, from line {totals[0]}.")
    lines: dict[str, int] = {}
    for (line, _), text in zip(rows, texts, strict=True):
        lines.setdefault(text, line)
    periods = read_periods(lines, " and ".join(frame.names[n] for n in columns), reading)
    return replace(frame, rows=rows), [periods[text] for text in texts]


def _joined(cells: list[str], keys: list[str]) -> str:
    if len(cells) == 1:
        return cells[0]
    if not all(cells):
        return ""
    if is_period(cells[1]):
        return " to ".join(re.sub(r"[T ]\d\d?:\d\d.*", "", cell) for cell in cells)
    year = str(period.start.year) if (period := parse(cells[0])) else cells[0]
    if len(cells) > 2:
        return "-".join([year, *cells[1:]])
    return f"{year} {_with_unit(cells[1], keys[1])}"
