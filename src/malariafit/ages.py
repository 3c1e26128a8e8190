"""Bands of age, and the ways in which people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

Band = tuple[float, float]  # in years: from the first, to under the second
EVERYONE: Band = (0.0, math.inf)
EXAMPLES = "under 5, 6-59 months, 5-14 or 15+"
_YEARS_IN = {"d": 1 / 365, "j": 1 / 365, "w": 7 / 365, "s": 7 / 365, "m": 1 / 12, "y": 1, "a": 1}
_UNIT = r"days?|dys?|d|jours?|weeks?|wks?|semaines?|months?|mo?n?ths?|mos?|mois|meses|m"
_AGE = rf"(\d{{1,3}}(?:\.\d+)?) ?({_UNIT}|years?|yrs?|y|anos?|ans?)?"
_UNDER = r"under|u|<|below|less than|younger than|moins de|menores de"
_FROM = r"over|above|>=?|≥|plus de|mayores de"
_ONWARD = r"\+|plus|(?:and|or|&|et|ou|y|e) (?:over|above|older|more|plus|mas|mais)"
_FILLER = r"\b(?:children|adults|aged?s?|old|of|enfants)\b"


@dataclass(frozen=True)
class _Written:
    """From `lower` to `last`, which may or may not be in the band, and is counted in `unit`s."""

    lower: float
    last: float
    unit: float = 0.0


@lru_cache(maxsize=1024)
def _written(label: str) -> _Written | None:
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label)).casefold()
    text = " ".join(re.sub(_FILLER, " ", re.sub("[–—−‐‑_]", "-", text)).split())
    if text in ("all", "total", "everyone", "tous"):
        return _Written(*EVERYONE)

    def years(number: str, unit: str | None) -> float:
        return float(number) * _YEARS_IN[(unit or "y")[0]]

    if found := re.fullmatch(rf"(?:{_UNDER})[ -]?{_AGE}s?", text):
        return _Written(0.0, years(*found.groups()))
    if found := re.fullmatch(rf"(?:{_FROM})[ -]?{_AGE}", text) or re.fullmatch(
        rf"{_AGE} ?(?:{_ONWARD}) ?(?:years?|yrs?|ans)?", text
    ):
        return _Written(years(*found.groups()), math.inf)
    if found := re.fullmatch(rf"{_AGE} ?(?:-|to|a) ?(<|under )? ?{_AGE}", text):
        first, own, under, last, unit = found.groups()
        lower, upper = years(first, own or unit), years(last, unit)
        return _Written(lower, upper, 0 if under else years("1", unit)) if lower <= upper else None
    if found := re.fullmatch(_AGE, text):
        return _Written(years(*found.groups()), years(*found.groups()), years("1", found[2]))
    return None


def band_of(label: str) -> Band:
    """One band on its own. Raises ValueError if it is not one.

    As in the field's usage, 5-14 ends at the 15th birthday, while 2-10 and 0-5 end at the 10th and
    the 5th: a last age that is a round number is not in the band.
    """
    if found := _written(label):
        round_number = found.last % (5 if found.unit == 1 else 1) < 1e-9 < found.last - found.lower
        if found.lower < (upper := round(found.last + (0 if round_number else found.unit), 9)):
            return found.lower, upper
    raise ValueError(f"'{label:.40}' is not an age band, such as {EXAMPLES}")


def is_band(label: str) -> bool:
    """Whether `band_of` can read it."""
    try:
        return bool(band_of(label))
    except ValueError:
        return False


def partition(labels: Iterable[str]) -> dict[str, Band]:
    """Bands that together hold every age once, from the youngest. Each ends where the next starts.
    Raises ValueError if they do not."""
    bands = {label: band_of(label) for label in labels}
    order = sorted(bands, key=bands.__getitem__)
    for younger, older in pairwise(order):
        own, start = _written(younger), bands[older][0]
        # Under 5 and over 5 leave out nobody, and nor do 1-4 years and 60+ months.
        if own and not own.last - 1e-9 <= start <= own.last + (own.unit or 1) + 1e-9:
            fault = "overlap" if start < own.last else "leave a gap"
            raise ValueError(f"the age bands '{younger}' and '{older}' {fault}")
    if len(order) < 2 or bands[order[0]][0] > 0.5 or bands[order[-1]][1] < 65:
        raise ValueError(f"the age bands, '{order[0]}' to '{order[-1]}', do not cover all ages")
    edges = [0.0, *(bands[label][0] for label in order[1:]), math.inf]
    return dict(zip(order, pairwise(edges), strict=True))


def label_of(band: Band) -> str:
    """A band in words."""
    lower, upper = band
    if upper == math.inf:
        return f"{lower:.3g} and over" if lower else "all ages"
    return f"{lower:.3g} to under {upper:.3g}" if lower else f"under {upper:.3g}"
