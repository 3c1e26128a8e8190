"""Places that seem to have been split, merged or renamed, added up so that their years compare."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from malariafit.arrays import Array
from malariafit.read.place import Place
from malariafit.read.places.redrawing import Redrawing
from malariafit.read.places.screening import screen, screen_together


def linked_names(redrawings: Iterable[Redrawing]) -> list[set[str]]:
    """Each set of places that cover the same ground at all times."""
    groups: list[set[str]] = []
    for redrawing in redrawings:
        names = set(redrawing.places)
        touched = [group for group in groups if group & names]
        groups = [group for group in groups if not group & names] + [names.union(*touched)]
    return groups


def as_one_place(parts: Sequence[Place], others: Sequence[Place]) -> Place:
    """Their cases together, screened afresh beside the `others`: the drop in a place that has just
    been split looks like a late report. The `parts` must end with the same period."""
    longest = max(parts, key=lambda part: len(part.cases))
    counts = stacked([_undropped(part) for part in parts])
    total = np.where(np.isfinite(counts).any(axis=0), np.nansum(counts, axis=0), np.nan)
    completeness = None
    if any(part.completeness is not None for part in parts):
        in_full = np.nansum(counts / stacked([part.share_received for part in parts]), axis=0)
        shares = np.divide(total, in_full, out=np.ones(len(total)), where=in_full > 0)
        completeness = replace(longest.cases, value=shares)
    whole = Place(
        name=" with ".join(part.name for part in parts),
        slug="",
        cases=replace(longest.cases, value=total),
        population=replace(longest.population.select([0]), value=np.full(1, np.nan)),
        kept=tuple(start for part in parts for start in part.kept),
        completeness=completeness,
    )
    return screen_together([screen(whole), *others])[0]


def stacked(series: Sequence[Array]) -> Array:
    """[place, period], of series that end together. It is NaN before each one starts."""
    table = np.full((len(series), max(map(len, series))), np.nan)
    for row, values in zip(table, series, strict=True):
        row[-len(values) :] = values
    return table


def _undropped(place: Place) -> Array:
    """The reported cases, less those that the user dropped."""
    return place.discounting([d for d in place.discounts if d.reason == "dropped"]).cases.value
