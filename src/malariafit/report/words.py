"""Numbers and intervals as they stand in sentences."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from malariafit.read.place import Series

TRENDS = {
    "transmission": "transmission changed",
    "reporting": "reporting changed",
    "none": "nothing changed",
}
_NAMES = {
    "r0_first": "R0 in the first year",
    "r0_last": "R0",
    "r0_cycle_last": "R0 per cycle",
    "prevalence_last": "prevalence",
    "microscopy_6_59_months_last": "prevalence in children",
    "eir_last": "infectious bites a year",
    "reporting": "share of cases reported",
    "reported_change": "yearly change in reported cases",
}


def rounded(value: float, digits: int = 2) -> str:
    """A count to a few significant digits: 3,100,000."""
    value = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:g}"


def percent(share: float) -> str:
    """A share from 0 to 1, to two significant digits."""
    if 0 < abs(share) < 1e-5:
        return "under 0.001%"
    return f"{rounded(100 * share)}%"


def r0(value: float) -> str:
    """Enough digits to show which side of 1 it is on."""
    if abs(value - 1) < 0.01:
        return f"{value:.3f}"
    return f"{value:.2f}" if value < 10 else f"{value:.0f}"


def cycle_r0(value: float) -> str:
    """One that is known only roughly, unless it is near 1."""
    return r0(value) if value < 2 else rounded(value)


def interval(band: Iterable[float], show: Callable[[float], str] = rounded) -> str:
    """A median, then its lower and upper bounds."""
    median, lower, upper = map(show, band)
    return f"{median} ({lower} to {upper})"


def counted(count: int, noun: str) -> str:
    """Such as 1 place, or 3 places."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def capitalised(text: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, it leaves the others as they are."""
    return text[:1].upper() + text[1:]


def listing(items: Sequence[str], most: int | None = None) -> str:
    """Such as a, b and c. Any beyond the first `most` are counted: a, b and 3 more."""
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def sentence(clauses: Iterable[str]) -> str:
    """Those that are not empty, parted by semicolons. The first must not begin with a name."""
    text = "; ".join(filter(None, clauses))
    return f"{capitalised(text)}."


def period(series: Series, row: int) -> str:
    """A period by its usual name: 2011, March 2011, or its dates."""
    start, end = series.start[row].item(), series.end[row].item()
    next_day = (series.end[row] + np.timedelta64(1, "D")).item()
    whole_months = start.day == 1 and next_day.day == 1
    if whole_months and (start.month, end.month, start.year) == (1, 12, end.year):
        return str(start.year)
    if whole_months and (start.month, start.year) == (end.month, end.year):
        return f"{start:%B %Y}"
    if whole_months and start.year == end.year and (start.month, end.month) in ((1, 6), (7, 12)):
        return f"the {'first' if start.month == 1 else 'second'} half of {start.year}"
    return f"{start} to {end}"


def decimal_years(days: np.ndarray) -> np.ndarray:
    """Day numbers as years, for a time axis."""
    return 1970 + np.asarray(days) / 365.2425


def name(quantity: str) -> str:
    """A parameter or quantity, as it reads in a sentence or on an axis."""
    return _NAMES.get(quantity, quantity)


def cadence(series: Series) -> str:
    """The name of one of a series' periods, such as month."""
    names = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week"}
    return names.get(series.per_year, "period")


def last_year(series: Series) -> str:
    """The year that `r0_last` and its like describe."""
    if series.per_year == 1:
        return period(series, -1)
    if len(series) < series.per_year:
        return f"{period(series, 0)} to {period(series, -1)}"
    end = series.end[-1].item()
    return str(end.year) if (end.month, end.day) == (12, 31) else f"the year to {end:%B %Y}"
