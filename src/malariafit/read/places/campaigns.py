"""Each place's campaigns: its own rows, its region's, and those for `all`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from malariafit.read.campaign import Campaign
from malariafit.read.cells import words as w
from malariafit.read.cells.campaign_words import is_bare_brand
from malariafit.read.formats.loading import load
from malariafit.read.places.areas import WHOLE_COUNTRY_WORDS, Reach, strangers, within
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity, match
from malariafit.read.reading import Reading
from malariafit.read.tables.campaigns import CampaignRow, campaign_rows
from malariafit.read.tables.names import titled


def read_campaigns(
    readings: Sequence[Reading], places: Mapping[str, Identity]
) -> dict[str, tuple[Campaign, ...]]:
    """For each of `places` that had any, in order of time. There is a reading for each file."""
    ranked: dict[str, list[tuple[int, Campaign]]] = defaultdict(list)
    for reading in readings:
        rows = campaign_rows(load(reading), reading)
        _note_products([row.campaign for row in rows], reading)
        listed = _listed(rows, places)
        reach = _reach(list(dict.fromkeys(listing for listing, _ in listed)), places, reading)
        for listing, campaign in listed:
            for name, level in reach.get(listing, {}).items():
                ranked[name].append((level, campaign))
    return {name: _nearest(ranked[name]) for name in places if name in ranked}


def in_order(campaigns: Iterable[Campaign]) -> tuple[Campaign, ...]:
    """By date, with the first of any that repeat a date, an intervention and a product."""
    distinct: dict[tuple[str, ...], Campaign] = {}
    for campaign in campaigns:
        distinct.setdefault((campaign.start, campaign.measure, campaign.product_key), campaign)
    return tuple(distinct[key] for key in sorted(distinct))


def _nearest(ranked: Sequence[tuple[int, Campaign]]) -> tuple[Campaign, ...]:
    """A place's own row replaces its region's for the same intervention at the same time."""

    def is_replaced(level: int, campaign: Campaign) -> bool:
        return any(
            nearer < level
            and other.measure == campaign.measure
            and other.start <= campaign.end
            and campaign.start <= other.end
            for nearer, other in ranked
        )

    return in_order(campaign for level, campaign in ranked if not is_replaced(level, campaign))


def _listed(
    rows: Sequence[CampaignRow], places: Mapping[str, Identity]
) -> list[tuple[Listing, Campaign]]:
    """With one spelling for each name, and `Gulu, Lira` as two places."""
    known = {titled(n).stem for place in places.values() for n in (*place.names, *place.ancestors)}
    spellings: dict[tuple[str, ...], Listing] = {}
    listed = []
    for (label, *areas), campaign in rows:
        if areas and WHOLE_COUNTRY_WORDS.fullmatch(w.key(label)):
            label, *areas = areas
        parts = [part for part in re.split(r"\s*[,;]\s*", label) if part]
        if titled(label).stem in known or not any(titled(part).stem in known for part in parts):
            parts = [label]
        for part in parts:
            spelling = (part if part in places else w.fold(part), *map(w.fold, areas))
            listed.append((spellings.setdefault(spelling, Listing(part, tuple(areas))), campaign))
    return listed


def _reach(
    listings: Sequence[Listing], places: Mapping[str, Identity], reading: Reading
) -> dict[Listing, Reach]:
    """The places that each listing stands for. Those that stand for none are left out."""
    reach: dict[Listing, Reach] = defaultdict(dict)
    spare = list(listings)
    # A match gives a place one listing, and a table that was typed by hand can have several.
    while spare:
        matches = match(places, spare)
        for note in (*matches.notes, *matches.doubts):
            reading.note(note)
        for name, found in matches.found.items():
            for listing in found:
                reach[listing][name] = 0
        for listing in spare:
            if listing not in reach and (inside := within(listing, places)):
                reach[listing] = inside
        spare = [listing for listing in spare if listing not in reach]
        if not matches.found:
            break
    if not reach:
        cause = "none of its names is a place in the cases or a region of one"
        mend = "If they are regions, give a table of `regions` too."
        raise reading.error(cause, f"{strangers(spare[:2], places)} {mend}")
    if spare:
        reading.note(
            "Some campaigns are left out, as their place is not in the cases. "
            f"{strangers(spare, places)} `same_place` joins two names for one place."
        )
    return reach


def _note_products(campaigns: Sequence[Campaign], reading: Reading) -> None:
    if brands := [c.product_as_written for c in campaigns if is_bare_brand(c.product_as_written)]:
        reading.note(
            f"Taken as nets with a pyrethroid only: {w.listed(brands)}. If they were not, write "
            "the name in full, as in Interceptor G2 or PermaNet 3.0."
        )
    if lacking := [campaign.label for campaign in campaigns if campaign.model_lacks_it]:
        reading.note(
            f"The model lacks {w.listed(lacking, 12)}. What followed them is still reviewed."
        )
