"""Headings that name a place, such as `Confirmed cases Balaka`, split into place and measure."""

import re
from collections import Counter
from os.path import commonprefix
from typing import NamedTuple

from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

# These begin many a place's name, so sharing one does not make it part of the indicator's.
_PLACE_PREFIXES = frozenset(
    ("upper", "lower", "north", "south", "east", "west", "greater", "new", "st", "san", "santa")
)
_WORD_BREAK = re.compile(r"[ _]+(?:- )?")


class PlacedHeading(NamedTuple):
    place: str
    measure: str


def split_pairs(frame: Frame, columns: list[int], wanted: str) -> dict[int, PlacedHeading]:
    """From headings in two parts, such as `Balaka|cases`, whichever comes first."""
    firsts = {}
    lasts = {}
    for n in columns:
        first, bar, last = frame.names[n].rpartition("|")
        if bar:
            firsts[n] = first.strip()
            lasts[n] = last.strip()

    def likeness_to_measures(parts: dict[int, str]) -> tuple[int, int]:
        measures = sum(map(w.names_measure, parts.values()))
        return measures, sum(w.fold(part) == w.fold(wanted) for part in parts.values())

    if likeness_to_measures(firsts) > likeness_to_measures(lasts):
        return {n: PlacedHeading(place=lasts[n], measure=firsts[n]) for n in firsts}
    return {n: PlacedHeading(place=firsts[n], measure=lasts[n]) for n in firsts}


def split_words(frame: Frame, columns: list[int], wanted: str) -> dict[int, PlacedHeading]:
    """From headings such as `Confirmed cases Balaka`, or else `Balaka cases`."""
    for measure_first in (True, False):
        split = _split_at_one_end(frame, columns, wanted, measure_first=measure_first)
        places = {heading.place for heading in split.values()}
        plausible = [place for place in places if not w.names_measure(place) and not is_part(place)]
        if len(places) > 1 and len(plausible) >= 0.9 * len(places):
            return split
    return {}


def _split_at_one_end(
    frame: Frame, columns: list[int], wanted: str, *, measure_first: bool
) -> dict[int, PlacedHeading]:
    """The measure is the words of `wanted`, else those that all headings share, else one word."""
    # Words are listed from the measure's end of the heading.
    direction = 1 if measure_first else -1
    words_of = {n: _WORD_BREAK.split(frame.names[n])[::direction] for n in columns}
    wanted_words = _WORD_BREAK.split(w.fold(wanted))[::direction]
    shared = list(commonprefix(list(words_of.values()))) if len(columns) > 1 else []
    while shared and not w.names_measure(shared[-1]):
        if measure_first and w.key(shared[-1]) not in _PLACE_PREFIXES:
            break
        shared.pop()
    share_a_measure = w.names_measure(" ".join(shared))
    split = {}
    for n, words in words_of.items():
        if share_a_measure:
            length = len(shared)
        elif w.names_measure(words[0]):
            length = 1
        else:
            length = 0
        starts_as_wanted = list(map(w.fold, words[: len(wanted_words)])) == wanted_words
        if starts_as_wanted and length < len(wanted_words) < len(words):
            length = len(wanted_words)
        if 0 < length < len(words):
            split[n] = PlacedHeading(
                place=" ".join(words[length:][::direction]),
                measure=" ".join(words[:length][::direction]),
            )
    return split


def is_part(label: str) -> bool:
    """Whether `label` is an age group, sex or species, and so not a place."""
    pattern = r"[<>]|\b(u5|under|over|years?|yrs?|ans|(fe)?males?|p ?[fv]|falciparum|vivax|mm)\b"
    return bool(re.search(pattern, w.fold(label)))


def kept_apart(places: dict[int, str], reading: Reading) -> dict[int, str | None]:
    """The place of each column, with a number added to any name that repeats."""
    uses: Counter[str] = Counter()
    taken = set(map(w.fold, places.values()))
    apart: dict[int, str | None] = {}
    for column, name in places.items():
        uses[w.fold(name)] += 1
        number = uses[w.fold(name)]
        if number > 1:
            while w.fold(f"{name} ({number})") in taken:
                number += 1
            name = f"{name} ({number})"
            taken.add(w.fold(name))
        apart[column] = name
    if repeated := [name for name in places.values() if uses[w.fold(name)] > 1]:
        reading.note(
            f"Columns with the same name are kept apart by a number, as in '{repeated[0]} (2)': "
            f"{w.listed(repeated)}."
        )
    return apart
