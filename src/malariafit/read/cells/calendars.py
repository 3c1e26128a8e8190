"""Periods in other calendars, written out so that they can be read: fiscal and Ethiopian years,
weeks that start on a Sunday, and decimal years.

Each function takes a column's distinct cells, in order, and gives their new spellings, or None if
they are not of its kind.
"""

import re
from calendar import month_name
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from malariafit.errors import InputError
from malariafit.read.cells.month_names import ethiopian_name
from malariafit.read.cells.period_words import NumberedPeriod, is_ethiopian, numbered
from malariafit.read.cells.periods import Period, ethiopian, months_from, parse
from malariafit.read.cells.words import fold, key, words
from malariafit.read.reading import Reading

_SPLIT = re.compile(r"(?:fy ?)?((?:19|20)\d\d) ?[-/] ?(?:19|20)?(\d\d)(?!\d)")
_ERA = re.compile(r" ?\(?\b(e\.? ?f\.? ?y|e\.? ?c)\b\.?\)? ?|^(efy)(?=\d)|(?<=\d)(efy|ec)$")
_FISCAL_WORDS = frozenset(("fy", "fiscal", "financial", "fiscalyear", "financialyear", "exercice"))
# DHIS2's financial years, by the month in which each starts, counted from its own year's January.
_FINANCIAL = {"feb": 2, "april": 4, "july": 7, "aug": 8, "sep": 9, "oct": 10, "nov": -1}
_PER_YEAR = {"years": 1, "half-years": 2, "quarters": 4, "months": 12, "weeks": 52}


@dataclass(frozen=True)
class Column:
    cells: list[str]  # folded
    heading: str
    line: int
    reading: Reading

    def error(self, cause: str, mend: str) -> InputError:
        """For the caller to raise."""
        return self.reading.error(f"{cause} (column '{self.heading}')", mend, self.line)


def _range(period: Period) -> str:
    return f"{period.start}/{period.end}"


def split_year(text: str) -> re.Match[str] | None:
    """Where folded `text` has two years in a row, such as 2011-12. Group 1 is the first year."""
    years = _SPLIT.search(text)
    return years if years and (int(years[1]) + 1) % 100 == int(years[2]) else None


def dhis2_financial(column: Column) -> list[str] | None:
    """Such as 2015July, where every cell has that one month."""
    month = column.cells[0][4:]
    if month not in _FINANCIAL:
        return None
    if not all(cell[:4].isdecimal() and cell[4:] == month for cell in column.cells):
        return None
    ranges = [_range(months_from(int(cell[:4]), _FINANCIAL[month], 12)) for cell in column.cells]
    column.reading.note(f"The periods are DHIS2's financial years: the first is {ranges[0]}.")
    return ranges


def fiscal(column: Column) -> list[str] | None:
    """Years that do not start in January, or their months or quarters."""
    source = column.reading.source
    stated_start = source.year_starts
    if not stated_start and source.year_ends:
        stated_start = source.year_ends % 12 + 1
    splits = _split_years(column.cells, start_is_stated=bool(stated_start))
    parts = _fiscal_parts(column.cells, splits)
    periods = [part for part in parts if part and part.unit in "YQM"]
    if len(periods) < len(parts):
        if splits and all(part and part.unit == "W" for part in parts):
            raise column.error("these weeks are of a split year", "Give each week's dates instead.")
        return None
    shown_start = _first_month_shown(periods)
    first_month = stated_start
    if not first_month and splits and shown_start != 1:
        first_month = shown_start
    if not first_month:
        _check_calendar_years(column, splits, shown_start)
        return None
    column.reading.note(f"Each year starts in {month_name[first_month]}.")
    if source.year_ends and not splits and first_month > 1:
        periods = [period._replace(year=period.year - 1) for period in periods]
    return [_range(_in_fiscal_year(period, first_month)) for period in periods]


def _split_years(cells: list[str], *, start_is_stated: bool) -> list[re.Match[str]]:
    """Each cell's split year, or none at all unless every cell has one."""
    splits = list(filter(None, map(split_year, cells)))
    if len(splits) < len(cells):
        return []
    # Alone, 2011-12 is a month.
    if len(cells) == 1 and not start_is_stated and parse(cells[0]):
        return []
    return splits


def _fiscal_parts(cells: list[str], splits: list[re.Match[str]]) -> list[NumberedPeriod | None]:
    """Each cell as a year or a part of one. A split year is taken as the first of its two."""
    if splits:
        texts = [
            cell.replace(years[0], years[1]) for cell, years in zip(cells, splits, strict=True)
        ]
    else:
        texts = [re.sub(r"\bfy ?", "", cell) for cell in cells]
    if all(re.fullmatch(r"\d{4}", text) for text in texts):
        return [NumberedPeriod("Y", year=int(text), number=1) for text in texts]
    return [numbered(text) for text in texts]


def _first_month_shown(periods: list[NumberedPeriod]) -> int | None:
    """Where each year's months stand in order and run from December on into January."""
    if any(period.unit != "M" for period in periods):
        return None
    months_of_year: dict[int, list[int]] = defaultdict(list)
    for period in periods:
        months_of_year[period.year].append(period.number)
    runs = months_of_year.values()
    if any(later != earlier % 12 + 1 for run in runs for earlier, later in pairwise(run)):
        return None
    firsts = {run[0] for run in runs if len(run) == 12}
    if not firsts and all(run[0] > run[-1] for run in runs):
        return min(run[0] for run in runs)
    return firsts.pop() if len(firsts) == 1 else None


def _check_calendar_years(
    column: Column, splits: list[re.Match[str]], shown_start: int | None
) -> None:
    """Refuse years that look fiscal, since nothing says where they lie."""
    if splits:
        years = splits[0].group()
        cause = f"'{years}' is a split year: it spans two years"
        mend = "Set `year_starts`, such as July, or write a range, such as 2014-07/2015-06."
        raise column.error(cause + ", and does not say in which month it starts", mend)
    if shown_start and shown_start > 1:
        how = f"run from {month_name[shown_start]}"
    elif _FISCAL_WORDS.intersection(words(column.heading)):
        how = "are fiscal"
    else:
        return
    mend = (
        "If a year is named for its start, set `year_starts` to its first month. If for "
        "its end, set `year_ends` to its last. For calendar years: `year_starts: January`."
    )
    raise column.error(f"the years {how}, so their months may lie in two years", mend)


def _in_fiscal_year(period: NumberedPeriod, first_month: int) -> Period:
    """A month keeps its calendar number. Quarters are counted from `first_month`."""
    if period.unit == "M":
        return months_from(period.year, first_month + (period.number - first_month) % 12, 1)
    if period.unit == "Q":
        return months_from(period.year, first_month + 3 * (period.number - 1), 3)
    return months_from(period.year, first_month, 12)


def ethiopian_periods(column: Column) -> list[str] | None:
    """Marked by the months' names, by E.C. or EFY, or by the settings."""
    stated = column.reading.source.calendar
    texts = [fold(column.heading.replace("_", " ")), *column.cells]
    eras = {key(era.group()) for era in map(_ERA.search, texts) if era}
    cells = [_ERA.sub(" ", cell).strip() for cell in column.cells]
    marked = stated == "ethiopian" if stated else bool(eras)
    if not marked and not any(map(is_ethiopian, cells)):
        return None
    column.reading.note("The periods are of the Ethiopian calendar, and are given Gregorian dates.")
    return [_ethiopian_period(cell, column, is_fiscal="efy" in eras) for cell in cells]


def _ethiopian_period(cell: str, column: Column, *, is_fiscal: bool) -> str:
    """A fiscal year starts with Hamle, the 11th month of the year before."""
    if re.fullmatch(r"\d{4}", cell):
        if is_fiscal:
            return _range(ethiopian(int(cell) - 1, month=11, count=13))
        return _range(ethiopian(int(cell), month=1, count=13))
    month = numbered(cell)
    if compact := re.fullmatch(r"(\d{4})[-/]?(\d\d)", cell):
        month = NumberedPeriod("M", year=int(compact[1]), number=int(compact[2]))
    # In a fiscal year, a month's number could be counted from Hamle, so only its name will do.
    units = ("E",) if is_fiscal else ("E", "M")
    if month and month.unit in units and 1 <= month.number <= 13:
        year = month.year - 1 if is_fiscal and month.number > 10 else month.year
        return f"{ethiopian_name(month.number)} {year}"
    if is_ethiopian(cell):
        return cell
    mend = "Write a year, or a month by its name, as in Meskerem 2014; or Gregorian dates."
    raise column.error(f"'{cell[:60]}' cannot be read in the Ethiopian calendar", mend)


def sunday_weeks(column: Column) -> list[str] | None:
    """The weeks of the US CDC and of PAHO: by the settings, by the heading, or by a week 53 that
    only they have."""
    weeks = [part for part in map(numbered, column.cells) if part and part.unit == "W"]
    stated = column.reading.source.week_starts
    if len(weeks) < len(column.cells) or stated == "monday":
        return None
    long_years = [week.year for week in weeks if week.number == 53]
    not_iso = [year for year in long_years if not parse(f"{year}W53") and parse(f"{year}SunW53")]
    if not (stated or not_iso or re.search("mmwr|cdc", key(column.heading))):
        return None
    why = f", since {not_iso[0]} has no ISO week 53" if not_iso else ""
    column.reading.note(f"Numbered weeks run from Sunday to Saturday, as the CDC's do{why}.")
    return [f"{week.year}SunW{week.number}" for week in weeks]


def decimal_years(column: Column) -> list[str] | None:
    """Such as 2010.0833, at the start or in the middle of each period."""
    times = []
    digits = 0
    for cell in column.cells:
        decimal = re.fullmatch(r"((?:19|20)\d\d)(?:[.,](\d+))?", cell)
        if not decimal:
            return None
        year_text, decimals = decimal.groups(default="")
        times.append((int(year_text), float(f"0.{decimals}")))
        digits = max(digits, len(decimals.rstrip("0")))
    # 2014.01 to 2014.12 are months by number, and 2014.1 to 2014.4 may be quarters.
    as_numbered = digits <= 2 and all(0 < fraction < 0.125 for _, fraction in times)
    if not digits or as_numbered:
        return None
    for name, per_year in _PER_YEAR.items():
        if steps := _steps_in_year(times, per_year, digits):
            column.reading.note(f"The decimal years in '{column.heading}' are read as {name}.")
            if name == "weeks":
                return [f"{year}W{step + 1}" for year, step in steps]
            length = 12 // per_year
            return [_range(months_from(year, 1 + step * length, length)) for year, step in steps]
    return None


def _steps_in_year(
    times: list[tuple[int, float]], per_year: int, digits: int
) -> list[tuple[int, int]] | None:
    """Each year with its fraction as a count of periods, if every fraction marks a period of its
    own: all by their starts, or all by their middles."""
    if per_year >= 12 and digits <= 1:
        return None
    # Months differ in length, and the digits are rounded.
    slack = 1e-9 if per_year < 12 else min(0.12 + per_year * 0.5 * 10**-digits, 0.24)
    for offset in (0, 0.5):
        positions = [(year, per_year * fraction - offset) for year, fraction in times]
        steps = [(year, round(at)) for year, at in positions if abs(at - round(at)) <= slack]
        if len(set(steps)) == len(times):
            return steps
    return None
