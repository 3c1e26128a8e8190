"""Outlines from a GeoJSON file (RFC 7946), matched to places and flattened for a map."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from malariafit.arrays import Array
from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import listed, words
from malariafit.read.source import Boundaries
from malariafit.read.tables.names import Gazetteer

# The longer side of a map. Points are rounded to whole units, which also thins an outline.
SIDE = 900
# One file adds these to its names where another does not.
_KINDS = {
    "district",
    "region",
    "province",
    "county",
    "state",
    "zone",
    "woreda",
    "lga",
    "department",
}
_KINDS |= {"departement", "provincia", "departamento", "distrito", "canton", "de", "du", "of"}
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


def _features(path: Path, root: Path) -> list[dict[str, Any]]:
    try:
        content = json.loads((root / path).read_bytes())
    except UnicodeDecodeError:
        raise InputError("this is not UTF-8 text, as GeoJSON must be", _AS_GEOJSON, path) from None
    except OSError as failure:
        raise InputError(
            f"cannot be opened ({failure.strerror})", "Check the path.", path
        ) from None
    except (ValueError, RecursionError) as failure:
        line = getattr(failure, "lineno", None)
        raise InputError("this is not JSON, or is cut short", _AS_GEOJSON, path, line) from None
    kind = content.get("type") if isinstance(content, dict) else None
    features = [content] if kind == "Feature" else kind and content.get("features")
    if not isinstance(features, list):
        raise InputError(
            f"this is {'TopoJSON' if kind == 'Topology' else 'not a collection of features'}",
            _AS_GEOJSON,
            path,
        )
    return features


def _rings(geometry: Any) -> Iterator[Array]:
    """Each as [point, (x, y)]. Points and lines have none."""
    match geometry and geometry["type"]:
        case "Polygon" | "MultiPolygon" as kind:
            polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
            for ring in (ring for polygon in polygons for ring in polygon if ring):
                yield np.asarray_chkfinite([(point[0], point[1]) for point in ring], float)
        case "GeometryCollection":
            for part in geometry["geometries"]:
                yield from _rings(part)


def _flattened(areas: list[list[Array]]) -> tuple[int, int, list[str]]:
    """An equirectangular map about the middle latitude, unless the file is already projected."""
    points = np.vstack([ring for rings in areas for ring in rings])
    degrees = bool((np.abs(points) <= (360, 90)).all())
    wraps = degrees and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1
    squeeze = np.cos(np.radians(points[:, 1].min() + np.ptp(points[:, 1]) / 2)) if degrees else 1

    def projected(ring: Array) -> Array:
        return np.column_stack([(ring[:, 0] % 360 if wraps else ring[:, 0]) * squeeze, -ring[:, 1]])

    corner, size = projected(points).min(axis=0), np.ptp(projected(points), axis=0)
    scale = SIDE / (size.max() or 1)

    def outline(ring: Array) -> str:
        units = np.round((projected(ring) - corner) * scale).astype(int)
        steps = np.diff(units, axis=0)
        moves = " ".join(f"{x} {y}" for x, y in steps[steps.any(axis=1)].tolist())
        return f"M{units[0, 0]} {units[0, 1]}l{moves}z" * bool(moves)

    width, height = np.ceil(size * scale).astype(int).tolist()
    return width, height, ["".join(map(outline, rings)) for rings in areas]


def _bare(name: str) -> str:
    return " ".join(word for word in words(name) if word not in _KINDS)


def _matched(
    labels: list[str], places: Sequence[str], same_place: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The place of each label. Words such as District are ignored where that leaves no doubt."""
    gazetteer = Gazetteer(dict.fromkeys(filter(None, labels)), same_place)
    found = {label: place for place in places for label in gazetteer.find(place)}
    spare, lost = set(gazetteer.names) - set(found), set(places) - set(found.values())
    for stem in set(map(_bare, spare)) & set(map(_bare, lost)) - {""}:
        both = [[name for name in names if _bare(name) == stem] for names in (spare, lost)]
        if len(both[0]) == len(both[1]) == 1:
            found[both[0][0]] = both[1][0]
    return found


def read_boundaries(
    source: Boundaries, places: Sequence[str], same_place: Mapping[str, Sequence[str]], root: Path
) -> Atlas:
    """Names are taken from the property that matches most of `places`, unless `source` names
    one."""
    areas, properties, path = [], [], source.path
    for n, feature in enumerate(_features(path, root), 1):
        try:
            if rings := list(_rings(feature["geometry"])):
                areas.append(rings)
                properties.append({"id": feature.get("id"), **(feature.get("properties") or {})})
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise InputError(f"feature {n} has no valid geometry", _AS_GEOJSON, path) from None
    if not areas:
        raise InputError("it has no polygons", "Give the places' outlines, not points.", path)
    keys = list(dict.fromkeys(key for each in properties for key in each))
    if source.name and source.name not in keys:
        raise InputError(f"no feature has a '{source.name}'", suggestion(source.name, keys), path)
    columns = {
        key: ["" if each.get(key) is None else str(each[key]) for each in properties]
        for key in ([source.name] if source.name else keys)
    }
    matches = {key: _matched(labels, places, same_place) for key, labels in columns.items()}
    best = max(matches, key=lambda key: (len(set(matches[key].values())), len(set(columns[key]))))
    labels, found = columns[best], matches[best]
    if not found:
        cause = f"none of its names, such as {listed(labels, 3)}, is a place in the cases"
        mend = f"Those are {listed(places, 3)}. Give their level's boundaries, or use `same_place`."
        raise InputError(cause, mend, path)
    unmatched = {
        "Places with no outline": [place for place in places if place not in found.values()],
        "Outlines with no place": sorted({label or "(no name)" for label in labels} - set(found)),
    }
    notes = [f"{what}: {', '.join(names)}." for what, names in unmatched.items() if names]
    width, height, outlines = _flattened(areas)
    pairs = zip(labels, outlines, strict=True)
    return Atlas(width, height, [Shape(a, found.get(a, ""), d) for a, d in pairs], notes)
