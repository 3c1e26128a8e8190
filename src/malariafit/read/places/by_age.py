"""A place's cases and people by band of age."""

import math

from malariafit.read.cells.periods import Period
from malariafit.read.place import Series
from malariafit.read.places import timeline
from malariafit.read.places.input_file import Input
from malariafit.read.places.inputs import Inputs


def cases_by_age(name: str, cases: Input, periods: list[Period]) -> dict[str, Series]:
    """Each band's cases in `periods`. A band with no row in a period had no cases in it."""
    bands = {}
    for band in cases.table.by_age:
        counts = {row.period: row.value for row in timeline.without_stubs(cases.rows(name, band))}
        bands[band] = timeline.series(periods, [counts.get(period, 0.0) for period in periods])
    return bands if any((series.value > 0).any() for series in bands.values()) else {}


def people_by_age(name: str, inputs: Inputs, notes: list[str]) -> dict[str, float]:
    """Each band's share of people: from `data.ages`, or else from the population's own bands."""
    if inputs.people_by_age:
        people = inputs.people_by_age.get(name, {})
        if not people:
            notes.append("The table of ages does not have this place.")
    else:
        population = inputs.population
        people = {
            band: math.fsum(row.value for row in timeline.observed(population.rows(name, band)))
            for band in population.table.by_age
        }
        # The same figure beside each band of cases is everybody, and not that band.
        if len(set(people.values())) == 1:
            return {}
    counts = list(people.values())
    if not counts or not counts[0] or not counts[-1]:
        return {}
    return {band: count / sum(counts) for band, count in people.items()}
