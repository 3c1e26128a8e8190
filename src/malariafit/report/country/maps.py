"""Maps, as SVG in the page, so that the browser draws the names in any script."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from malariafit.analyse.country.alerts import EPIDEMIC
from malariafit.analyse.country.overview import Entry
from malariafit.analyse.country.standing import LEAST_CHANGE, STRATA
from malariafit.arrays import Array
from malariafit.read.places.boundaries import Atlas
from malariafit.report import words
from malariafit.report.blocks import Block

UNKNOWN = "#bdbdbd"
# From ColorBrewer, and legible under the common kinds of colour blindness.
_WARM = ("#ffffb2", "#fecc5c", "#fd8d3c", "#f03b20", "#bd0026")
_DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")


@dataclass(frozen=True)
class Scale:
    edges: Sequence[float]
    labels: Sequence[str]  # one more than the edges
    colours: Sequence[str]
    show: Callable[[float], str]


class _MapArea(NamedTuple):
    outline: str
    slug: str  # of its place, or nothing
    epidemic: bool


_LOW, _MODERATE, _HIGH = STRATA["low"], STRATA["moderate"], STRATA["high"]
RATES = Scale(
    edges=(10, _LOW, _MODERATE, _HIGH),
    labels=(
        "under 10: very low",
        f"10 to {_LOW}: very low",
        f"{_LOW} to {_MODERATE}: low",
        f"{_MODERATE} to {_HIGH}: moderate",
        f"{_HIGH} or more: high",
    ),
    colours=_WARM,
    show=lambda rate: f"{words.rounded(rate)} per 1,000",
)
CHANGES = Scale(
    edges=(-0.3, -LEAST_CHANGE, LEAST_CHANGE, 0.3),
    labels=(
        "fell by over 30%",
        "fell by 10 to 30%",
        "within 10%",
        "rose by 10 to 30%",
        "rose by over 30%",
    ),
    colours=_DIVERGING,
    show="{:+.0%}".format,
)
PREVALENCES = Scale(
    edges=(0.01, 0.1, 0.2, 0.35),
    labels=("under 1%", "1 to 10%", "10 to 20%", "20 to 35%", "35% or more"),
    colours=_WARM,
    show=words.percent,
)


def _map(title: str, scale: Scale, values: Mapping[str, float], atlas: Atlas) -> dict[str, Any]:
    fills = []
    for shape in atlas.shapes:
        name = shape.place or shape.label
        value = values.get(shape.place, nan)
        if isfinite(value):
            colour = scale.colours[bisect_right(scale.edges, value)]
            fills.append((colour, f"{name}: {scale.show(value)}"))
        else:
            fills.append((UNKNOWN, f"{name}: no figure"))
    legend = list(zip(scale.colours, scale.labels, strict=True))
    if any(colour == UNKNOWN for colour, _ in fills):
        legend.append((UNKNOWN, "no figure"))
    return {"title": title, "fills": fills, "legend": legend}


def maps(
    atlas: Atlas, entries: Sequence[Entry], prevalence: Mapping[str, Array], whose: str
) -> Block:
    """`prevalence` has bands by name, and none before any fit. `whose` says what it is of."""
    rates = {entry.place.name: entry.standing.cases_per_1000 for entry in entries}
    changes = {entry.place.name: entry.standing.change for entry in entries}
    drawn = [
        _map("Reported cases per 1,000 people", RATES, rates, atlas),
        _map("Change on the year before", CHANGES, changes, atlas),
    ]
    epidemics = {entry.place.name for entry in entries if entry.watch.alert.kind == EPIDEMIC}
    slugs = {entry.place.name: entry.place.slug for entry in entries}
    shapes = [
        _MapArea(shape.outline, slug=slugs.get(shape.place, ""), epidemic=shape.place in epidemics)
        for shape in atlas.shapes
    ]
    caption = "The last year. Choose a place to go to its row."
    if epidemics:
        caption += " A black outline marks an alert of an epidemic."
    if prevalence:
        medians = {name: median for name, (median, _, _) in prevalence.items()}
        drawn.append(_map(f"Estimated prevalence {whose}", PREVALENCES, medians, atlas))
        typical = words.interval(np.median(list(prevalence.values()), axis=0), words.percent)
        caption += " The map of prevalence shows middle estimates. With its 95% interval, a "
        caption += f"typical one is {typical}."
    content = {"width": atlas.width, "height": atlas.height, "shapes": shapes, "maps": drawn}
    return Block("maps", text=caption, items=[content])
