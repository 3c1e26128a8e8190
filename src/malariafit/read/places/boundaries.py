"""Outlines from a GeoJSON file (RFC 7946), matched to places and flattened for a map."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from malariafit.arrays import Array
from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import listed, words
from malariafit.read.settings import Boundaries
from malariafit.read.tables.names import Gazetteer

# The longer side of a map. Points are rounded to whole units, which also thins an outline.
SIDE = 900
# One file adds these to its names where another does not.
_ADMINISTRATIVE_WORDS = {
    *("district", "region", "province", "county", "state", "zone", "woreda", "lga", "department"),
    *("departement", "provincia", "departamento", "distrito", "canton", "de", "du", "of"),
}
_AS_GEOJSON = "Save it as GeoJSON, as QGIS and DHIS2's Maps app can."


@dataclass(frozen=True)
class Shape:
    label: str  # its name in the file
    place: str  # in the cases, or nothing
    outline: str  # as an SVG path


@dataclass(frozen=True)
class Atlas:
    width: int
    height: int
    shapes: list[Shape]
    notes: list[str]  # on the names that were not matched


class _Drawing(NamedTuple):
    width: int
    height: int
    outlines: list[str]  # an SVG path for each area


def _features(path: Path, root: Path) -> list[dict[str, Any]]:
    try:
        content = json.loads((root / path).read_bytes())
    except UnicodeDecodeError:
        raise InputError("this is not UTF-8 text, as GeoJSON must be", _AS_GEOJSON, path) from None
    except OSError as failure:
        cause = f"cannot be opened ({failure.strerror})"
        raise InputError(cause, "Check the path.", path) from None
    except (ValueError, RecursionError) as failure:
        line = getattr(failure, "lineno", None)
        raise InputError("this is not JSON, or is cut short", _AS_GEOJSON, path, line) from None
    kind = content.get("type") if isinstance(content, dict) else None
    if kind == "Feature":
        return [content]
    if kind and isinstance(content.get("features"), list):
        return content["features"]
    cause = "this is TopoJSON" if kind == "Topology" else "this is not a collection of features"
    raise InputError(cause, _AS_GEOJSON, path)


def _rings(geometry: Any) -> Iterator[Array]:
    """Each as [point, (x, y)]. Points and lines have none."""
    match geometry and geometry["type"]:
        case "Polygon" | "MultiPolygon" as kind:
            polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
            for polygon in polygons:
                for ring in filter(None, polygon):
                    yield np.asarray_chkfinite([(point[0], point[1]) for point in ring], float)
        case "GeometryCollection":
            for part in geometry["geometries"]:
                yield from _rings(part)


def _flattened(areas: list[list[Array]]) -> _Drawing:
    """An equirectangular map about the middle latitude, unless the file is already projected."""
    points = np.vstack([ring for rings in areas for ring in rings])
    longitude, latitude = points.T
    in_degrees = bool((np.abs(points) <= (360, 90)).all())
    crosses_date_line = in_degrees and np.ptp(longitude % 360) < np.ptp(longitude) - 1
    squeeze = np.cos(np.radians(latitude.min() + np.ptp(latitude) / 2)) if in_degrees else 1

    def projected(ring: Array) -> Array:
        east, north = ring.T
        if crosses_date_line:
            east = east % 360
        return np.column_stack([east * squeeze, -north])

    corner = projected(points).min(axis=0)
    size = np.ptp(projected(points), axis=0)
    scale = SIDE / (size.max() or 1)

    def outline(ring: Array) -> str:
        units = np.round((projected(ring) - corner) * scale).astype(int)
        steps = np.diff(units, axis=0)
        moves = " ".join(f"{x} {y}" for x, y in steps[steps.any(axis=1)].tolist())
        return f"M{units[0, 0]} {units[0, 1]}l{moves}z" if moves else ""

    width, height = np.ceil(size * scale).astype(int).tolist()
    return _Drawing(width, height, outlines=["".join(map(outline, rings)) for rings in areas])


def _bare(name: str) -> str:
    return " ".join(word for word in words(name) if word not in _ADMINISTRATIVE_WORDS)


def _matched(
    labels: list[str], places: Sequence[str], same_place: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The place of each label. Words such as District are ignored where that leaves no doubt."""
    gazetteer = Gazetteer(dict.fromkeys(filter(None, labels)), same_place)
    place_of = {label: place for place in places for label in gazetteer.find(place)}
    spare_labels = set(gazetteer.names) - set(place_of)
    spare_places = set(places) - set(place_of.values())
    for stem in set(map(_bare, spare_labels)) & set(map(_bare, spare_places)) - {""}:
        like_labels = [label for label in spare_labels if _bare(label) == stem]
        like_places = [place for place in spare_places if _bare(place) == stem]
        if len(like_labels) == len(like_places) == 1:
            place_of[like_labels[0]] = like_places[0]
    return place_of


def read_boundaries(
    source: Boundaries, places: Sequence[str], same_place: Mapping[str, Sequence[str]], root: Path
) -> Atlas:
    """Names are taken from the property that matches most of `places`, unless `source` names
    one."""
    path = source.path
    areas, properties = [], []
    for n, feature in enumerate(_features(path, root), 1):
        try:
            if rings := list(_rings(feature["geometry"])):
                areas.append(rings)
                properties.append({"id": feature.get("id"), **(feature.get("properties") or {})})
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise InputError(f"feature {n} has no valid geometry", _AS_GEOJSON, path) from None
    if not areas:
        raise InputError("it has no polygons", "Give the places' outlines, not points.", path)
    keys = list(dict.fromkeys(key for area in properties for key in area))
    if source.name and source.name not in keys:
        raise InputError(f"no feature has a '{source.name}'", suggestion(source.name, keys), path)
    columns = {
        key: ["" if area.get(key) is None else str(area[key]) for area in properties]
        for key in ([source.name] if source.name else keys)
    }
    matches = {key: _matched(labels, places, same_place) for key, labels in columns.items()}
    best = max(matches, key=lambda key: (len(set(matches[key].values())), len(set(columns[key]))))
    labels = columns[best]
    place_of = matches[best]
    if not place_of:
        cause = f"none of its names, such as {listed(labels, 3)}, is a place in the cases"
        mend = f"Those are {listed(places, 3)}. Give their level's boundaries, or use `same_place`."
        raise InputError(cause, mend, path)
    unmatched = {
        "Places with no outline": [place for place in places if place not in place_of.values()],
        "Outlines with no place": sorted(
            {label or "(no name)" for label in labels} - set(place_of)
        ),
    }
    notes = [f"{what}: {', '.join(names)}." for what, names in unmatched.items() if names]
    drawing = _flattened(areas)
    shapes = [
        Shape(label=label, place=place_of.get(label, ""), outline=outline)
        for label, outline in zip(labels, drawing.outlines, strict=True)
    ]
    return Atlas(width=drawing.width, height=drawing.height, shapes=shapes, notes=notes)
