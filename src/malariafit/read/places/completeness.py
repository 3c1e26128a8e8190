"""The share of the reports due that were received, on the periods of a place's counts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.read.cells.periods import Period
from malariafit.read.place import Discount, Place, Series, day_number
from malariafit.read.places import timeline
from malariafit.read.tables.parts import Row

# Fewer reports than this say more of who sent them than of the place.
LEAST_SHARE = 0.1


def stated_shares(stated: Sequence[Row], periods: Sequence[Period]) -> Array:
    """[period]: the mean of the `stated` shares over its days, or NaN if they cover under half.
    So a year's figure stands for each of its months, and a year takes the mean of its months'."""
    rows = timeline.observed(stated)
    given = timeline.series([row.period for row in rows], [row.value for row in rows])
    wanted = timeline.series(periods, [math.nan] * len(periods))
    first_days = np.maximum.outer(day_number(wanted.start), day_number(given.start))
    last_days = np.minimum.outer(day_number(wanted.end), day_number(given.end))
    shared_days = np.maximum(last_days + 1 - first_days, 0)
    covered = shared_days.sum(axis=1)
    means = shared_days @ given.value / np.maximum(covered, 1)
    return np.where(2 * covered >= wanted.days, means, np.nan)


def filled(shares: Array) -> Array:
    """An unknown share lies on the line between the known ones on either side, since 100% would
    make a fall of it. A share of 0 beside a count is wrong, and so is unknown too."""
    known = np.flatnonzero(shares > 0)
    if not len(known):
        return np.ones(len(shares))
    return np.minimum(np.interp(np.arange(len(shares)), known, shares[known]), 1)


def without_unreported(counts: Sequence[Row], stated: Sequence[Row]) -> list[Row]:
    """A count of 0 from no reports is no count."""
    if all(row.value != 0 for row in stated):
        return list(counts)
    shares = stated_shares(stated, [row.period for row in counts])
    return [
        replace(row, value=math.nan) if row.value == share == 0 else row
        for row, share in zip(counts, shares, strict=True)
    ]


def completeness(
    stated: Sequence[Row], periods: Sequence[Period], cases: Series, notes: list[str]
) -> Series | None:
    """For `Place.completeness`. None if nothing is known, or if every report came in."""
    shares = stated_shares(stated, periods)
    if not (shares > 0).any():
        if timeline.observed(stated):
            notes.append("Its completeness is not used: it has none above 0 for these periods.")
        return None
    counted = np.isfinite(cases.value)
    if unknown := int(np.sum(counted & ~(shares > 0))):
        notes.append(
            "Periods whose completeness is unknown, or 0 beside a count, and is taken from those "
            f"around them: {unknown} of {len(periods)}."
        )
    received = filled(shares)
    return None if (received[counted] == 1).all() else replace(cases, value=received)


def from_too_few_reports(place: Place) -> list[Discount]:
    """The counts of cases that cannot be scaled up, unless the user vouches for them."""
    cases = place.cases
    too_few = (place.share_received < LEAST_SHARE) & np.isfinite(cases.value)
    return [
        Discount.of("cases", cases, row, reason="incomplete")
        for row in np.flatnonzero(too_few).tolist()
        if str(cases.start[row]) not in place.kept
    ]
