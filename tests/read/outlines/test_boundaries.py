"""Outlines, from each format, given to their places."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

from malariafit.errors import InputError
from malariafit.read.outlines.atlas import read_boundaries
from malariafit.read.places.ingest import atlas_for
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity
from malariafit.read.settings import Boundaries, DataSettings

# GDAL wrote these, with two regions and their three districts, each a degree square. The second is
# in South Africa's Lo29, whose axes point west and south, and has heights.
SHAPEFILES = Path(__file__).with_name("shapefiles_utm.zip")
GEOPACKAGE = Path(__file__).with_name("geopackage_lo29.zip")
DISTRICTS = ["Nemwe (North)", "Ségou", "Nemwe (South)"]


def square(name, x, y=0, side=1, **properties):
    ring = [[x, y, 9], [x + side, y, 9], [x + side, y + side, 9], [x, y + side, 9], [x, y, 9]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    properties = {"iso": "UG", "ADM2": name, **properties}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def read_file(path, places, same=None, **keys):
    """A place such as `Nemwe (North)` lies in North."""
    identities = {
        name: Identity(
            (Listing(name, ancestors=tuple(re.findall(r"\((.*)\)", name))),),
            aliases=tuple((same or {}).get(name, ())),
        )
        for name in places
    }
    source = Boundaries(path=path.name, **keys)
    return read_boundaries(source, identities, {name: name for name in places}, path.parent)


def read(tmp_path, content, places, saved_as="utf-8", same=None, **keys):
    if isinstance(content, list):
        content = json.dumps({"type": "FeatureCollection", "features": content}, ensure_ascii=False)
    (tmp_path / "a.geojson").write_text(content, encoding=saved_as)
    return read_file(tmp_path / "a.geojson", places, same, **keys)


def unpacked(archive, folder):
    zipfile.ZipFile(archive).extractall(folder)
    return folder / "velmora"


def corners(shape):
    """The least and the greatest x and y of an outline."""
    points = np.array(re.findall(r"-?\d+", shape.outline), int).reshape(-1, 2).cumsum(axis=0)
    return [*points.min(axis=0), *points.max(axis=0)]


def assert_is_velmora(atlas):
    assert [shape.place for shape in atlas.shapes] == DISTRICTS
    width = 450 * np.cos(np.radians(25))
    expected = [[0, 0, width, 450], [width, 0, 2 * width, 450], [0, 450, width, 900]]
    np.testing.assert_allclose(list(map(corners, atlas.shapes)), expected, atol=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_names_are_matched_only_where_there_is_no_doubt(tmp_path, encoding):
    labels = ["SÉGOU", "Volta Region", "Gulu", "Old name", "Arua City"]
    places = ["Segou", "Volta", "Gulu District", "Gulu County", "New name", "Arua"]
    features = [square(label, n) for n, label in enumerate(labels)] + [{"geometry": None}]
    atlas = read(tmp_path, features, places, encoding, {"New name": ["Old name"]})
    assert [shape.place for shape in atlas.shapes] == ["Segou", "Volta", "", "New name", ""]
    assert atlas.notes == [
        "Places with no outline: Gulu District, Gulu County, Arua.",
        "Outlines with no place: Arua City, Gulu.",
    ]


@pytest.mark.parametrize(
    ("west", "east", "y", "height"),
    [(0, 1, -0.5, 450), (179, -180, -0.5, 450), (0, 1, 59.5, 900), (5e5, 5e5 + 1, 9e5, 450)],
)
def test_a_map_has_north_up_and_true_proportions(tmp_path, west, east, y, height):
    atlas = read(tmp_path, [square("a", west, y), square("b", east, y)], ["a", "b"])
    assert (atlas.width, atlas.height) == pytest.approx((900, height), abs=1)
    assert atlas.shapes[1].outline == f"M450 {height}l450 0 0 -{height} -450 0 0 {height}z"


@pytest.mark.parametrize(
    ("content", "keys", "expected"),
    [
        ('{"type":\n"Feat', {}, "line 2: this is not JSON"),
        ('{"type": "Topology"}', {}, "TopoJSON"),
        ([square("é", 0)], {"saved_as": "cp1252"}, "not UTF-8"),
        ("[1]", {}, "not a collection"),
        ([{"geometry": {"type": "Point", "coordinates": [1, 2]}}], {}, "no polygons"),
        (
            [square("a", 0), {"geometry": {"type": "Polygon", "coordinates": [[1]]}}],
            {},
            "feature 2",
        ),
        ([square("z", 0)], {}, "none of its names"),
        ([square("a", 0)], {"name": "adm"}, "Did you mean 'ADM2'"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, keys, expected):
    with pytest.raises(InputError, match=f"a.geojson.*{expected}"):
        read(tmp_path, content, ["a"], **keys)


@pytest.mark.parametrize("archive", [SHAPEFILES, GEOPACKAGE])
def test_the_matching_layer_is_drawn_from_any_projection(archive):
    assert_is_velmora(read_file(archive, DISTRICTS))
    assert [s.label for s in read_file(archive, ["North", "South"]).shapes] == ["North", "South"]


def test_they_need_not_be_zipped(tmp_path):
    assert_is_velmora(read_file(unpacked(SHAPEFILES, tmp_path) / "adm2.shp", DISTRICTS))
    package = unpacked(GEOPACKAGE, tmp_path) / "velmora.gpkg"
    raw = package.read_bytes()
    package.write_bytes(raw[:18] + b"\2\2" + raw[20:])  # as with a write-ahead log
    assert_is_velmora(read_file(package, DISTRICTS))


def test_a_named_layers_districts_make_up_their_regions():
    atlas = read_file(SHAPEFILES, ["North", "South"], layer="ADM2")
    assert [shape.place for shape in atlas.shapes] == ["North", "North", "South"]
    with pytest.raises(InputError, match="no layer 'adm3'. Did you mean"):
        read_file(SHAPEFILES, DISTRICTS, layer="adm3")


def test_a_shapefile_with_parts_missing_or_damaged(tmp_path):
    shp = unpacked(SHAPEFILES, tmp_path) / "adm2.shp"
    for suffix in (".cpg", ".shx"):
        shp.with_suffix(suffix).unlink()
    atlas = read_file(shp, DISTRICTS)
    assert_is_velmora(atlas)
    assert atlas.notes == ["adm2.dbf is read as cp1252. If wrongly, set `encoding`."]
    shp.with_suffix(".prj").write_text("unknown")
    assert "drawn as given" in read_file(shp, DISTRICTS).notes[-1]
    shp.write_bytes(shp.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_file(shp, DISTRICTS)
    shp.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match="no adm2.dbf"):
        read_file(shp, DISTRICTS)


def test_a_file_that_is_cut_short(tmp_path):
    (tmp_path / "a.zip").write_bytes(SHAPEFILES.read_bytes()[:900])
    with pytest.raises(InputError, match="a.zip: this archive is damaged"):
        read_file(tmp_path / "a.zip", DISTRICTS)
    package = unpacked(GEOPACKAGE, tmp_path) / "velmora.gpkg"
    package.write_bytes(package.read_bytes()[:9000])
    with pytest.raises(InputError, match="cannot be read as a GeoPackage"):
        read_file(package, DISTRICTS)


@pytest.mark.parametrize("states_levels", [True, False])
def test_only_the_places_level_is_drawn(tmp_path, states_levels):
    def area(name, x, y, side, level):
        return square(name, x, y, side, **({"level": level} if states_levels else {}))

    features = [area("Tete", 0, 0, 2, 2), area("Tete", 0, 0, 1, 3), area("Moatize", 1, 0, 1, 3)]
    features += [area("Zumbo", 0, 1, 1, 3), area("Maputo", 3, 0, 1, 3), area("Sul", 3, 0, 1, 2)]
    features += [area("Moatize", 1, 0, 0.5, 4), area("Benga", 1.5, 0, 0.5, 4)]
    atlas = read(tmp_path, features, ["Tete", "Moatize", "Maputo"])
    assert [shape.place for shape in atlas.shapes] == ["Tete", "Moatize", "", "Maputo"]
    assert corners(atlas.shapes[0]) == [0, 225, 225, 450]
    assert atlas.notes[0] == "Outlines with no place: Zumbo."


def test_a_town_within_its_district_is_of_the_same_level(tmp_path):
    features = [square("Arua", 0), square("Arua City", 0.1, 0.1, 0.2), square("Moyo", 1)]
    assert read(tmp_path, features, ["Arua", "Arua City", "Moyo"]).notes == []


def test_islands_are_one_place_and_namesakes_are_not(tmp_path):
    features = [square("Lamu", 0, pcode="1"), square("Lamu", 2, pcode="1")]
    features += [square("Bassa", 4, pcode="2"), square("Bassa", 6, pcode="3")]
    atlas = read(tmp_path, features, ["Lamu", "Bassa"])
    assert [shape.place for shape in atlas.shapes] == ["Lamu", "Lamu", "", ""]


def test_a_place_does_not_take_the_one_outline_of_its_namesake(tmp_path):
    features = [square("Nemwe", 0, parent="North"), square("Oubali", 1, parent="South")]
    atlas = read(tmp_path, features, ["Nemwe (South)", "Oubali (South)"])
    assert [shape.place for shape in atlas.shapes] == ["", "Oubali (South)"]


def test_the_parts_of_a_combined_place_are_all_drawn_as_it(joined, tmp_path):
    cases = "location,period,cases,population;Nemwe,2023,5,90;Segou,2023,6,80"
    data = {"combine": {"Both": ["Nemwe", "Segou"]}}
    read(tmp_path, [square("Nemwe", 0), square("Ségou", 1)], ["Nemwe"])
    atlas = atlas_for(DataSettings(boundaries="a.geojson"), joined(cases=cases, **data), tmp_path)
    assert [shape.place for shape in atlas.shapes] == ["Both", "Both"]
