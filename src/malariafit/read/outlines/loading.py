"""A file of boundaries opened, whatever its format, and its layers taken from it."""

import zipfile
import zlib
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path, PurePosixPath

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import fold
from malariafit.read.outlines import geopackage
from malariafit.read.outlines.geojson import FORMATS, read_geojson
from malariafit.read.outlines.layer import Layer
from malariafit.read.outlines.shapefiles import read_shapefile
from malariafit.read.reading import MAX_UNPACKED_BYTES
from malariafit.read.settings import SHAPEFILE_PARTS, Boundaries

_ZIP_MARK = b"PK"
_SUFFIXES = (".shp", *SHAPEFILE_PARTS, ".gpkg", ".geojson")


def load_layers(source: Boundaries, root: Path, notes: list[str]) -> list[Layer]:
    """Those that have polygons: all of them, or the one that `source` names."""
    path = source.path
    files = {PurePosixPath(file.name): _bytes(root, file) for file in source.files(root)}
    main = PurePosixPath(path.name)
    if files[main].startswith(_ZIP_MARK):
        files = _unzipped(files[main], path)
        # Such an archive can hold the same outlines in several formats.
        kinds = [kind for kind in (".shp", ".gpkg", ".geojson") if _of_kind(files, kind)]
        if not kinds:
            raise InputError("this archive has no .shp, .gpkg or .geojson file", FORMATS, path)
        names = _of_kind(files, kinds[0])
    else:
        names = [main]
    layers = [layer for name in names for layer in _read(name, files, source, notes)]
    layers = [layer for layer in layers if layer.features]
    if not layers:
        raise InputError("it has no polygons", "Give the places' outlines, not points.", path)
    if not source.layer:
        return layers
    if named := [layer for layer in layers if fold(layer.name) == fold(source.layer)]:
        return named
    mend = suggestion(source.layer, (layer.name for layer in layers))
    raise InputError(f"it has no layer '{source.layer}'", mend, path)


def _of_kind(files: Mapping[PurePosixPath, bytes], suffix: str) -> list[PurePosixPath]:
    return sorted(name for name in files if name.suffix.lower() == suffix)


def _read(
    name: PurePosixPath, files: Mapping[PurePosixPath, bytes], source: Boundaries, notes: list[str]
) -> list[Layer]:
    if files[name].startswith(geopackage.MARK):
        return geopackage.read_geopackage(files[name], source.path)
    if name.suffix.lower() in SHAPEFILE_PARTS:
        raise InputError("this is one part of a shapefile", "Name its .shp file.", source.path)
    if name.suffix.lower() != ".shp":
        return [read_geojson(files[name], name.stem, source.encoding, source.path)]
    stem = str(name.with_suffix("")).lower()
    parts = {
        other.suffix.lower(): raw
        for other, raw in files.items()
        if str(other.with_suffix("")).lower() == stem
    }
    return [read_shapefile(parts, name.stem, source.encoding, source.path, notes)]


def _bytes(root: Path, path: Path) -> bytes:
    file = root / path.expanduser()
    try:
        _check_size(file.stat().st_size, path)
        return file.read_bytes()
    except OSError as failure:
        cause = f"cannot be opened ({failure.strerror})"
        raise InputError(cause, "Check the path.", path) from None


def _unzipped(raw: bytes, path: Path) -> dict[PurePosixPath, bytes]:
    try:
        with zipfile.ZipFile(BytesIO(raw)) as archive:
            # macOS adds a hidden file of the same suffix for each real one.
            members = {
                name: member
                for member in archive.infolist()
                if (name := PurePosixPath(member.filename)).suffix.lower() in _SUFFIXES
                and not name.name.startswith("._")
            }
            _check_size(sum(member.file_size for member in members.values()), path)
            return {name: archive.read(member) for name, member in members.items()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        cause = "this archive is damaged, cut short or locked by a password"
        raise InputError(cause, "Download it again, or unpack it first.", path) from None


def _check_size(size: int, path: Path) -> None:
    if size > MAX_UNPACKED_BYTES:
        cause = f"the file is too large: the limit is {MAX_UNPACKED_BYTES:,} bytes, unpacked"
        raise InputError(cause, "Keep only the level that you need, or simplify it.", path)
