"""The same place found in another file, however its name is spelled or marked."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from malariafit.errors import suggestion
from malariafit.read.cells import words as w

_MARKED = re.compile(r"(.*?[^\W\d¹²³⁰⁴-⁹]\)?)([1-9](?:, ?[1-9])*| ?[*†‡§¹²³⁴-⁹][*†‡§¹²³⁰⁴-⁹,]*)")
_WORDY = re.compile(r"(?:[^\W\d_][^\W\d_A-Z]*[- '’,.()]+)*[^\W\d_](?:[^\W\d_A-Z]{2,}|[a-z]*\))")
_NUMBERED = ("sector", "cluster", "block", "camp", "group", "unit", "division", "town", "loc")


def unmarked(name: str) -> str:
    """A name without what may be a footnote's mark. Zone1 and a code keep their digits."""
    marked = _MARKED.fullmatch(name)
    if not marked:
        return name
    stem, mark = marked.groups()
    if mark[0] not in "123456789":
        return stem
    words = w.words(stem)
    if not words or not _WORDY.fullmatch(stem):
        return name
    return name if w.names_place(words[-1]) or words[-1] in _NUMBERED else stem


class Gazetteer:
    """Finds a place among the names of one file, whatever its case, accents and punctuation."""

    def __init__(self, names: Iterable[str], same_place: Mapping[str, Sequence[str]]):
        self.names = list(names)
        self._aliases = {
            w.key(name): (first, *others)
            for first, others in same_place.items()
            for name in (first, *others)
        }
        # From the strictest comparison to the loosest.
        self._indexes: dict[Callable[[str], str], dict[str, list[str]]] = {}
        for simplified in (str, w.fold, w.key):
            index = self._indexes[simplified] = defaultdict(list)
            for name in self.names:
                index[simplified(name)].append(name)

    def find(self, name: str) -> list[str]:
        """The names here for the place `name`: several only if `same_place` gives several."""
        matches = map(self._only_match, (name, *self._aliases.get(w.key(name), ())))
        return list(dict.fromkeys(match for match in matches if match is not None))

    def _only_match(self, name: str) -> str | None:
        for simplified, index in self._indexes.items():
            spelling = simplified(name)
            matches = index.get(spelling, [])
            if spelling and len(matches) == 1:
                return matches[0]
        return None if unmarked(name) == name else self._only_match(unmarked(name))

    def nearest(self, name: str) -> str:
        """A suggestion for a name that is not here. Whole words count for more than letters."""
        wanted = set(w.words(name))
        others = {other: set(w.words(other)) for other in self.names}
        near = [other for other, words in others.items() if wanted <= words or words <= wanted]
        if near:
            return f"Did you mean {' or '.join(map(repr, near[:3]))}?"
        hint = suggestion(name, self.names)
        return hint if hint.endswith("?") else f"It has {w.listed(self.names, 4)}."
