"""GeoJSON outlines."""

import json

import pytest

from malariafit.errors import InputError
from malariafit.read.places.boundaries import read_boundaries
from malariafit.read.settings import Boundaries


def square(name, x, y=0):
    ring = [[x, y, 9], [x + 1, y, 9], [x + 1, y + 1, 9], [x, y + 1, 9], [x, y, 9]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"iso": "UG", "ADM2": name}, "geometry": geometry}


def read(tmp_path, content, places, encoding="utf-8", same=None, **keys):
    if isinstance(content, list):
        content = json.dumps({"type": "FeatureCollection", "features": content}, ensure_ascii=False)
    (tmp_path / "a.geojson").write_text(content, encoding=encoding)
    return read_boundaries(Boundaries(path="a.geojson", **keys), places, same or {}, tmp_path)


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
        ([square("é", 0)], {"encoding": "cp1252"}, "not UTF-8"),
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
