"""Place names: one spelling for each within a file, and the same place found in another file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame


def place_names(
    frame: Frame, column: int, periods: Sequence[Period], reading: Reading
) -> list[str | None]:
    """The place of each row, or None for a row of totals."""
    # The DHS Program indents a region's subdivisions with pairs of dots.
    names = [re.sub(r"^(?:\.\.)+(?=\w)", "", cell) for cell in frame.cells(column)]
    for (line, _), name in zip(frame.rows, names, strict=True):
        if not name:
            cause = f"the place is blank (column '{frame.names[column]}')"
            raise reading.error(cause, "Name the place, or remove the row.", line)
    names = _one_spelling(names, periods, reading)
    names = _namesakes_apart(names, frame, column, periods, reading)
    known = set(map(w.key, names))
    totals = {
        name
        for name in set(names)
        if w.key(name) in w.TOTAL
        or "total" in w.words(name)
        and w.key(name).replace("total", "") in known
    }
    if not totals or len(totals) == len(set(names)):
        return list(names)
    reading.note(f"Left out the rows of totals: {w.listed(sorted(totals))}.")
    return [None if name in totals else name for name in names]


def _one_spelling(names: list[str], periods: Sequence[Period], reading: Reading) -> list[str]:
    spellings: dict[str, dict[str, set[Period]]] = defaultdict(lambda: defaultdict(set))
    for name, period in zip(names, periods, strict=True):
        spellings[w.fold(name).replace(" ", "")][name].add(period)
    chosen = {}
    for variants in (found for found in spellings.values() if len(found) > 1):
        usual = max(variants, key=lambda name: len(variants[name]))
        for name in (name for name in variants if name != usual):
            if 2 * len(variants[name] & variants[usual]) > max(2, len(variants[usual])):
                reading.note(f"'{name}' and '{usual}' each have their own series: kept apart.")
            else:
                reading.note(f"'{name}' is read as '{usual}'.")
                chosen[name] = usual
    return [chosen.get(name, name) for name in names]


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
        if not wider:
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
        return None

    def nearest(self, name: str) -> str:
        """A suggestion for a name that is not here. Whole words count for more than letters."""
        own = set(w.words(name))
        others = {other: set(w.words(other)) for other in self.names}
        if near := [other for other, words in others.items() if own <= words or words <= own]:
            return f"Did you mean {' or '.join(map(repr, near[:3]))}?"
        hint = suggestion(name, self.names)
        return hint if hint.endswith("?") else f"It has {w.listed(self.names, 4)}."
