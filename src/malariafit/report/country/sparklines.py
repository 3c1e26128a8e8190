"""The small charts in the table of places, all on one axis of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from malariafit.arrays import Array
from malariafit.read.campaign import Campaign
from malariafit.read.place import YEAR_DAYS, Series, day_number

WIDTH, HEIGHT, MARGIN = 120, 28, 2
MOST_YEARS, MOST_YEARS_IF_YEARLY = 10, 20


@dataclass(frozen=True)
class TimeSpan:
    first: np.datetime64
    last: np.datetime64

    @classmethod
    def of(cls, series: Sequence[Series]) -> Self:
        """From the earliest period to the latest, cut to the last years if that is long."""
        last = max(cases.end[-1] for cases in series)
        is_yearly = all(cases.per_year == 1 for cases in series)
        most_days = YEAR_DAYS * (MOST_YEARS_IF_YEARLY if is_yearly else MOST_YEARS)
        starts = [cases.start[cases.middle > day_number(last) - most_days] for cases in series]
        return cls(np.concatenate(starts).min(), last)

    def x(self, days: Array) -> Array:
        """Of day numbers."""
        ends = day_number(self.first), day_number(self.last) + 1
        return np.interp(days, ends, (MARGIN, WIDTH - MARGIN))


@dataclass(frozen=True)
class Sparkline:
    """SVG paths."""

    line: str  # the counts that are used, from zero up
    dots: str  # those that are left out
    campaigns: str
    width: int = WIDTH
    height: int = HEIGHT


def sparkline(
    span: TimeSpan, used: Series, reported: Series, campaigns: Sequence[Campaign] = ()
) -> Sparkline:
    """`reported` has the periods of `used`, and also the counts that are left out of it."""
    shown = used.middle > day_number(span.first)
    is_used = np.isfinite(used.value[shown])
    top = np.max(used.value[shown][is_used], initial=1)
    x = span.x(used.middle[shown])
    y = HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * np.minimum(reported.value[shown] / top, 1)
    line = ""
    dots = ""
    for n in np.flatnonzero(np.isfinite(y)):
        point = f"{x[n]:.1f} {y[n]:.0f}h0"  # a stroke of no length, so that a lone point shows
        if not is_used[n]:
            dots += f"M{point}"
        elif n > 0 and is_used[n - 1]:
            line += f"L{point}"
        else:
            line += f"M{point}"
    days = [each.day for each in campaigns if span.first <= each.day <= span.last]
    marks = "".join(f"M{at:.1f} 0v{HEIGHT}" for at in span.x(day_number(days)))
    return Sparkline(line, dots, campaigns=marks)
