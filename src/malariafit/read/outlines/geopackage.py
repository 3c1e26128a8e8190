"""OGC GeoPackages: SQLite files in which each geometry is a short header and then WKB."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import shapely

from malariafit.errors import InputError
from malariafit.read.outlines.layer import Layer, features_of

MARK = b"SQLite format 3\0"
_HEADER_BYTES = 8
# The header is followed by a bounding box, whose size bits 1 to 3 of its flags give.
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_LAYERS = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
"""


def read_geopackage(raw: bytes, path: Path) -> list[Layer]:
    """From a copy in memory, so that nothing is written beside the file. `path` is for errors."""
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # QGIS leaves a file marked for a write-ahead log, which one in memory cannot have.
            database.deserialize(raw[:18] + b"\1\1" + raw[20:])
            database.text_factory = lambda text: text.decode(errors="replace")
            database.row_factory = sqlite3.Row
            return [_layer(database, entry) for entry in database.execute(_LAYERS).fetchall()]
    except (sqlite3.Error, shapely.errors.ShapelyError, IndexError, TypeError, ValueError) as fault:
        cause = f"this cannot be read as a GeoPackage ({fault})"
        raise InputError(cause, "Export it again, with plain polygons.", path) from None
    except NotImplementedError:
        cause = "its outlines have curves"
        raise InputError(cause, "Export it again, with plain polygons.", path) from None


def _layer(database: sqlite3.Connection, entry: sqlite3.Row) -> Layer:
    name = entry["table_name"]
    quoted = name.replace('"', '""')
    records = []
    for row in database.execute(f'SELECT * FROM "{quoted}"'):
        properties = {key: cell for key, cell in dict(row).items() if not isinstance(cell, bytes)}
        records.append((properties, _geometry(row[entry["column_name"]])))
    if str(entry["organization"]).upper() == "EPSG":
        projection = f"EPSG:{entry['organization_coordsys_id']}"
    else:
        projection = "" if entry["definition"] in (None, "undefined") else entry["definition"]
    return Layer(name, features_of(records), projection)


def _geometry(blob: bytes | None) -> Any:
    if not blob:
        return None
    envelope = _ENVELOPE_BYTES[(blob[3] >> 1) & 0b111]
    return shapely.from_wkb(blob[_HEADER_BYTES + envelope :]).__geo_interface__
