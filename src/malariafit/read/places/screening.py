"""Doubtful counts discounted: by each series' own evidence, and by that of many places."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.read.place import COUNTED, Discount, Place
from malariafit.read.places.outliers import LEAST_COUNT, doubtful, last_expected

# Among this many places, a last period is short in common if the middle place has under these
# shares of what the periods before it suggest, and of its year's low level. It is then discounted
# in each place that has under the third.
MANY_PLACES, COMMON_SHARE, COMMON_YEAR_SHARE, OWN_SHARE = 10, 0.75, 0.85, 0.9


def screen(place: Place) -> Place:
    """The place with its doubtful counts discounted, judged afresh from the counts that it has.

    What the user dropped stays out, and what the user kept stays in.
    """
    found = [each for each in place.discounts if each.reason == "dropped"]
    place = place.discounting(found)
    for name in COUNTED:
        if series := getattr(place, name):
            kept = np.isin(series.start, np.array(place.kept, dtype="datetime64[D]"))
            for row, expected, reason in doubtful(series, kept):
                start, end = str(series.start[row]), str(series.end[row])
                found.append(Discount(name, start, end, series.value[row], round(expected), reason))
    return _discounting(place, found)


def _discounting(place: Place, found: list[Discount]) -> Place:
    """Reports that lack cases lack their deaths and tests too, whether or not that shows."""
    named = {(each.series, each.start): each for each in found}
    for late in (each for each in found if (each.series, each.reason) == ("cases", "incomplete")):
        for name in COUNTED:
            if series := getattr(place.reported, name):
                (value,) = series.value[series.start == np.datetime64(late.start)]
                if np.isfinite(value):
                    too = replace(late, series=name, reported=value, expected=None)
                    named.setdefault((name, late.start), too)
    return place.discounting(sorted(named.values(), key=lambda each: (each.start, each.series)))


def screen_together(places: Sequence[Place]) -> list[Place]:
    """Screened places, with a last period that is short in most of them discounted wherever it is
    low. A shortfall that lies within one place's noise does not lie within that of many."""
    places = list(places)
    if len(places) < MANY_PLACES:
        return places
    # A few places that are ahead of the rest do not count.
    last = sorted(place.cases.start[-1] for place in places)[-MANY_PLACES]
    ends = {n: _last_expected(p) for n, p in enumerate(places) if p.cases.start[-1] == last}
    expected = {n: pair for n, pair in ends.items() if pair[0] >= LEAST_COUNT}
    shares = {n: places[n].reported.cases.value[-1] / pair for n, pair in expected.items()}
    if len(shares) < MANY_PLACES:
        return places
    if (np.median(list(shares.values()), axis=0) > (COMMON_SHARE, COMMON_YEAR_SHARE)).any():
        return places
    for n, (share, _) in shares.items():
        place, cases = places[n], places[n].cases
        if share < OWN_SHARE and np.isfinite(cases.value[-1]) and str(last) not in place.kept:
            dates = str(last), str(cases.end[-1])
            late = Discount("cases", *dates, cases.value[-1], round(expected[n][0]), "incomplete")
            places[n] = _discounting(place, [*place.discounts, late])
    return places


def _last_expected(place: Place) -> Array:
    """From the believed counts, with the last put back if it is already discounted."""
    values = np.r_[place.cases.value[:-1], place.reported.cases.value[-1]]
    if np.isnan(values[-1]):
        return np.zeros(2)
    return last_expected(replace(place.cases, value=values))
