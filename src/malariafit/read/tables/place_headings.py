"""Headings that name a place, such as `Confirmed cases Balaka`, split into place and measure."""

import re
from collections import Counter
from os.path import commonprefix

from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

# These begin many a place's name, so sharing one does not make it part of the indicator's.
_PLACE_PREFIXES = frozenset(
    ("upper", "lower", "north", "south", "east", "west", "greater", "new", "st", "san", "santa")
)


def split_pairs(frame: Frame, columns: list[int], wanted: str) -> dict[int, tuple[str, str]]:
    """(place, measure) of each column, from headings in two parts."""
    pairs = {n: [part.strip() for part in frame.names[n].rsplit("|", 1)] for n in columns}
    pairs = {n: pair for n, pair in pairs.items() if len(pair) == 2}

    def measure_like(side: int) -> tuple[int, int]:
        parts = [pair[side] for pair in pairs.values()]
        return sum(map(w.names_measure, parts)), sum(w.fold(p) == w.fold(wanted) for p in parts)

    side = 0 if measure_like(0) > measure_like(1) else 1
    return {n: (pair[1 - side], pair[side]) for n, pair in pairs.items()}


def split_words(frame: Frame, columns: list[int], wanted: str) -> dict[int, tuple[str, str]]:
    """(place, measure) of each column, from headings such as `Confirmed cases Balaka`."""
    parts = {n: re.split(r"[ _]+(?:- )?", frame.names[n]) for n in columns}
    for step in (1, -1):
        ordered = {n: words[::step] for n, words in parts.items()}
        shared = list(commonprefix(list(ordered.values()))) if len(columns) > 1 else []
        while (
            shared
            and (w.key(shared[-1]) in _PLACE_PREFIXES or step < 0)
            and not w.names_measure(shared[-1])
        ):
            shared.pop()
        asked = re.split(r"[ _]+(?:- )?", w.fold(wanted))[::step]
        found = {}
        for n, words in ordered.items():
            if w.names_measure(" ".join(shared)):
                size = len(shared)
            else:
                size = int(w.names_measure(words[0]))
            if len(asked) > size and [w.fold(word) for word in words[: len(asked)]] == asked:
                size = len(asked) if len(asked) < len(words) else size
            if 0 < size < len(words):
                found[n] = (" ".join(words[size:][::step]), " ".join(words[:size][::step]))
        places = {place for place, _ in found.values()}
        placelike = [p for p in places if not w.names_measure(p) and not is_part(p)]
        if len(places) > 1 and len(placelike) >= 0.9 * len(places):
            return found
    return {}


def is_part(label: str) -> bool:
    """Whether `label` is an age group, sex or species, and so not a place."""
    pattern = r"[<>]|\b(u5|under|over|years?|yrs?|ans|(fe)?males?|p ?[fv]|falciparum|vivax|mm)\b"
    return bool(re.search(pattern, w.fold(label)))


def kept_apart(places: dict[int, str], reading: Reading) -> dict[int, str | None]:
    """The place of each column, with a number added to any name that repeats."""
    seen: Counter[str] = Counter()
    taken = set(map(w.fold, places.values()))
    apart: dict[int, str | None] = {}
    for column, name in places.items():
        seen[w.fold(name)] += 1
        number = seen[w.fold(name)]
        while number > 1 and w.fold(f"{name} ({number})") in taken:
            number += 1
        apart[column] = name if number == 1 else f"{name} ({number})"
        taken.add(w.fold(f"{name} ({number})") if number > 1 else "")
    if repeated := [name for name in places.values() if seen[w.fold(name)] > 1]:
        reading.note(
            f"Columns with the same name are kept apart by a number, as in '{repeated[0]} (2)': "
            f"{w.listed(repeated)}."
        )
    return apart
