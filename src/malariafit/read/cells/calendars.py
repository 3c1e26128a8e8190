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
from malariafit.read.cells.periods import Period, ethiopian, is_ethiopian, months, numbered, parse
from malariafit.read.cells.words import fold, key, words
from malariafit.read.reading import Reading

_SPLIT = re.compile(r"(?:fy ?)?((?:19|20)\d\d) ?[-/] ?(?:19|20)?(\d\d)(?!\d)")
_ERA = re.compile(r" ?\(?\b(e\.? ?f\.? ?y|e\.? ?c)\b\.?\)? ?|^(efy)(?=\d)|(?<=\d)(efy|ec)$")
_FISCAL_WORDS = frozenset(("fy", "fiscal", "financial", "fiscalyear", "financialyear", "exercice"))
# DHIS2's financial years, by the month in which each starts, counted from its own year's January.
_FINANCIAL = {"feb": 2, "april": 4, "july": 7, "aug": 8, "sep": 9, "oct": 10, "nov": -1}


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


def _months_from(year: int, first: int, count: int) -> str:
    """`first` can lie outside 1 to 12."""
    year, month = divmod(12 * year + first - 1, 12)
    return _range(months(year, month + 1, count))


def split_year(text: str) -> re.Match[str] | None:
    """Where folded `text` has two years in a row, such as 2011-12."""
    found = _SPLIT.search(text)
    return found if found and (int(found[1]) + 1) % 100 == int(found[2]) else None


def dhis2_financial(column: Column) -> list[str] | None:
    """Such as 2015July, where every cell has that one month."""
    if len({cell[4:] for cell in column.cells}) > 1 or column.cells[0][4:] not in _FINANCIAL:
        return None
    if not all(cell[:4].isdecimal() for cell in column.cells):
        return None
    found = [_months_from(int(cell[:4]), _FINANCIAL[cell[4:]], 12) for cell in column.cells]
    column.reading.note(f"The periods are DHIS2's financial years: the first is {found[0]}.")
    return found


def _first_month(years: dict[int, list[int]]) -> int | None:
    """Where each year's months stand in order and run from December on into January."""
    if any(b != a % 12 + 1 for run in years.values() for a, b in pairwise(run)):
        return None
    firsts = {run[0] for run in years.values() if len(run) == 12}
    if not firsts and all(run[0] > run[-1] for run in years.values()):
        return min(run[0] for run in years.values())
    return firsts.pop() if len(firsts) == 1 else None


def fiscal(column: Column) -> list[str] | None:
    """Years that do not start in January, or their months or quarters."""
    source, splits = column.reading.source, [split_year(cell) for cell in column.cells]
    stated = source.year_starts or (source.year_ends and source.year_ends % 12 + 1)
    # Alone, 2011-12 is a month.
    split = all(splits) and (bool(stated) or len(splits) > 1 or not parse(column.cells[0]))
    plain = [
        cell.replace(found[0], found[1]) if split and found else re.sub(r"\bfy ?", "", cell)
        for cell, found in zip(column.cells, splits, strict=True)
    ]
    whole = all(re.fullmatch(r"\d{4}", cell) for cell in plain)
    parts = [("Y", int(cell), 1) if whole else numbered(cell) for cell in plain]
    known = [part for part in parts if part and part[0] in "YQM"]
    if len(known) < len(parts):
        if split and all(part and part[0] == "W" for part in parts):
            raise column.error("these weeks are of a split year", "Give each week's dates instead.")
        return None
    years: dict[int, list[int]] = defaultdict(list)
    for _, year, number in known:
        years[year].append(number)
    shown = _first_month(years) if {unit for unit, *_ in known} == {"M"} else None
    first = stated or (shown if split and shown != 1 else None)
    if not first:
        if split:
            cause = f"'{splits[0] and splits[0][0]}' is a split year: it spans two years"
            mend = "Set `year_starts`, such as July, or write a range, such as 2014-07/2015-06."
            raise column.error(cause + ", and does not say in which month it starts", mend)
        if (shown or 1) > 1 or _FISCAL_WORDS.intersection(words(column.heading)):
            how = f"run from {month_name[shown]}" if shown and shown > 1 else "are fiscal"
            mend = (
                "If a year is named for its start, set `year_starts` to its first month. If for "
                "its end, set `year_ends` to its last. For calendar years: `year_starts: January`."
            )
            raise column.error(f"the years {how}, so their months may lie in two years", mend)
        return None
    column.reading.note(f"Each year starts in {month_name[first]}.")
    back = bool(source.year_ends) and not split and first > 1
    lengths = {"Y": 12, "Q": 3, "M": 1}
    return [
        _months_from(
            year - back, first + ((n - first) % 12 if unit == "M" else 3 * (n - 1)), lengths[unit]
        )
        for unit, year, n in known
    ]


def ethiopian_periods(column: Column) -> list[str] | None:
    """Marked by the months' names, by E.C. or EFY, or by the settings. A fiscal year starts with
    Hamle, the 11th month of the year before."""
    stated = column.reading.source.calendar
    marks = {
        key(era[0])
        for text in (fold(column.heading.replace("_", " ")), *column.cells)
        if (era := _ERA.search(text))
    }
    cells = [_ERA.sub(" ", cell).strip() for cell in column.cells]
    if not (stated == "ethiopian" or not stated and marks or any(map(is_ethiopian, cells))):
        return None
    column.reading.note("The periods are of the Ethiopian calendar, and are given Gregorian dates.")
    found, is_fiscal = [], "efy" in marks
    for cell in cells:
        compact = re.fullmatch(r"(\d{4})[-/]?(\d\d)", cell)
        part = ("M", int(compact[1]), int(compact[2])) if compact else numbered(cell)
        if re.fullmatch(r"\d{4}", cell):
            found.append(_range(ethiopian(int(cell) - is_fiscal, 11 if is_fiscal else 1, 13)))
        elif part and part[0] in "ME" and 1 <= part[2] <= 13 and (part[0] == "E" or not is_fiscal):
            found.append(f"{ethiopian_name(part[2])} {part[1] - (is_fiscal and part[2] > 10)}")
        elif is_ethiopian(cell):
            found.append(cell)
        else:
            mend = "Write a year, or a month by its name, as in Meskerem 2014; or Gregorian dates."
            raise column.error(f"'{cell[:60]}' cannot be read in the Ethiopian calendar", mend)
    return found


def sunday_weeks(column: Column) -> list[str] | None:
    """The weeks of the US CDC and of PAHO: by the settings, by the heading, or by a week 53 that
    only they have."""
    weeks = [part[1:] for cell in column.cells if (part := numbered(cell)) and part[0] == "W"]
    stated = column.reading.source.week_starts
    if len(weeks) < len(column.cells) or stated == "monday":
        return None
    extra = [y for y, n in weeks if n == 53 and not parse(f"{y}W53") and parse(f"{y}SunW53")]
    if not (stated or extra or re.search("mmwr|cdc", key(column.heading))):
        return None
    why = f", since {extra[0]} has no ISO week 53" if extra else ""
    column.reading.note(f"Numbered weeks run from Sunday to Saturday, as the CDC's do{why}.")
    return [f"{year}SunW{number}" for year, number in weeks]


def decimal_years(column: Column) -> list[str] | None:
    """Such as 2010.0833, at the start or in the middle of each period."""
    found = [re.fullmatch(r"((?:19|20)\d\d)(?:[.,](\d+))?", cell) for cell in column.cells]
    split = [(int(m[1]), m[2] or "") for m in found if m]
    digits = max((len(fraction.rstrip("0")) for _, fraction in split), default=0)
    # 2014.01 to 2014.12 are months by number, and 2014.1 to 2014.4 may be quarters.
    as_numbered = all(0 < float(f"0.{fraction}") < 0.125 for _, fraction in split) and digits <= 2
    if len(split) < len(found) or not digits or as_numbered:
        return None
    for count, name in (
        (1, "years"),
        (2, "half-years"),
        (4, "quarters"),
        (12, "months"),
        (52, "weeks"),
    ):
        for offset in (0, 0.5):
            places = [(year, count * float(f"0.{part}") - offset) for year, part in split]
            # Months differ in length, and the digits are rounded.
            slack = 1e-9 if count < 12 else min(0.12 + count * 0.5 * 10**-digits, 0.24)
            steps = [(year, round(at)) for year, at in places if abs(at - round(at)) <= slack]
            if len(set(steps)) == len(split) and (count < 12 or digits > 1):
                column.reading.note(f"The decimal years in '{column.heading}' are read as {name}.")
                if count == 52:
                    return [f"{year}W{step + 1}" for year, step in steps]
                return [_months_from(y, 1 + n * 12 // count, 12 // count) for y, n in steps]
    return None
