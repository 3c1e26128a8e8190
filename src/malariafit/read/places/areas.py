"""The places that a name stands for: one place, a region's, or all of them."""

import re
from collections.abc import Mapping, Sequence

from malariafit.read.cells import words as w
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import EVERYWHERE, Identity, match
from malariafit.read.tables.names import Gazetteer, titled

NAMED_STRANGERS = 5
WHOLE_COUNTRY_WORDS = re.compile(
    rf"{'|'.join(EVERYWHERE)}|all(districts|regions|places|locations)|(nation|country)wide|"
    r"wholecountry|everywhere|nationale|nacional|toutes|toutlepays"
)
# For each place, how many levels above it a name stands: 0 is the place itself.
Reach = dict[str, int]


def reach_of(listing: Listing, places: Mapping[str, Identity]) -> Reach:
    """Empty if it is neither a place nor an area."""
    return dict.fromkeys(match(places, [listing]).found, 0) or within(listing, places)


def within(listing: Listing, places: Mapping[str, Identity]) -> Reach:
    """The places of a region, or of the country."""
    stem = titled(listing.label).stem
    areas = {name: [titled(a).stem for a in place.ancestors] for name, place in places.items()}
    inside = {name: 1 + stems.index(stem) for name, stems in areas.items() if stem in stems}
    if not inside and WHOLE_COUNTRY_WORDS.fullmatch(stem):
        return {name: 1 + len(stems) for name, stems in areas.items()}
    return inside


def strangers(listings: Sequence[Listing], places: Mapping[str, Identity]) -> str:
    """Sentences that name them, each with the nearest name that is known."""
    areas = [area for place in places.values() for area in place.ancestors]
    gazetteer = Gazetteer(dict.fromkeys([*places, *areas]), same_place={})
    sentences = [
        f"'{listing.in_full[:80]}': {gazetteer.nearest(listing.label)}"
        for listing in listings[:NAMED_STRANGERS]
    ]
    if others := [listing.in_full for listing in listings[NAMED_STRANGERS:]]:
        sentences.append(f"Also {w.listed(others, 20)}.")
    return " ".join(sentences)
