"""The features of a layer as places, by the property that holds their names."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

from malariafit.read.cells import words as w
from malariafit.read.outlines.layer import Layer
from malariafit.read.places.listings import Areas, Listing
from malariafit.read.tables.names import titled

_CODE = re.compile(r"(?:code|iso|uid|gid\d|shapeid)$")


def columns(layer: Layer) -> dict[str, list[str]]:
    """Each property's value in each feature."""
    keys = dict.fromkeys(key for feature in layer.features for key in feature.properties)
    return {key: [feature.properties.get(key, "") for feature in layer.features] for key in keys}


def listings(layer: Layer, key: str, regions: Areas) -> list[Listing]:
    """[feature]. Those of one place, such as its islands, are equal. `regions` are those that the
    cases have."""
    values = columns(layer)
    labels = values.pop(key)
    own_level = math.inf if (level := w.place_level(key)) is None else level
    above = [name for name in values if (w.place_level(name) or 0) < own_level]
    wider = [values[name] for name in above if _is_wider(name, values[name], labels, regions)]
    wider.sort(key=lambda column: len(set(column)), reverse=True)
    plain = [
        Listing(label, ancestors=tuple(dict.fromkeys(column[n] for column in wider if column[n])))
        for n, label in enumerate(labels)
    ]
    codes = [column for name, column in values.items() if _CODE.search(w.key(name))]
    # Where most names repeat, the features are the districts of places that are regions.
    if 2 * len(set(plain)) < len(plain):
        return plain
    rows_of: dict[Listing, list[int]] = defaultdict(list)
    for n, listing in enumerate(plain):
        rows_of[listing].append(n)
    for listing, rows in rows_of.items():
        areas = [layer.features[n].area for n in rows]
        if not any(first.intersects(second) for first, second in combinations(areas, 2)):
            for n in rows:
                plain[n] = replace(listing, code=" ".join(column[n] for column in codes))
    return plain


def _is_wider(name: str, column: list[str], labels: list[str], regions: Areas) -> bool:
    """Whether a property names the regions: by its heading, or by having those of the cases."""
    if column == labels or _CODE.search(w.key(name)):
        return False
    distinct = set(column) - {""}
    if 2 * sum(titled(value).stem in regions for value in distinct) >= len(distinct) > 0:
        return True
    level = w.place_level(name)
    is_headed = w.key(name) == "parentname" or level not in (None, w.COUNTRY_LEVEL)
    holds_labels = len(set(zip(labels, column, strict=True))) < 1.5 * len(set(labels)) + 1
    return is_headed and holds_labels and len(distinct) < len(labels)
