"""GeoJSON (RFC 7946), and its older form that names a projection."""

import json
from pathlib import Path
from typing import Any

from malariafit.errors import InputError
from malariafit.read.outlines.layer import Layer, features_of

FORMATS = "Give GeoJSON, a shapefile or a GeoPackage, which QGIS can save."


def read_geojson(raw: bytes, name: str, encoding: str | None, path: Path) -> Layer:
    """`path` is for errors."""
    content = _parsed(raw, encoding, path)
    kind = content.get("type") if isinstance(content, dict) else None
    entries = [content] if kind == "Feature" else kind and content.get("features")
    if not isinstance(entries, list):
        cause = "this is TopoJSON" if kind == "Topology" else "this is not a collection of features"
        raise InputError(cause, FORMATS, path)
    features = []
    for n, entry in enumerate(entries, 1):
        try:
            properties = {"id": entry.get("id"), **(entry.get("properties") or {})}
            features += features_of([(properties, entry["geometry"])])
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise InputError(f"feature {n} has no valid geometry", FORMATS, path) from None
    match content.get("crs"):
        case {"properties": {"name": str(projection)}}:
            return Layer(name, features, projection)
    return Layer(name, features)


def _parsed(raw: bytes, encoding: str | None, path: Path) -> Any:
    try:
        return json.loads(raw.decode(encoding) if encoding else raw)
    except UnicodeDecodeError:
        cause = f"this is not {encoding or 'UTF-8'} text"
        raise InputError(cause, f"{FORMATS} If it is GeoJSON, set `encoding`.", path) from None
    except (ValueError, RecursionError) as failure:
        line = getattr(failure, "lineno", None)
        raise InputError("this is not JSON, or is cut short", FORMATS, path, line) from None
