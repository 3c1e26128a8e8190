"""Place names: one spelling for each within a file, and the same place found in another file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_MARKED = re.compile(r"(.*?[^\W\d¹²³⁰⁴-⁹]\)?)([1-9](?:, ?[1-9])*| ?[*†‡§¹²³⁴-⁹][*†‡§¹²³⁰⁴-⁹,]*)")
_WORDY = re.compile(r"(?:[^\W\d_][^\W\d_A-Z]*[- '’,.()]+)*[^\W\d_](?:[^\W\d_A-Z]{2,}|[a-z]*\))")
_NUMBERED = ("sector", "cluster", "block", "camp", "group", "unit", "division", "town", "loc")


def place_names(
    frame: Frame, column: int, periods: Sequence[Period], reading: Reading
) -> list[str | None]:
    """The place of each row, or None for a row of totals."""
    cells = frame.cells(column)
    if "" in cells:
        cause = f"the place is blank (column '{frame.names[column]}')"
        raise reading.error(
            cause, "Name the place, or remove the row.", frame.rows[cells.index("")][0]
        )
    chosen = _one_spelling(cells, periods, reading)
    names = _namesakes_apart([chosen[cell] for cell in cells], frame, column, periods, reading)
    distinct = set(names)
    known = set(map(w.key, distinct))
    if any("total" in w.words(name) for name in distinct):
        wider = (n for n, key in enumerate(frame.keys) if w.names_place(key))
        known |= {w.key(cell) for n in wider for cell in set(frame.cells(n))}
    totals = {
        name
        for name in distinct
        if w.key(name) in w.TOTAL
        or not {"total", "subtotal"}.isdisjoint(w.words(name))
        and re.sub("(sub)?total", "", w.key(name)) in known
    }
    if not totals or len(totals) == len(distinct):
        return list(names)
    reading.note(f"Left out the rows of totals: {w.listed(sorted(totals))}.")
    return [None if name in totals else name for name in names]


def unmarked(name: str) -> str:
    """A name without what may be a footnote's mark. Zone1 and a code keep their digits."""
    found = _MARKED.fullmatch(name)
    numbered = found and found[2][0].isascii() and found[2][0].isdecimal()
    if not found or numbered and not _WORDY.fullmatch(found[1]):
        return name
    last = w.words(found[1])[-1:]
    return (
        name
        if numbered and (not last or w.names_place(last[0]) or last[0] in _NUMBERED)
        else found[1]
    )


def _one_spelling(cells: list[str], periods: Sequence[Period], reading: Reading) -> dict[str, str]:
    """The name to use for each cell."""
    # The DHS Program indents a region's subdivisions with pairs of dots.
    chosen = {cell: re.sub(r"^(?:\.\.)+(?=\w)", "", cell) for cell in dict.fromkeys(cells)}
    alike: dict[str, list[str]] = defaultdict(list)
    for cell, name in chosen.items():
        alike[w.fold(unmarked(name)).replace(" ", "")].append(cell)
    covered: dict[str, set[Period]] = {c: set() for own in alike.values() if own[1:] for c in own}
    for cell, period in zip(cells, periods, strict=True) if covered else ():
        if cell in covered:
            covered[cell].add(period)
    marked = []
    for own in alike.values():
        # Wards 1 and 2 of one town have counts for the same periods.
        if len(own) == 1 or sum(len(covered[c]) for c in own) == len(
            set().union(*map(covered.__getitem__, own))
        ):
            marked += [cell for cell in own if unmarked(chosen[cell]) != chosen[cell]]
            chosen |= {cell: unmarked(chosen[cell]) for cell in own}
        usual = max(own, key=lambda cell: len(covered.get(cell, ())))
        for cell in (c for c in own if chosen[c] != chosen[usual]):
            if w.fold(chosen[cell]).replace(" ", "") != w.fold(chosen[usual]).replace(" ", ""):
                continue
            if 2 * len(covered[cell] & covered[usual]) > max(2, len(covered[usual])):
                reading.note(f"'{cell}' and '{usual}' each have their own series: kept apart.")
            else:
                reading.note(f"'{cell}' is read as '{chosen[usual]}'.")
                chosen[cell] = chosen[usual]
    if marked:
        reading.note(f"Footnote marks are dropped from the names {w.listed(marked)}.")
    return chosen


def _namesakes_apart(
    names: list[str], frame: Frame, column: int, periods: Sequence[Period], reading: Reading
) -> list[str]:
    """Two districts of one name, in different regions or with different codes, are not parts."""
    own = w.place_level(frame.keys[column])
    for other, key in enumerate(frame.keys):
        level = w.place_level(key)
        if other == column or (level is None and key not in w.PLACE_CODE):
            continue
        cells = frame.cells(other)
        if level is not None and own is not None:
            wider = level < own
        elif level is not None:
            wider = len(set(cells)) <= len(set(names))
        else:
            wider = len(set(cells)) < 2 * len(set(names)) or not reading.source.location
        if not wider or len(set(zip(names, cells, strict=True))) == len(set(names)):
            continue
        first: dict[tuple[str, Period], str] = {}
        clashing = {
            name
            for name, period, cell in zip(names, periods, cells, strict=True)
            if first.setdefault((name, period), w.fold(cell)) != w.fold(cell)
        }
        if clashing:
            reading.note(
                f"Places of one name are kept apart by '{frame.names[other]}': "
                f"{w.listed(sorted(clashing))}."
            )
            pairs = zip(names, cells, strict=True)
            names = [f"{name} ({cell})" if name in clashing else name for name, cell in pairs]
    return names


class Gazetteer:
    """Finds a place among the names of one file, whatever its case, accents and punctuation."""

    def __init__(self, names: Iterable[str], same_place: Mapping[str, Sequence[str]]):
        self.names = list(names)
        self._others = {
            w.key(name): (first, *others)
            for first, others in same_place.items()
            for name in (first, *others)
        }
        self._indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = [
            (same, defaultdict(list)) for same in (str, w.fold, w.key)
        ]
        for same, index in self._indexes:
            for name in self.names:
                index[same(name)].append(name)

    def find(self, name: str) -> list[str]:
        """The names here for the place `name`: several only if `same_place` gives several."""
        found = (self._one(other) for other in (name, *self._others.get(w.key(name), ())))
        return list(dict.fromkeys(match for match in found if match is not None))

    def _one(self, name: str) -> str | None:
        for same, index in self._indexes:
            if same(name) and len(found := index.get(same(name), [])) == 1:
                return found[0]
        return None if unmarked(name) == name else self._one(unmarked(name))

    def nearest(self, name: str) -> str:
        """A suggestion for a name that is not here. Whole words count for more than letters."""
        own = set(w.words(name))
        others = {other: set(w.words(other)) for other in self.names}
        if near := [other for other, words in others.items() if own <= words or words <= own]:
            return f"Did you mean {' or '.join(map(repr, near[:3]))}?"
        hint = suggestion(name, self.names)
        return hint if hint.endswith("?") else f"It has {w.listed(self.names, 4)}."
