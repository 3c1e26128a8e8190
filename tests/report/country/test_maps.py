"""Names on maps, as a browser sets them."""

import numpy as np
import pytest
import shapely
from browsing import browser_tab, needs_chromium

from malariafit.read.places.boundaries import Atlas, Shape
from malariafit.report.blocks import Section
from malariafit.report.country.map_sites import short_names, sites_of
from malariafit.report.country.maps import Fill, Map, close_ups, map_block, names_every_place
from malariafit.report.page import write_page

# For each map: its visible names, each with its size in pixels and its box.
NAMES = """() => [...document.querySelectorAll('.maps svg')].map(map =>
    [...map.querySelectorAll('text')].filter(t => t.getBoundingClientRect().width).map(text => {
        const {left, right, top, bottom} = text.getBoundingClientRect();
        const frame = map.getBoundingClientRect();
        const size = parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a;
        const y = (top + bottom) / 2;
        const inside = left >= frame.left && right <= frame.right;
        return [text.textContent, size, inside, [left, y - size / 2, right, y + size / 2]];
    }))"""
A4_TEXT_WIDTH = 673


def atlas_of(count):
    """A country whose places are crowded in one corner."""
    rng = np.random.default_rng(count)
    towns = shapely.multipoints(rng.random((count, 2)) ** 1.5 * (800, 900))
    country = shapely.box(0, 0, 800, 900)
    shapes = []
    for cell in shapely.voronoi_polygons(towns, extend_to=country).geoms:
        points = shapely.get_coordinates(cell.intersection(country)).round().astype(int)
        steps = " ".join(map(str, np.diff(points, axis=0).ravel()))
        syllables = rng.choice(["ma", "wa", "li", "ngo", "ku", "bé"], rng.integers(1, 5))
        name = f"M{''.join(syllables)}{len(shapes)} District"
        shapes.append(Shape(name, name, f"M{points[0, 0]} {points[0, 1]}l{steps}z"))
    return Atlas(800, 900, shapes, [])


@needs_chromium
def test_every_place_is_named_legibly_and_no_names_overlap(tmp_path):
    with browser_tab() as tab:
        for count in (12, 146):
            atlas = atlas_of(count)
            smallest = sites_of(atlas)[-1]
            fills = {shape.place: Fill("#fecc5c", "nets") for shape in atlas.shapes}
            drawn = Map("Packages", fills, [("#fecc5c", "nets")], notable=[smallest.place])
            blocks = [map_block(atlas, [drawn, drawn], "Whole.")]
            assert names_every_place(atlas) == (count == 12)
            if count > 12:
                blocks.append(close_ups(atlas, drawn, {}, "Close."))
            write_page(tmp_path, "a.html", "Plan", [], [Section("Map", blocks, key="map")], "")
            tab.goto((tmp_path / "a.html").as_uri())
            for media, width in (("screen", 390), ("screen", 1280), ("print", A4_TEXT_WIDTH)):
                tab.emulate_media(media=media)
                tab.set_viewport_size({"width": width, "height": 800})
                maps = tab.evaluate(NAMES)
                named = {name for names in maps for name, *_ in names}
                assert named == {shape.place.split()[0] for shape in atlas.shapes}
                assert smallest.name in [name for name, *_ in maps[0]]
                for names in maps:
                    _, sizes, inside, corners = zip(*names, strict=True)
                    assert min(sizes) > 10 and max(sizes) < 16 and all(inside)
                    boxes = shapely.box(*np.transpose(corners))
                    assert shapely.intersects(boxes[:, None], boxes).sum() == len(boxes)


def test_a_name_stands_on_the_largest_piece_and_not_in_a_hole():
    island = "M200 0l10 0 0 10 -10 0 0 -10z"
    ring = "M0 0l100 0 0 100 -100 0 0 -100zM10 10l60 0 0 80 -60 0 0 -80z"
    (site,) = sites_of(Atlas(210, 100, [Shape("a", "Wa", island), Shape("b", "Wa", ring)], []))
    assert (site.x, site.room) == pytest.approx((85, 15), abs=1)


@pytest.mark.parametrize(
    ("names", "short"),
    [
        ("A District,B District,C District,A City", "A,B,C,A City"),
        ("DS Bogo,DS Kar Hay,DS Mora", "Bogo,Kar Hay,Mora"),
        ("A District,B District,C District,A", "A District,B District,C District,A"),
        ("Upper East,Upper West", "Upper East,Upper West"),
    ],
)
def test_a_word_that_most_names_share_is_cut_unless_it_tells_them_apart(names, short):
    assert short_names(names.split(",")) == short.split(",")
