"""A layer flattened for a map, as SVG paths."""

from typing import NamedTuple

import numpy as np
import shapely

from malariafit.arrays import Array
from malariafit.read.outlines.layer import Layer

# The longer side of a map. Points are rounded to whole units, which also thins an outline.
SIDE = 900


class Drawing(NamedTuple):
    width: int
    height: int
    outlines: list[str]  # an SVG path for each feature


def drawn(layer: Layer, notes: list[str]) -> Drawing:
    """An equirectangular map about the middle latitude. A file that is projected, and does not say
    how, is drawn as it is."""
    rings = [shapely.get_rings(shapely.get_parts(feature.area)) for feature in layer.features]
    areas = [[shapely.get_coordinates(ring) for ring in of_feature] for of_feature in rings]
    if layer.projection:
        areas = _in_degrees(areas, layer.projection, notes)
    return _flattened(areas)


def _in_degrees(areas: list[list[Array]], projection: str, notes: list[str]) -> list[list[Array]]:
    import pyproj

    try:
        system = pyproj.CRS(projection)
        # A map cannot show the shift between datums, so the file keeps its own.
        transformer = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)

        def unprojected(ring: Array) -> Array:
            return np.column_stack(transformer.transform(ring[:, 0], ring[:, 1], errcheck=True))

        return [list(map(unprojected, rings)) for rings in areas]
    except pyproj.exceptions.ProjError:
        notes.append("The projection of the boundaries is not understood: they are drawn as given.")
        return areas


def _flattened(areas: list[list[Array]]) -> Drawing:
    points = np.vstack([ring for rings in areas for ring in rings])
    longitude, latitude = points.T
    in_degrees = bool((np.abs(points) <= (360, 90)).all())
    crosses_date_line = in_degrees and np.ptp(longitude % 360) < np.ptp(longitude) - 1
    squeeze = np.cos(np.radians(latitude.min() + np.ptp(latitude) / 2)) if in_degrees else 1

    def projected(ring: Array) -> Array:
        east, north = ring.T
        if crosses_date_line:
            east = east % 360
        return np.column_stack([east * squeeze, -north])

    corner = projected(points).min(axis=0)
    size = np.ptp(projected(points), axis=0)
    scale = SIDE / (size.max() or 1)

    def outline(ring: Array) -> str:
        units = np.round((projected(ring) - corner) * scale).astype(int)
        steps = np.diff(units, axis=0)
        moves = " ".join(f"{x} {y}" for x, y in steps[steps.any(axis=1)].tolist())
        return f"M{units[0, 0]} {units[0, 1]}l{moves}z" if moves else ""

    width, height = np.ceil(size * scale).astype(int).tolist()
    return Drawing(width, height, outlines=["".join(map(outline, rings)) for rings in areas])
