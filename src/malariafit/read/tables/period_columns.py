"""Which columns hold the period, and the period of each row."""

import re
from collections import defaultdict
from dataclasses import replace
from operator import itemgetter

from malariafit.read.cells import words as w
from malariafit.read.cells.calendars import split_year
from malariafit.read.cells.dates import from_serial, is_compact_week, is_serial, read_periods
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.cells.period_words import is_ethiopian, is_part_of_year, with_unit
from malariafit.read.cells.periods import Period, is_period, parse
from malariafit.read.reading import Reading
from malariafit.read.tables.data_rows import filled_down
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.year_ends import with_weeks_in_their_years

# Rows enough to show every month's name.
_SAMPLE_ROWS = 12

PeriodCells = str | tuple[str, ...]
"""A row's cell in the one column of periods, or its cells in several."""


def period_columns(frame: Frame, reading: Reading) -> list[int]:
    """The column of periods; or start and end; or a year, the part of it, and perhaps the day."""
    # DHIS2 numbers Ethiopian months as it does Gregorian ones, and only their names tell.
    for n in range(len(frame.keys)):
        if any(is_ethiopian(cell) and is_period(cell) for cell in _sample(frame, n)):
            return [n]
    year_and_part = _year_and_part(frame)
    stated = reading.source.period
    if stated and not frame.measures:
        names = [stated] if frame.matching(stated) else re.split(r"\s*[,+]\s*", stated)
        named = [frame.column(name, reading) for name in names]
        if len(named) == 1 and named[0] in year_and_part:
            return year_and_part
        return sorted(named, key=lambda n: not _holds_periods(frame, n))
    period = _first_headed(frame, w.PERIOD)
    if period and period[0] not in year_and_part[1:]:
        return period
    start_and_end = _first_headed(frame, w.START) + _first_headed(frame, w.END)
    if len(start_and_end) == 2:
        return start_and_end
    date = _first_headed(frame, w.DATE + w.START + w.END)
    if year_and_part and date:
        return max(year_and_part, date, key=lambda columns: _count_distinct(frame, columns))
    return year_and_part or date or [_unheaded_period_column(frame, reading)]


def with_stated_year(frame: Frame, reading: Reading) -> Frame:
    """A table with no periods is of the `year` in the settings. A population can also have its
    year in its title or in its file's name, as OCHA's do."""
    if frame.measures or reading.source.period or not w.TIME.isdisjoint(frame.keys):
        return frame
    if _unheaded_period_columns(frame):
        return frame
    year = str(reading.source.year or "")
    if not year and (reading.role == "population" or "ttl" in frame.keys):
        text = f"{frame.title} {reading.source.path.name}"
        years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text))
        if len(years) == 1:
            (year,) = years
            reading.note(
                f"The year is {year}, from the title or the file's name. If not, set `year`."
            )
    if not year:
        return frame
    rows = [(line, [*row, year]) for line, row in frame.rows]
    return replace(frame, headings=[*frame.headings, ("year",)], rows=rows)


def _first_headed(frame: Frame, keys: tuple[str, ...]) -> list[int]:
    """The column of the earliest of `keys` that heads any, as a list of one or none."""
    return [frame.keys.index(key) for key in keys if key in frame.keys][:1]


def _sample(frame: Frame, column: int) -> list[str]:
    return [row[column] for _, row in frame.rows[:_SAMPLE_ROWS]]


def _holds_periods(frame: Frame, column: int) -> bool:
    """Whether most of a column's first cells are periods."""
    cells = [row[column] for _, row in frame.rows[:200] if row[column]]
    headed_as_time = frame.keys[column] in w.TIME
    dated = sum(is_period(cell) or (headed_as_time and is_serial(cell)) for cell in cells)
    if cells and all(map(is_compact_week, cells)) and (dated or headed_as_time):
        return True
    return 2 * dated > len(cells)


def _count_distinct(frame: Frame, columns: list[int]) -> int:
    return len({tuple(row[n] for n in columns) for _, row in frame.rows})


def _year_and_part(frame: Frame) -> list[int]:
    """The columns of a year, its part and the day, as far as there are any. A part that gives its
    own year stands alone."""
    year = _first_headed(frame, w.YEAR)
    part = _part_of_year_column(frame)
    if part is None:
        return year
    if _holds_periods(frame, part):
        return [part]
    if not year:
        return []
    day = _first_headed(frame, w.DAY) if frame.keys[part] in w.MONTH else []
    return [*year, part, *day]


def _part_of_year_column(frame: Frame) -> int | None:
    for n, key in enumerate(frame.keys):
        if key in w.TIME and any(map(is_ethiopian, _sample(frame, n))):
            return n
    if headed := _first_headed(frame, w.WEEK + w.MONTH + w.QUARTER):
        return headed[0]
    period = _first_headed(frame, w.PERIOD)
    return next((n for n in period if is_part_of_year(frame.first_row[n])), None)


def _unheaded_period_columns(frame: Frame) -> list[int]:
    return [
        n
        for n, name in enumerate(frame.names)
        if _holds_periods(frame, n) and not w.names_measure(name)
    ]


def _unheaded_period_column(frame: Frame, reading: Reading) -> int:
    """The one column that holds periods, where no heading says so."""
    columns = _unheaded_period_columns(frame)
    if len(columns) == 1:
        return columns[0]
    cause = "several columns could be the period" if columns else "there is no period column"
    mend = (
        "Name it with `period` (--period), or set `year` (--year) if the table is of one year. The "
        f"columns are {w.listed(frame.names, 12)}."
    )
    raise reading.error(cause, mend, frame.header_line)


def with_periods(
    frame: Frame, columns: list[int], place: int | None, reading: Reading, *, widen: bool
) -> tuple[Frame, list[Period]]:
    """The rows that are about a period, and the period of each. Unless dates are to `widen` into
    periods, each row is one event."""
    if len(columns) > 1:
        frame = filled_down(frame, columns[0], reading)
    cells_by_row = _period_cells(frame, columns)
    texts = _period_texts(cells_by_row, [frame.keys[n] for n in columns])
    if undated := {cells for cells, text in texts.items() if not is_period(text)}:
        events = not widen or reading.source.repeats == "add"
        frame = _without_undated(frame, columns, undated, place, reading, events=events)
        cells_by_row = _period_cells(frame, columns)
    if not frame.rows:
        raise reading.error("no row has a period", "Add the data.", frame.header_line)
    first_lines: dict[str, int] = {}
    text_by_row = [texts[cells] for cells in cells_by_row]
    if any(frame.keys[n] in w.WEEK for n in columns) or "w" in w.fold(text_by_row[0]):
        places = [""] * len(frame.rows) if place is None else frame.cells(place)
        text_by_row = with_weeks_in_their_years(text_by_row, places, reading)
    for (line, _), text in zip(frame.rows, text_by_row, strict=True):
        if text not in first_lines:
            first_lines[text] = line
    heading = " and ".join(frame.names[n] for n in columns)
    periods = read_periods(first_lines, heading, reading, widen=widen)
    return frame, [periods[text] for text in text_by_row]


def _period_cells(frame: Frame, columns: list[int]) -> list[PeriodCells]:
    pick = itemgetter(*columns)
    return [pick(row) for _, row in frame.rows]


def _period_texts(cells_by_row: list[PeriodCells], keys: list[str]) -> dict[PeriodCells, str]:
    """Each distinct period as one text. `keys` are those of its columns' headings."""
    distinct = dict.fromkeys(cells_by_row)
    years = (cells[0] for cells in distinct if isinstance(cells, tuple) and all(cells))
    split_years = all(split_year(w.fold(year)) for year in years)
    return {cells: _joined(cells, keys, split_years=split_years) for cells in distinct}


def _joined(cells: PeriodCells, keys: list[str], *, split_years: bool) -> str:
    if isinstance(cells, str):
        return cells
    if not all(cells):
        return ""
    if len(cells) == 2 and all(map(is_serial, cells)):
        return " to ".join(map(from_serial, cells))
    if is_period(cells[1]):
        return " to ".join(re.sub(r"[T ]\d\d?:\d\d.*", "", cell) for cell in cells)
    year, part, *day = cells
    if not split_years and (period := parse(year)):
        year = str(period.start.year)
    if day:
        return "-".join([year, part, *day])
    return f"{year} {with_unit(part, keys[1])}"


def _without_undated(
    frame: Frame,
    columns: list[int],
    undated: set[PeriodCells],
    place: int | None,
    reading: Reading,
    *,
    events: bool,
) -> Frame:
    """Without the rows that need no period. Any other stays, to be refused with its line."""
    pick = itemgetter(*columns)
    left_out: dict[str, list[int]] = defaultdict(list)
    rows = []
    for line, row in frame.rows:
        if pick(row) in undated and (what := _not_data(row, columns, place, events=events)):
            left_out[what].append(line)
        else:
            rows.append((line, row))
    for what, lines in left_out.items():
        reading.note(f"{what} left out: {len(set(lines)):,}, from line {lines[0]}.")
    return replace(frame, rows=rows)


def _not_data(row: list[str], columns: list[int], place: int | None, *, events: bool) -> str:
    """What a row is that has no period, or nothing if it should have one."""
    cells = [row[n] for n in columns]
    # A row of totals may have added up the years as well.
    if place is not None and w.key(row[place]) in w.TOTAL:
        return "Rows of totals"
    if any(map(w.names_total, cells if all(cells) else row)):
        return "Rows of totals"
    if not any(cells) and sum(map(bool, row)) == 1 and not any(map(is_number, row)):
        return "Rows with only text"
    return "Undated rows" if events and any(map(is_missing, cells)) else ""
