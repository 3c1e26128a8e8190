"""A layer with areas of several levels, such as regions and their districts, sorted by level."""

from dataclasses import replace

import numpy as np
import shapely

from malariafit.read.cells.words import key
from malariafit.read.outlines.layer import Feature, Layer

_LEVEL_KEYS = ("level", "adminlevel", "admlevel", "oulevel", "shapetype")
# An area this much larger than another can hold it. Below that, they are the same ground.
_LARGER = 1.05


def tiers(layer: Layer) -> list[Layer]:
    """One layer for each level: as a property gives them, or else by which areas hold which."""
    groups = _by_stated_level(layer.features) or _by_depth(layer.features)
    return [replace(layer, features=features) for features in groups]


def _by_stated_level(features: list[Feature]) -> list[list[Feature]]:
    """Levels are numbered, as 3 or ADM2. Words such as City and District are not levels."""
    for name in dict.fromkeys(name for feature in features for name in feature.properties):
        if key(name) not in _LEVEL_KEYS:
            continue
        by_level: dict[str, list[Feature]] = {}
        for feature in features:
            by_level.setdefault(feature.properties.get(name, ""), []).append(feature)
        if len(by_level) > 1 and all(level[-1:].isdecimal() for level in by_level):
            return list(by_level.values())
    return []


def _by_depth(features: list[Feature]) -> list[list[Feature]]:
    areas = np.array([feature.area for feature in features], dtype=object)
    sizes = shapely.area(areas)
    outer, inner = shapely.STRtree(shapely.point_on_surface(areas)).query(areas, "contains")
    is_larger = sizes[outer] > _LARGER * sizes[inner]
    outer, inner = outer[is_larger], inner[is_larger]
    held = np.bincount(outer, minlength=len(areas))
    held_size = np.bincount(outer, weights=sizes[inner], minlength=len(areas))
    # A district that is drawn with no hole for its one town is not a region.
    is_wider = (held > 1) | (held_size > sizes / 2)
    depths = np.bincount(inner[is_wider[outer]], minlength=len(areas))
    # A capital can be a district that lies in no region.
    members = [(depths == depth) | (~is_wider & (depths < depth)) for depth in np.unique(depths)]
    return [[features[n] for n in np.flatnonzero(tier)] for tier in members]


def is_same_ground(first: Feature, second: Feature) -> bool:
    """As a region is with its only district."""
    smaller, larger = sorted([first.area.area, second.area.area])
    return larger <= _LARGER * smaller and first.area.contains(second.area.point_on_surface())
