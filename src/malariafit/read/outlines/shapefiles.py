"""ESRI shapefiles, through PyShp."""

import codecs
import re
import struct
import warnings
from collections.abc import Mapping
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import shapefile

from malariafit.errors import InputError
from malariafit.read.outlines.layer import Feature, Layer, features_of

_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)
# PyShp would log each ring that is wound the wrong way, which makes no difference to a map.
shapefile.VERBOSE = False


def read_shapefile(
    parts: Mapping[str, bytes], name: str, encoding: str | None, path: Path, notes: list[str]
) -> Layer:
    """`parts` are its files, by their suffixes. `path` is for errors."""
    if ".dbf" not in parts:
        mend = "Keep the .shp, .dbf and .prj files together, or zip them."
        raise InputError(f"there is no {name}.dbf, which has the places' names", mend, path)
    projection = parts.get(".prj", b"").decode("utf-8-sig", errors="replace").strip()
    stated = encoding or _code_page(parts.get(".cpg", b""))
    for candidate in [stated] if encoding else dict.fromkeys([stated or "utf-8", "cp1252"]):
        features = _features(parts, candidate, name, path)
        if "\ufffd" not in "".join(text for one in features for text in one.properties.values()):
            if candidate != (stated or "utf-8"):
                notes.append(f"{name}.dbf is read as {candidate}. If wrongly, set `encoding`.")
            return Layer(name, features, projection)
    # A name can be cut in the middle of a letter, since a field has a fixed number of bytes.
    notes.append(f"Some letters in {name}.dbf cannot be read. `encoding` may mend that.")
    return Layer(name, _features(parts, stated or "utf-8", name, path), projection)


def _code_page(raw: bytes) -> str:
    """ArcGIS writes 1252, ANSI 1252 or 88591 in a .cpg file, and QGIS writes UTF-8."""
    text = raw.decode("ascii", errors="ignore").strip().removeprefix("ANSI ")
    text = re.sub(r"^8859-?(\d+)$", r"iso8859-\1", text)
    with suppress(LookupError, ValueError):
        "a".encode(text)
        return codecs.lookup(text).name
    return ""


def _features(parts: Mapping[str, bytes], encoding: str, name: str, path: Path) -> list[Feature]:
    files = {key: BytesIO(parts[f".{key}"]) for key in ("shp", "shx", "dbf") if f".{key}" in parts}
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(encoding=encoding, encodingErrors="replace", **files)
            records = reader.iterRecords(deleted_as_None=True)
            return features_of(
                (record.as_dict(), shape.__geo_interface__)
                for shape, record in zip(reader.iterShapes(), records, strict=True)
                if shape and record is not None and shape.shapeType in _POLYGONS
            )
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, OverflowError):
        mend = "Download or export it again."
        raise InputError(f"the shapefile {name} is damaged or cut short", mend, path) from None
