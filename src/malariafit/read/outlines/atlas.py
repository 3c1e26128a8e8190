"""The level of a boundaries file that has the places, with each outline given to its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import listed
from malariafit.read.outlines import labels
from malariafit.read.outlines.drawing import drawn
from malariafit.read.outlines.layer import Layer
from malariafit.read.outlines.loading import load_layers
from malariafit.read.outlines.tiers import is_same_ground, tiers
from malariafit.read.places.boundaries import Atlas, Shape
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity, Matches, match
from malariafit.read.settings import Boundaries


@dataclass(frozen=True)
class _Naming:
    """A layer with its names taken from one property. `listings` are by feature."""

    layer: Layer
    listings: list[Listing]
    matches: Matches

    @property
    def merit(self) -> tuple[int, float, int]:
        """The places that it has, then few features to each name, then few features in all."""
        features = len(self.listings)
        return len(self.matches.found), len(set(self.listings)) / features, -features


def read_boundaries(
    source: Boundaries,
    identities: Mapping[str, Identity],
    drawn_as: Mapping[str, str],
    root: Path,
) -> Atlas:
    """`drawn_as` has the place of the run that each of `identities` is, or is a part of. Of the
    file's levels and properties, those that match most places are used, unless `source` names one.
    """
    notes: list[str] = []
    layers = [tier for layer in load_layers(source, root, notes) for tier in tiers(layer)]
    keys = list(dict.fromkeys(key for layer in layers for key in labels.columns(layer)))
    if source.name and source.name not in keys:
        cause = f"no feature has a '{source.name}'"
        raise InputError(cause, suggestion(source.name, keys), source.path)
    namings = [naming for layer in layers for naming in _namings(layer, source.name, identities)]
    best = max(namings, key=lambda naming: naming.merit, default=None)
    places = list(dict.fromkeys(drawn_as.values()))
    if best is None or not best.matches.found:
        raise _no_match(layers[-1], source, places)
    place_of = {
        listing: drawn_as[name]
        for name, found in best.matches.found.items()
        for listing in found
        if name in drawn_as
    }
    best = _without_doubles(best, place_of)
    if len(layers) > 1:
        notes.append(f"Of {len(layers)} levels of boundaries, only the places' own is drawn.")
    drawing = drawn(best.layer, notes)
    names = _names(best)
    shapes = [
        Shape(label=name, place=place_of.get(listing, ""), outline=outline)
        for name, listing, outline in zip(names, best.listings, drawing.outlines, strict=True)
    ]
    notes = [*_unmatched(shapes, places), *best.matches.doubts, *notes]
    return Atlas(width=drawing.width, height=drawing.height, shapes=shapes, notes=notes)


def _namings(layer: Layer, key: str | None, places: Mapping[str, Identity]) -> Iterator[_Naming]:
    """One for each property that has any name like that of a place."""
    ours = [listing for place in places.values() for listing in place.listings]
    regions = frozenset(area for listing in ours for area in listing.areas)
    ours += [Listing(alias) for place in places.values() for alias in place.aliases]
    stems = {listing.stem for listing in ours}
    for name, values in labels.columns(layer).items():
        theirs = {Listing(value).stem for value in set(values)}
        if key in (None, name) and stems & theirs:
            listings = labels.listings(layer, name, regions)
            yield _Naming(layer, listings, match(places, list(dict.fromkeys(listings))))


def _no_match(layer: Layer, source: Boundaries, places: Sequence[str]) -> InputError:
    columns = labels.columns(layer)

    def distinct_names(values: list[str]) -> int:
        return sum(value[:1].isalpha() and not value[-1].isdecimal() for value in set(values))

    names = columns.get(source.name or "") or max(columns.values(), key=distinct_names, default=[])
    cause = f"none of its names, such as {listed(names, 3)}, is a place in the cases"
    mend = f"Those are {listed(places, 3)}. Give their level's boundaries, or use `same_place`."
    return InputError(cause, mend, source.path)


def _without_doubles(naming: _Naming, place_of: Mapping[Listing, str]) -> _Naming:
    """A region of one district would be drawn over it, as an outline with no place."""
    pairs = list(zip(naming.layer.features, naming.listings, strict=True))
    matched = [feature for feature, listing in pairs if listing in place_of]
    kept = [
        (feature, listing)
        for feature, listing in pairs
        if listing in place_of or not any(is_same_ground(feature, other) for other in matched)
    ]
    layer = replace(naming.layer, features=[feature for feature, _ in kept])
    return replace(naming, layer=layer, listings=[listing for _, listing in kept])


def _names(naming: _Naming) -> list[str]:
    """[feature]: its label, and its region too if it is a namesake."""
    first_with_label = {listing.label: listing for listing in reversed(naming.listings)}
    repeated = {one.label for one in naming.listings if one != first_with_label[one.label]}
    repeated |= {one.label for refused in naming.matches.refused.values() for one in refused}
    return [one.in_full if one.label in repeated else one.label for one in naming.listings]


def _unmatched(shapes: Sequence[Shape], places: Sequence[str]) -> list[str]:
    outlined = {shape.place for shape in shapes}
    spare = sorted({shape.label or "(no name)" for shape in shapes if not shape.place})
    unmatched = {
        "Places with no outline": [place for place in places if place not in outlined],
        "Outlines with no place": spare,
    }
    return [f"{what}: {', '.join(names)}." for what, names in unmatched.items() if names]
