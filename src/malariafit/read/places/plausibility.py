"""Counts that cannot all be right: more cases than people, or than tests."""

from collections.abc import Sequence

import numpy as np

from malariafit.read.cells.words import listed
from malariafit.read.place import Place
from malariafit.read.places.timeline import Unusable


def check_people(place: Place) -> None:
    """Raise Unusable if the place has more cases than people."""
    if place.cases_exceed_people:
        people = place.people(place.cases.middle[-1:])[0]
        raise Unusable(
            f"It has more cases than people: up to {place.peak_cases_per_person:,.1f} a person in "
            f"a year, among {people:,.0f} people. Check the counts and the population. If that is "
            "in thousands, set `scale: 1000` for the population"
        )


def periods_short_of_tests(place: Place) -> int:
    """How many periods have fewer tests than cases."""
    if place.tests is None:
        return 0
    return int(np.sum(place.tests.value < place.cases.value))


def doubts_of(place: Place) -> list[str]:
    """The notes for the page of a place that is fitted all the same."""
    short = periods_short_of_tests(place)
    note = (
        f"Periods with fewer tests than cases: {short} of {len(place.cases)}. Their tests are "
        "incomplete, or their cases include some that were not confirmed."
    )
    return [note] if short else []


def doubts_among(places: Sequence[Place]) -> list[str]:
    """The same notes, once for all places."""
    short = [place for place in places if periods_short_of_tests(place)]
    if not short:
        return []
    periods = sum(map(periods_short_of_tests, short))
    names = listed((place.name for place in short), 3)
    return [f"Periods with fewer tests than cases: {periods:,}, in {names}."]
