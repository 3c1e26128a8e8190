"""Places that have stopped reporting, in an export that writes 0 for no report."""

from dataclasses import replace

import numpy as np

from malariafit.read.place import Place
from malariafit.read.places.outliers import LEAST_COUNT

# Screening judges a shorter run of zeros, as reports that are late.
LEAST_MONTHS = 3


def without_silent_zeros(place: Place) -> Place:
    """Cut before its last months, if they are all zero and no count of the year before was small.

    Malaria does not end so abruptly. A fall to nothing passes through small counts, and so does a
    dry season. Zeros that the user kept are believed.
    """
    cases = place.reported.cases
    per_year = cases.per_year
    with_cases = np.flatnonzero(cases.value > 0)
    if per_year < 4 or not len(with_cases):
        return place
    last = with_cases[-1]
    zeros = cases.start[last:][cases.value[last:] == 0]
    if len(zeros) < max(2, LEAST_MONTHS * per_year // 12) or set(map(str, zeros)) & set(place.kept):
        return place
    year_before = cases.value[: last + 1][-per_year:]
    if len(year_before) < per_year or np.nanmin(year_before) < LEAST_COUNT:
        return place
    return replace(place.until(cases.end[last]), population=place.population)
