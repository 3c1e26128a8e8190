"""A place as one file lists it, and whether two files put it in the same region."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from malariafit.read.tables.names import titled

_BRACKETED = re.compile(r"(.*\S) ?\(([^()]+)\)")
Areas = frozenset[str]


@dataclass(frozen=True)
class Listing:
    """`ancestors` are the areas that the file puts it in, from the nearest. `plain_name` is the
    label without what the reader added to keep namesakes apart. `code` tells apart the places of a
    file that nothing else does."""

    label: str
    ancestors: tuple[str, ...] = ()
    plain_name: str = ""
    code: str = ""

    @cached_property
    def areas(self) -> Areas:
        """The stems of its ancestors' names."""
        return frozenset(titled(name).stem for name in self.ancestors)

    @cached_property
    def _parts(self) -> tuple[str, str]:
        text = self.plain_name or self.label
        bracketed = _BRACKETED.fullmatch(text)
        # In `Gulu (District)` the brackets hold a title.
        if not bracketed or titled(text).stem == titled(bracketed[1]).stem:
            return text, ""
        return bracketed[1], bracketed[2]

    @property
    def name(self) -> str:
        """`Central`, of `Central (North)`."""
        return self._parts[0]

    @property
    def qualifiers(self) -> Areas:
        """The stem of `North`, of `Central (North)`. Most labels have none."""
        bracket = self._parts[1]
        return frozenset([titled(bracket).stem] if bracket else [])

    @property
    def stem(self) -> str:
        """Its name without any title, such as District, as a key."""
        return titled(self.name).stem

    @property
    def size(self) -> str:
        """What its title says of it: `wide`, `local` or nothing."""
        return titled(self.name).size

    @property
    def in_full(self) -> str:
        """Its label, with its region in brackets if it has one."""
        if self.label != self.name or not self.ancestors:
            return self.label
        return f"{self.label} ({self.ancestors[0]})"


class Accord(IntEnum):
    """What the regions of two listings say of their being one place, from worst to best."""

    CONFLICT = 0
    UNEXPLAINED = 1  # they differ, but the files may well name or draw their regions differently
    SILENT = 2
    IN_COMPANY = 3  # they differ, as they do for other places too
    SAME = 4


class Concordance:
    """How the regions of two files correspond, learnt from the names that each file has once.

    Two files can differ in their regions with no namesake in sight: one is in French, or is from
    before a region was divided. Then several places differ in the same way.
    """

    def __init__(self, ours: Sequence[Listing], theirs: Sequence[Listing]):
        self._our_areas = {area for listing in ours for area in listing.areas}
        self._their_areas = {area for listing in theirs for area in listing.areas}
        their_singles = _singles(theirs)
        self._counterparts: dict[Areas, dict[str, Areas]] = defaultdict(dict)  # by each stem
        for stem, listing in _singles(ours).items():
            if stem in their_singles:
                self._counterparts[listing.areas][stem] = their_singles[stem].areas

    def accord(self, ours: Listing, theirs: Listing) -> Accord:
        """Of two listings whose names are alike."""
        stem = ours.stem
        only_ours = ours.areas - theirs.areas
        only_theirs = theirs.areas - ours.areas
        # A capital is often a region of its own in one file, and part of another in the next.
        if not only_ours - {stem} or not only_theirs - {stem}:
            return Accord.SAME if ours.areas & theirs.areas else Accord.SILENT
        neighbours = self._counterparts[ours.areas]
        where_neighbours_are = [areas for name, areas in neighbours.items() if name != stem]
        if theirs.areas in where_neighbours_are:
            return Accord.IN_COMPANY
        both_have_the_region = only_ours & self._their_areas or only_theirs & self._our_areas
        neighbours_agree = len(where_neighbours_are) > 1 and len(set(where_neighbours_are)) == 1
        if both_have_the_region or (neighbours_agree and all(where_neighbours_are)):
            return Accord.CONFLICT
        return Accord.UNEXPLAINED


def _singles(listings: Sequence[Listing]) -> dict[str, Listing]:
    """Those with no namesake, by their stems."""
    uses = Counter(listing.stem for listing in listings)
    return {listing.stem: listing for listing in listings if uses[listing.stem] == 1}
