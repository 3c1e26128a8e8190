"""Maps with names, as SVG in the page, so that the browser draws the names in any script.

A map's names are set once for each of a few widths, and maps.css shows the set that suits the
screen or the paper. Each set grows with the map, so names that are apart stay apart.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from malariafit.read.places.boundaries import Atlas
from malariafit.report.blocks import Block
from malariafit.report.country.map_names import (
    DOT,
    LINE_HEIGHT,
    SetName,
    every_name,
    some_names,
)
from malariafit.report.country.map_sites import Box, Site, bounds_of, sites_of

UNKNOWN, ELSEWHERE = "#bdbdbd", "#f4f4f4"
# In pixels, as in maps.css. On a map of one of these widths, the type has this size.
WIDTHS, TYPE_SIZE = (280, 320, 460), 10.5
# A frame is at most so many times as high as it is wide.
TALLEST = 1.1
# Of a close-up, in the atlas's units. From closer, an outline is seen to be made of steps.
LEAST_SIDE = 100


class Fill(NamedTuple):
    colour: str
    text: str  # shown when the pointer rests on the place


@dataclass(frozen=True)
class Map:
    title: str
    fills: Mapping[str, Fill]  # by place; any other is grey
    legend: Sequence[tuple[str, str]]  # colours, and what they stand for
    notable: Sequence[str] = ()  # the places to name first, if there is no room for all


@dataclass(frozen=True)
class Marks:
    rows: Mapping[str, str] = field(default_factory=dict)  # the id that a click leads to, by place
    outlined: Sequence[str] = ()  # the places that get a black outline


def map_block(
    atlas: Atlas,
    maps: Sequence[Map],
    caption: str,
    marks: Marks | None = None,
    *,
    first: bool = True,
) -> Block:
    """Whole maps, side by side. The `first` block on a page holds the outlines for all."""
    marks = marks or Marks()
    sites = sites_of(atlas)
    frame = _whole_frame(atlas)
    in_full = {width: every_name(sites, frame, _em(frame, width)) for width in WIDTHS}
    figures = []
    for each in maps:
        notable = [*marks.outlined, *each.notable]
        names = {
            width: in_full[width] or some_names(sites, frame, _em(frame, width), notable)
            for width in WIDTHS
        }
        areas = _areas(atlas, each.fills, marks)
        figures.append(_figure(each.title, frame, areas, names, _legend(each, areas)))
    outlines = [shape.outline for shape in atlas.shapes] if first else []
    return Block("maps", text=caption, items=[{"outlines": outlines, "maps": figures}])


def names_every_place(atlas: Atlas) -> bool:
    """Whether the whole map does, at every width."""
    frame = _whole_frame(atlas)
    return _in_full(sites_of(atlas), frame) is not None


def close_ups(
    atlas: Atlas, whole: Map, regions: Mapping[str, str], caption: str, marks: Marks | None = None
) -> Block:
    """A map cut into sheets on which every place is named: its `regions`, which are by place, and
    parts of any that is crowded. A `map_block` on the same page must hold the outlines."""
    by_region: dict[str, list[Site]] = defaultdict(list)
    for site in sites_of(atlas):
        by_region[regions.get(site.place, "")].append(site)
    marks = marks or Marks()
    areas = _areas(atlas, whole.fills, marks)
    figures = []
    for region in sorted(by_region, key=lambda name: (not name, name.casefold())):
        for sites, frame, names in _sheets(by_region[region]):
            title = region
            if not region or len(sites) < len(by_region[region]):
                around = f"around {_middlemost(sites).name}"
                title = f"{region}, {around}" if region else around[0].upper() + around[1:]
            shown = _close_up(atlas, areas, {site.place for site in sites}, frame)
            figures.append(_figure(title, frame, shown, names, legend=[]))
    content = {"outlines": [], "maps": figures, "legend": _legend(whole, areas)}
    return Block("maps", text=caption, items=[content])


class _Area(NamedTuple):
    shape: int  # in the atlas
    colour: str
    text: str
    row: str = ""
    is_outlined: bool = False


def _areas(atlas: Atlas, fills: Mapping[str, Fill], marks: Marks) -> list[_Area]:
    areas = []
    for number, shape in enumerate(atlas.shapes):
        colour, text = fills.get(shape.place, Fill(UNKNOWN, "no figure"))
        row = marks.rows.get(shape.place, "")
        text = f"{shape.place or shape.label}: {text}"
        areas.append(_Area(number, colour, text, row, shape.place in marks.outlined))
    return areas


def _legend(whole: Map, areas: Sequence[_Area]) -> list[tuple[str, str]]:
    legend = list(whole.legend)
    if any(area.colour == UNKNOWN for area in areas) and UNKNOWN not in dict(legend):
        legend.append((UNKNOWN, "no figure"))
    return legend


def _close_up(atlas: Atlas, areas: Sequence[_Area], places: set[str], frame: Box) -> list[_Area]:
    """The `places`, with their neighbours pale."""
    shown = []
    for shape, area in zip(atlas.shapes, areas, strict=True):
        if shape.place in places:
            shown.append(area)
        elif shape.outline and frame.meets(bounds_of(shape.outline)):
            shown.append(_Area(area.shape, ELSEWHERE, area.text))
    return shown


_NamesByWidth = dict[int, list[SetName]]


def _em(frame: Box, width: int) -> float:
    return TYPE_SIZE * frame.width / width


def _whole_frame(atlas: Atlas) -> Box:
    width = max(atlas.width, atlas.height / TALLEST)
    margin = 0.05 * width
    return Box.about(atlas.width / 2, atlas.height / 2, width + margin, atlas.height + margin)


def _in_full(sites: Sequence[Site], frame: Box) -> _NamesByWidth | None:
    names = {}
    for width in WIDTHS:
        at_width = every_name(sites, frame, _em(frame, width))
        if at_width is None:
            return None
        names[width] = at_width
    return names


def _sheets(sites: list[Site]) -> Iterator[tuple[list[Site], Box, _NamesByWidth]]:
    """They are halved across their longer side until their names fit."""
    lefts, tops, rights, bottoms = zip(*(site.bounds for site in sites), strict=True)
    bounds = Box(min(lefts), min(tops), max(rights), max(bottoms))
    side = 1.15 * max(bounds.width, bounds.height, LEAST_SIDE)
    frame = Box.about(*bounds.middle, side, side)
    names = _in_full(sites, frame)
    if names or len(sites) == 1:
        yield sites, frame, names or {}
        return
    is_wide = bounds.width > bounds.height
    in_order = sorted(sites, key=lambda site: site.x if is_wide else site.y)
    yield from _sheets(in_order[: len(sites) // 2])
    yield from _sheets(in_order[len(sites) // 2 :])


def _middlemost(sites: Sequence[Site]) -> Site:
    x = sum(site.x for site in sites) / len(sites)
    y = sum(site.y for site in sites) / len(sites)
    return min(sites, key=lambda site: (site.x - x) ** 2 + (site.y - y) ** 2)


def _figure(
    title: str,
    frame: Box,
    areas: Sequence[_Area],
    names: _NamesByWidth,
    legend: Sequence[tuple[str, str]],
) -> dict[str, Any]:
    """What the template needs of one map."""
    return {
        "title": title,
        "view": f"{frame.left:.1f} {frame.top:.1f} {frame.width:.1f} {frame.height:.1f}",
        "areas": areas,
        "names": [_lettering(names[width], width, _em(frame, width)) for width in names],
        "legend": legend,
    }


def _lettering(names: Sequence[SetName], width: int, em: float) -> dict[str, Any]:
    """Each line is centred on its x and y."""
    lines = []
    for name in names:
        x, middle = name.box.middle
        for number, line in enumerate(name.lines):
            y = middle + (number - (len(name.lines) - 1) / 2) * LINE_HEIGHT * em
            lines.append((round(x, 1), round(y, 1), line))
    return {
        "width": width,
        "size": round(em, 2),
        "lines": lines,
        "dots": [(round(name.site.x, 1), round(name.site.y, 1)) for name in names if name.is_aside],
        "radius": round(0.4 * DOT * em, 2),
    }
