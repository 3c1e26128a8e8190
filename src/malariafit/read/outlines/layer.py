"""A set of polygons with their properties, whichever format it came from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely import MultiPolygon, Polygon


@dataclass(frozen=True)
class Feature:
    """One area. A property that the file leaves empty is ""."""

    properties: dict[str, str]
    area: MultiPolygon


@dataclass(frozen=True)
class Layer:
    """`projection` is as the file states it, in a form that PROJ reads, or ""."""

    name: str
    features: list[Feature]
    projection: str = ""


def features_of(records: Iterable[tuple[Mapping[str, Any], Any]]) -> list[Feature]:
    """From properties and geometries in GeoJSON's form. Points and lines are left out."""
    features = []
    for properties, geometry in records:
        if polygons := list(_polygons(geometry)):
            texts = {key: _as_text(value) for key, value in properties.items()}
            features.append(Feature(texts, MultiPolygon(polygons)))
    return features


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else " ".join(str(value).split())


def _polygons(geometry: Any) -> Iterator[Polygon]:
    match geometry and geometry["type"]:
        case "Polygon" | "MultiPolygon" as kind:
            polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
            for polygon in polygons:
                rings = [
                    np.asarray_chkfinite([(point[0], point[1]) for point in ring], float)
                    for ring in polygon
                ]
                # Thinning can leave an islet with no area.
                if rings and len(rings[0]) >= 3:
                    yield Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3])
        case "GeometryCollection":
            for part in geometry["geometries"]:
                yield from _polygons(part)
