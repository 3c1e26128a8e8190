"""The same place found in another file, however its name is spelled or marked."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from malariafit.errors import suggestion
from malariafit.read.cells import words as w

_MARKED = re.compile(r"(.*?[^\W\d¹²³⁰⁴-⁹]\)?)([1-9](?:, ?[1-9])*| ?[*†‡§¹²³⁴-⁹][*†‡§¹²³⁰⁴-⁹,]*)")
_WORDY = re.compile(r"(?:[^\W\d_][^\W\d_A-Z]*[- '’,.()]+)*[^\W\d_](?:[^\W\d_A-Z]{2,}|[a-z]*\))")
_NUMBERED = ("sector", "cluster", "block", "camp", "group", "unit", "division", "town", "loc")
# One file puts such a title before or after its names where another does not. City, Municipality
# and their like are not among them: Arua City is not Arua District.
_TITLES = {
    "wide": "regions?|province|provincia|provinsi|state|drs|direction regionale",
    "local": (
        "health district|district sanitaire|district de sante|distrito sanitario|district|distrito|"
        "dist|d ?s|health zone|zone de sante|zs|zone|county|woreda|lga|canton|cercle|prefecture|"
        "department|departement|departamento|kabupaten|upazila|wilaya ya"
    ),
}
_OF = "de la|de l|de|du|des|d|do|da|del|of"


class Titled(NamedTuple):
    """A name in two parts: the key of `Gulu`, and the size of place that `District` stands for."""

    stem: str
    size: Literal["wide", "local", ""]


@lru_cache(maxsize=2**16)
def titled(name: str) -> Titled:
    """A name without its footnote's mark, split from its title. `Zone 1` is all name."""
    text = " ".join(w.words(unmarked(name)))
    for size in ("wide", "local"):
        title = _TITLES[size]
        match = re.fullmatch(rf"(?:{title})(?: (?:{_OF}))? (.+)|(.+?) (?:{title})", text)
        stem = w.key(match[1] or match[2]) if match else ""
        if len(stem) > 1 and not stem.isdecimal():
            return Titled(stem, size)
    return Titled(w.key(text), size="")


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

    def aliases(self, name: str) -> tuple[str, ...]:
        """All the names that `same_place` gives the place `name`, if it has that one."""
        return self._aliases.get(w.key(name), ())

    def find(self, name: str) -> list[str]:
        """The names here for the place `name`: several only if `same_place` gives several."""
        matches = map(self._only_match, (name, *self.aliases(name)))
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
