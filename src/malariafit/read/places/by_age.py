"""A place's cases and people by band of age."""

import math

from malariafit.read.cells.periods import Period
from malariafit.read.place import Series
from malariafit.read.places import timeline
from malariafit.read.places.inputs import Input, Inputs
from malariafit.read.source import DataSettings
from malariafit.read.tables.names import Gazetteer


def cases_by_age(name: str, cases: Input, periods: list[Period]) -> dict[str, Series]:
    """Each band's cases in `periods`. A band with no row in a period had no cases in it."""
    found = {}
    for band in cases.table.by_age:
        counts = {row.period: row.value for row in timeline.without_stubs(cases.rows(name, band))}
        found[band] = timeline.series(periods, [counts.get(period, 0.0) for period in periods])
    return found if any((series.value > 0).any() for series in found.values()) else {}


def people_by_age(
    name: str, inputs: Inputs, data: DataSettings, notes: list[str]
) -> dict[str, float]:
    """Each band's share of people: from `data.ages`, or else from the population's own bands."""
    if tables := inputs.people_by_age:
        named = Gazetteer(tables, data.same_place).find(name)
        people = tables.get(named[0] if named else "", {})
        if not people:
            notes.append("The table of ages does not have this place.")
    else:
        found = inputs.population
        people = {
            band: math.fsum(row.value for row in timeline.observed(found.rows(name, band)))
            for band in found.table.by_age
        }
    counts = list(people.values())
    # The same figure beside each band of cases is everybody, and not that band.
    if not counts or not (counts[0] and counts[-1]) or not tables and len(set(counts)) == 1:
        return {}
    return {band: count / sum(counts) for band, count in people.items()}
