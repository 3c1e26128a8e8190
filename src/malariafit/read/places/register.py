"""The places of the cases file: one name for each, whatever its spellings, and where each lies."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity
from malariafit.read.tables.names import Gazetteer, titled
from malariafit.read.tables.table import Table


def listings_of(table: Table) -> list[Listing]:
    """One for each of its places."""
    lineages = {label: table.lineage(label) for label in table.places}
    return [Listing(label, lineage.ancestors, lineage.name) for label, lineage in lineages.items()]


def identities(cases: Table, same_place: Mapping[str, Sequence[str]]) -> dict[str, Identity]:
    """By the name that the run gives each place."""
    gazetteer = Gazetteer(cases.places, same_place)
    preferred = set(map(w.key, same_place))
    spellings: dict[str, list[Listing]] = defaultdict(list)
    for listing in listings_of(cases):
        labels = gazetteer.find(listing.label) or [listing.label]
        name = min(labels, key=lambda label: (w.key(label) not in preferred, label))
        spellings[name].append(listing)
    places = {}
    for name, listings in _with_titles_joined(spellings, cases).items():
        keys = {w.key(listing.label) for listing in listings}
        aliases = [alias for listing in listings for alias in gazetteer.aliases(listing.label)]
        places[name] = Identity(
            listings=tuple(sorted(listings, key=lambda listing: listing.label != name)),
            aliases=tuple(dict.fromkeys(alias for alias in aliases if w.key(alias) not in keys)),
        )
    return places


def _with_titles_joined(
    spellings: dict[str, list[Listing]], cases: Table
) -> dict[str, list[Listing]]:
    """`Gulu` in one year's export is `Gulu District` in the next, if no period has both."""
    by_stem: dict[str, list[str]] = defaultdict(list)
    for name in spellings:
        by_stem[titled(name).stem].append(name)
    joined = dict(spellings)
    for stem, names in by_stem.items():
        listings = [listing for name in names for listing in spellings[name]]
        if not stem or len(names) == 1 or not _take_turns(listings, cases):
            continue
        first = min(names, key=lambda name: cases.places[name][0].period)
        joined = {name: joined[name] for name in joined if name == first or name not in names}
        joined[first] = listings
        cases.reading.note(f"These are read as one place, '{first}': {w.listed(names)}.")
    return joined


def _take_turns(listings: list[Listing], cases: Table) -> bool:
    """Whether they could be one place: of one size, in one region, and never there together."""
    sizes = {titled(listing.label).size for listing in listings} - {""}
    regions = {titled(listing.ancestors[0]).stem for listing in listings if listing.ancestors}
    periods = [row.period for listing in listings for row in cases.places[listing.label]]
    return len(sizes) <= 1 and len(regions) <= 1 and len(set(periods)) == len(periods)


def gazetteer_of(places: Mapping[str, Identity]) -> Gazetteer:
    """Finds a place by any name that the user may give it."""
    # Spellings that the file keeps apart, such as Wa and WA, must not become each other's names.
    other_names = {name: place.names for name, place in places.items() if place.names != (name,)}
    return Gazetteer(places, other_names)


def within_regions(
    places: Mapping[str, Identity], region_of: Mapping[str, str]
) -> dict[str, Identity]:
    """With each place's region among its ancestors, so that it tells namesakes apart too."""

    def within(listing: Listing, region: str) -> Listing:
        if not region or titled(region).stem in listing.areas:
            return listing
        return replace(listing, ancestors=(region, *listing.ancestors))

    return {
        name: replace(
            place,
            listings=tuple(within(listing, region_of.get(name, "")) for listing in place.listings),
        )
        for name, place in places.items()
    }
