"""Where each place lies on a map, and the name that it goes by there."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import polylabel

from malariafit.arrays import Array
from malariafit.read.places.boundaries import Atlas


class Box(NamedTuple):
    """In the atlas's units, with y running down."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def about(cls, x: float, y: float, width: float, height: float) -> "Box":
        """With its middle at `x` and `y`."""
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        """From left to right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """From top to bottom."""
        return self.bottom - self.top

    @property
    def middle(self) -> tuple[float, float]:
        """Its x and y."""
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def meets(self, other: "Box") -> bool:
        """Whether they overlap."""
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        """Whether the other is wholly inside."""
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


@dataclass(frozen=True)
class Site:
    place: str
    name: str  # without a word that most places have, such as District
    x: float  # of a point well inside it
    y: float
    room: float  # from that point to its edge
    bounds: Box


def sites_of(atlas: Atlas) -> list[Site]:
    """One for each place that has an outline, on its largest piece of land. The roomiest is
    first."""
    outlines: dict[str, str] = {}
    for shape in atlas.shapes:
        if shape.place and shape.outline:
            outlines[shape.place] = outlines.get(shape.place, "") + shape.outline
    sites = []
    for place, name in zip(outlines, short_names(list(outlines)), strict=True):
        x, y, room = _heart(outlines[place])
        sites.append(Site(place, name, x, y, room, bounds_of(outlines[place])))
    return sorted(sites, key=lambda site: -site.room)


def short_names(names: Sequence[str]) -> list[str]:
    """Without a first or last word that most of them have, unless two would then be the same."""
    split = [name.split() for name in names]
    for end, rest in ((-1, slice(-1)), (0, slice(1, None))):
        counts = Counter(parts[end] for parts in split if len(parts) > 1)
        shared = [word for word, count in counts.items() if count > max(len(names) / 2, 2)]
        cut = [parts[rest] if len(parts) > 1 and parts[end] in shared else parts for parts in split]
        if len(set(map(tuple, cut))) == len(names):
            split = cut
    return [" ".join(parts) for parts in split]


@cache
def bounds_of(outline: str) -> Box:
    """Of an SVG path that is not empty."""
    points = np.vstack(_rings(outline))
    return Box(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def _rings(outline: str) -> list[Array]:
    """Each is [point, 2]. `read.outlines.drawing` writes a first point, and then steps."""
    rings = []
    for ring in outline.split("M")[1:]:
        steps = np.array(re.findall(r"-?\d+", ring), dtype=float).reshape(-1, 2)
        rings.append(steps.cumsum(axis=0))
    return rings


@cache
def _heart(outline: str) -> tuple[float, float, float]:
    """A point, and its distance from the edge. It is the centroid, unless that is in a hole or a
    bay, or has much less room than the point that is furthest from any edge."""
    rings = _rings(outline)
    land = shapely.Polygon()
    for ring in rings:
        if len(ring) > 3:
            # A ring within another is a hole. Rounding may have made one cross itself.
            land = land.symmetric_difference(shapely.Polygon(ring).buffer(0))
    if land.is_empty:
        x, y = rings[0].mean(axis=0).tolist()
        return x, y, 0.0
    piece = max(shapely.get_parts(land), key=lambda part: part.area)
    point = polylabel(piece, tolerance=1)
    edge = piece.boundary
    centroid = piece.centroid
    if piece.contains(centroid) and edge.distance(centroid) > 0.8 * edge.distance(point):
        point = centroid
    return point.x, point.y, edge.distance(point)
