"""Names set on a map so that none overlaps another.

They are set one at a time, each in the first of a few positions that is free. Text is measured
generously for Arial, which the page asks for, so no browser has to be consulted.
"""

import textwrap
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from malariafit.report.country.map_sites import Box, Site

# In ems.
LINE_HEIGHT, GAP, DOT = 1.15, 0.3, 0.5
LINE_CHARACTERS = 13
# A name stands on a place with this much room, in ems. It would hide a smaller one.
LEAST_ROOM = 0.7
TRIES = 6  # each begins with the name that found no room in the one before
# Of a dot, where a name may stand.
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1))
_CORNERS = ((1, -1), (-1, -1), (1, 1), (-1, 1))


@dataclass(frozen=True)
class SetName:
    site: Site
    lines: tuple[str, ...]
    box: Box
    is_aside: bool  # whether it stands beside a dot on its place, and not on the place itself


class _Text(NamedTuple):
    lines: tuple[str, ...]
    width: float  # in ems, with the gap to the next name
    height: float


def every_name(sites: Sequence[Site], frame: Box, em: float) -> list[SetName] | None:
    """None if they do not all fit. `em` is the size of the type, in the atlas's units."""
    # Those with least room of their own have most need to choose first.
    in_turn = sorted(sites, key=lambda site: site.room)
    for _ in range(TRIES):
        sheet = _Sheet(sites, frame, em)
        for site in in_turn:
            if not sheet.set_name(site, sides=_SIDES + _CORNERS):
                in_turn = [site, *(other for other in in_turn if other is not site)]
                break
        else:
            return sheet.names
    return None


def some_names(
    sites: Sequence[Site], frame: Box, em: float, notable: Sequence[str]
) -> list[SetName]:
    """The `notable` places' in their order, as far as they fit. Then any that fit on their own
    ground, as more would hide the map."""
    by_place = {site.place: site for site in sites}
    sheet = _Sheet(sites, frame, em)
    for place in dict.fromkeys([*notable, *by_place]):
        if place in by_place:
            # Among places with no name, one at a dot's corner would be taken for another's.
            sheet.set_name(by_place[place], sides=_SIDES if place in notable else ())
    return sheet.names


class _Sheet:
    """One map at one size, as it fills with names."""

    def __init__(self, sites: Collection[Site], frame: Box, em: float):
        self.names: list[SetName] = []
        self._frame = frame
        self._em = em
        self._dots = {site.place: Box.about(site.x, site.y, DOT * em, DOT * em) for site in sites}
        self._taken: list[Box] = []

    def set_name(self, site: Site, sides: Sequence[tuple[int, int]]) -> bool:
        """Whether there was room for it, on its place or else on one of these `sides` of a dot."""
        dot = self._dots[site.place]
        if not self._is_free(dot):
            return False
        options = [*self._on_its_ground(site), *self._aside(site, sides)]
        free = [name for name in options if self._is_free(name.box)]
        chosen = next((name for name in free if not self._covers_another(name)), None)
        if chosen is None:
            # With a dot, it cannot be taken for the name of the place that it covers.
            chosen = next((name for name in free if name.is_aside), None)
        if chosen is None:
            return False
        self.names.append(chosen)
        self._taken += [chosen.box, dot]
        return True

    def _on_its_ground(self, site: Site) -> Iterator[SetName]:
        if site.room < LEAST_ROOM * self._em:
            return
        text = _measured(site.name)
        for shift in (0, -site.room / 2, site.room / 2):
            box = Box.about(site.x, site.y + shift, text.width * self._em, text.height * self._em)
            yield SetName(site, text.lines, box, is_aside=False)

    def _aside(self, site: Site, sides: Sequence[tuple[int, int]]) -> Iterator[SetName]:
        text = _measured(site.name)
        for across, down in sides:
            x = site.x + across * self._em * (text.width + DOT) / 2
            y = site.y + down * self._em * (text.height + DOT) / 2
            box = Box.about(x, y, text.width * self._em, text.height * self._em)
            yield SetName(site, text.lines, box, is_aside=True)

    def _is_free(self, box: Box) -> bool:
        return self._frame.holds(box) and not any(map(box.meets, self._taken))

    def _covers_another(self, name: SetName) -> bool:
        others = (dot for place, dot in self._dots.items() if place != name.site.place)
        return any(map(name.box.meets, others))


@cache
def _measured(name: str) -> _Text:
    lines = tuple(textwrap.wrap(name, LINE_CHARACTERS, break_long_words=False))
    width = max(sum(map(_width, unicodedata.normalize("NFD", line))) for line in lines)
    return _Text(lines, width + GAP, LINE_HEIGHT * len(lines) + GAP / 2)


def _width(character: str) -> float:
    """In ems. Other scripts, which some other font will set, are given a square each."""
    if unicodedata.combining(character):
        return 0
    if not character.isascii() or character in "mwMW@%":
        return 1
    if character in "fijlrtI .,'-()/":
        return 0.33
    return 0.56 if character.islower() or character.isdigit() else 0.78
