"""A table whose periods run across its headings, turned into one with a row for each period."""

import re
import sys
from collections.abc import Collection
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.cells.calendars import split_year
from malariafit.read.cells.month_names import MONTHS
from malariafit.read.cells.period_words import HEADING_UNITS, is_part_of_year, with_unit
from malariafit.read.cells.periods import DatedHeading, is_period, split_heading
from malariafit.read.reading import MAX_VALUES, Reading
from malariafit.read.tables.frame import Frame, Heading

_PARTIAL = re.compile(
    r"\b(up ?to|till|until|through|thru|as (of|at|on)|to|jusqu\w*|hasta|jan\w*-) ?.{0,8}"
    rf"\b({'|'.join(MONTHS)}|week|date)\b|\b(ytd|partial|partiel|so far)\b"
)
_REMARK = re.compile(r"^\(?(provisional|prov|preliminary|provisoire|revised|p)\b\.?\)?", re.I)


def periods_down(frame: Frame, reading: Reading) -> Frame:
    """`frame` with any periods in its headings moved into a column."""
    dated = {n: parts for n, parts in enumerate(map(_dated, frame.headings)) if parts}
    if not dated:
        return frame
    # Such headings as Jan to Dec, or Week 1 to Week 52.
    yearless = sum(is_part_of_year(heading.period) for heading in dated.values()) > 1
    year = ""
    if not frame.across:
        if not yearless:
            return frame
        if not _has_periods_down(frame, dated):
            year = _year_in_title(frame, reading)
        elif set(frame.keys).isdisjoint(w.YEAR):
            return frame
    undated = [n for n in range(len(frame.headings)) if n not in dated]
    completing = _completing_column(frame, undated, yearless=yearless)
    labels = [n for n in undated if n != completing and frame.keys[n] not in w.TIME]
    dated = _wanted(_complete_years(dated, frame, reading), frame, reading)
    columns = _columns_by_period(dated, frame, reading)
    _check_no_column_lost(frame, [n for n in labels if min(dated) < n < max(dated)], reading)
    reading.limit(len(frame.rows) * len(columns), MAX_VALUES, "values")
    reading.note(f"Periods run across the columns: {w.listed(columns, 3)}.")

    measures = list(dict.fromkeys(name for by_measure in columns.values() for name in by_measure))
    # A measure that a period lacks is read from a blank, which is added to the end of each row.
    picks = {
        period: [by_measure.get(name, -1) for name in measures]
        for period, by_measure in columns.items()
    }
    rows = []
    for line, row in frame.rows:
        rest = year if completing is None else with_unit(row[completing], frame.keys[completing])
        is_total = w.names_total(rest)
        label_cells = [row[n] for n in labels]
        padded = [*row, ""]
        for period, picked in picks.items():
            if is_total:
                period = rest
            elif rest:
                period = sys.intern(f"{period} {rest}")
            rows.append((line, [*label_cells, period, *map(padded.__getitem__, picked)]))
    headings = [frame.headings[n] for n in labels]
    headings.append(_period_heading(frame, dated, completing))
    headings += [(name,) for name in measures]
    value_columns = list(range(len(labels) + 1, len(headings)))
    return replace(frame, headings=headings, rows=rows, across=True, measures=value_columns)


def _dated(heading: Heading) -> DatedHeading | None:
    """A heading's period and what it says was counted."""
    if within_year := [level for level in heading if is_part_of_year(level)]:
        period = [level for level in heading if is_period(level)] + within_year
        measure = [level for level in heading if level not in period]
        return DatedHeading(" ".join(period), " ".join(measure))
    for n, level in enumerate(heading):
        if split := split_heading(level):
            rest = [*heading[:n], split.measure, *heading[n + 1 :]]
            measure = [part for part in rest if part and w.key(part) not in w.TIME]
            return DatedHeading(split.period, " ".join(measure))
    return None


def _has_periods_down(frame: Frame, dated: Collection[int]) -> bool:
    undated = (n for n in range(len(frame.keys)) if n not in dated)
    return any(frame.keys[n] in w.TIME or is_period(frame.first_row[n]) for n in undated)


def _year_in_title(frame: Frame, reading: Reading) -> str:
    """That of weeks or months that run across with none."""
    if reading.source.year:
        return str(reading.source.year)
    if split := split_year(w.fold(frame.title)):
        years = {split.group()}
    else:
        years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", frame.title))
    if len(years) != 1:
        cause = "the weeks or months in the headings lack a year, and the title does not give one"
        raise reading.error(cause, "Set `year` (--year).", frame.header_line)
    (year,) = years
    reading.note(f"The year is {year}, from the title. If not, set `year`.")
    return year


def _completing_column(frame: Frame, undated: list[int], *, yearless: bool) -> int | None:
    """The column with the rest of each period: a year beside Jan to Dec, or the reverse."""
    if yearless:
        columns = [n for n in undated if frame.keys[n] in w.YEAR]
    else:
        columns = [n for n in undated if frame.keys[n] in HEADING_UNITS]
        columns = columns or [n for n in undated if is_part_of_year(frame.first_row[n])]
    return columns[0] if columns else None


def _complete_years(
    dated: dict[int, DatedHeading], frame: Frame, reading: Reading
) -> dict[int, DatedHeading]:
    """Without the columns of a year that is not over, and with no remark in a measure's name."""
    partial = {}
    for n, (period, measure) in dated.items():
        if len(period) == 4 and period.isdecimal() and _PARTIAL.search(w.fold(measure)):
            partial[n] = next(level for level in frame.headings[n] if period in level)
    if len(partial) == len(dated):
        partial = {}
    if partial:
        reading.note(f"Left out {w.listed(partial.values())}: only part of a year.")
    return {
        n: DatedHeading(period, _REMARK.sub("", measure).strip())
        for n, (period, measure) in dated.items()
        if n not in partial
    }


def _wanted(
    dated: dict[int, DatedHeading], frame: Frame, reading: Reading
) -> dict[int, DatedHeading]:
    """The one that `value` names, or else all but the totals beside other measures."""
    not_totals = {n: parts for n, parts in dated.items() if w.key(parts.measure) not in w.TOTAL}
    dated = not_totals or dated
    if value := reading.source.value:
        named = frame.matching(value)
        if len(named) == 1 and named[0] in dated:
            return {n: DatedHeading(dated[n].period, measure=value) for n in named}
    return dated


def _columns_by_period(
    dated: dict[int, DatedHeading], frame: Frame, reading: Reading
) -> dict[str, dict[str, int]]:
    """For each period, the column of each measure."""
    columns: dict[str, dict[str, int]] = {}
    for n, (period, measure) in dated.items():
        by_measure = columns.setdefault(period, {})
        name = measure or "value"
        if name in by_measure:
            cause = f"two columns are headed '{frame.names[n]}'"
            raise reading.error(cause, "Remove one, or correct its period.", frame.header_line)
        by_measure[name] = n
    return columns


def _check_no_column_lost(frame: Frame, between: list[int], reading: Reading) -> None:
    for n in between:
        if re.search(r"\d", frame.names[n]) and not w.names_total(frame.names[n]):
            cause = f"the heading '{frame.names[n]}' stands among periods and is not one"
            raise reading.error(cause, "Correct it, or move the column.", frame.header_line)


def _period_heading(
    frame: Frame, dated: dict[int, DatedHeading], completing: int | None
) -> Heading:
    """What the headings say of the periods, such as FY or week ending, stays with them."""
    if completing is None:
        first = min(dated)
        remark = frame.names[first].replace(dated[first].period, "")
    else:
        remark = frame.names[completing]
    remark = remark.strip("| ")
    return (remark, "period") if remark else ("period",)
