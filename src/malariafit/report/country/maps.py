"""Maps, as SVG in the page, so that the browser draws the names in any script."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import Any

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


_LOW, _MODERATE, _HIGH = (STRATA[name] for name in ("low", "moderate", "high"))
RATES = Scale(
    (10, _LOW, _MODERATE, _HIGH),
    (
        *("under 10: very low", f"10 to {_LOW}: very low", f"{_LOW} to {_MODERATE}: low"),
        *(f"{_MODERATE} to {_HIGH}: moderate", f"{_HIGH} or more: high"),
    ),
    _WARM,
    lambda rate: f"{words.rounded(rate)} per 1,000",
)
CHANGES = Scale(
    (-0.3, -LEAST_CHANGE, LEAST_CHANGE, 0.3),
    (
        "fell by over 30%",
        "fell by 10 to 30%",
        "within 10%",
        "rose by 10 to 30%",
        "rose by over 30%",
    ),
    _DIVERGING,
    "{:+.0%}".format,
)
PREVALENCES = Scale(
    (0.01, 0.1, 0.2, 0.35),
    ("under 1%", "1 to 10%", "10 to 20%", "20 to 35%", "35% or more"),
    _WARM,
    words.percent,
)


def _map(title: str, scale: Scale, values: Mapping[str, float], atlas: Atlas) -> dict[str, Any]:
    fills = []
    for shape in atlas.shapes:
        value, name = values.get(shape.place, nan), shape.place or shape.label
        known = isfinite(value)
        colour = scale.colours[bisect_right(scale.edges, value)] if known else UNKNOWN
        fills.append((colour, f"{name}: {scale.show(value) if known else 'no figure'}"))
    legend = list(zip(scale.colours, scale.labels, strict=True))
    legend += [(UNKNOWN, "no figure")] * any(colour == UNKNOWN for colour, _ in fills)
    return {"title": title, "fills": fills, "legend": legend}


def maps(
    atlas: Atlas, entries: Sequence[Entry], prevalence: Mapping[str, Array], whose: str
) -> Block:
    """`prevalence` has bands by name, and none before any fit. `whose` says what it is of."""
    standings = {entry.place.name: entry.standing for entry in entries}
    rates = {name: each.cases_per_1000 for name, each in standings.items()}
    changes = {name: each.change for name, each in standings.items()}
    drawn = [
        _map("Reported cases per 1,000 people", RATES, rates, atlas),
        _map("Change on the year before", CHANGES, changes, atlas),
    ]
    if prevalence:
        medians = {name: band[0] for name, band in prevalence.items()}
        drawn.append(_map(f"Estimated prevalence {whose}", PREVALENCES, medians, atlas))
    alerted = {entry.place.name for entry in entries if entry.watch.alert.kind == EPIDEMIC}
    rows = {entry.place.name: entry.place.slug for entry in entries}
    shapes = [(s.outline, rows.get(s.place, ""), s.place in alerted) for s in atlas.shapes]
    caption = "The last year. Choose a place to go to its row."
    caption += " A black outline marks a likely epidemic." * bool(alerted)
    if prevalence:
        typical = words.interval(np.median(list(prevalence.values()), axis=0), words.percent)
        caption += " The map of prevalence shows middle estimates. With its 95% interval, a "
        caption += f"typical one is {typical}."
    size = {"width": atlas.width, "height": atlas.height}
    return Block("maps", caption, [size | {"shapes": shapes, "maps": drawn}])
