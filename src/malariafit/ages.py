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
        return _Written(lower=0.0, last=math.inf)

    def years(number: str, unit: str | None) -> float:
        return float(number) * _YEARS_IN[(unit or "y")[0]]

    if match := re.fullmatch(rf"(?:{_UNDER})[ -]?{_AGE}s?", text):
        return _Written(lower=0.0, last=years(*match.groups()))
    for open_ended in (rf"(?:{_FROM})[ -]?{_AGE}", rf"{_AGE} ?(?:{_ONWARD}) ?(?:years?|yrs?|ans)?"):
        if match := re.fullmatch(open_ended, text):
            return _Written(lower=years(*match.groups()), last=math.inf)
    if match := re.fullmatch(rf"{_AGE} ?(?:-|to|a) ?(<|under )? ?{_AGE}", text):
        first_number, first_unit, under, last_number, unit = match.groups()
        lower = years(first_number, first_unit or unit)
        last = years(last_number, unit)
        if lower > last:
            return None
        return _Written(lower=lower, last=last, unit=0 if under else years("1", unit))
    if match := re.fullmatch(_AGE, text):
        number, unit = match.groups()
        age = years(number, unit)
        return _Written(lower=age, last=age, unit=years("1", unit))
    return None


def band_of(label: str) -> Band:
    """One band on its own. Raises ValueError if it is not one.

    As in the field's usage, 5-14 ends at the 15th birthday, while 2-10 and 0-5 end at the 10th and
    the 5th: a last age that is a round number is not in the band.
    """
    if written := _written(label):
        round_years = 5 if written.unit == 1 else 1
        is_round = written.last % round_years < 1e-9
        is_range = written.last - written.lower > 1e-9
        upper = round(written.last if is_round and is_range else written.last + written.unit, 9)
        if written.lower < upper:
            return written.lower, upper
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
    if not bands:
        raise ValueError("there are no age bands")
    order = sorted(bands, key=bands.__getitem__)
    starts = {label: start for label, (start, _) in bands.items()}
    for younger, older in pairwise(order):
        written = _written(younger)
        assert written  # `band_of` has read it
        if starts[older] < written.last - 1e-9:
            raise ValueError(f"the age bands '{younger}' and '{older}' overlap")
        # Under 5 and over 5 leave out nobody, and nor do 1-4 years and 60+ months.
        if starts[older] > written.last + (written.unit or 1) + 1e-9:
            raise ValueError(f"the age bands '{younger}' and '{older}' leave a gap")
    youngest, oldest = order[0], order[-1]
    _, last_age = bands[oldest]
    if len(order) < 2 or starts[youngest] > 0.5 or last_age < 65:
        raise ValueError(f"the age bands, '{youngest}' to '{oldest}', do not cover all ages")
    edges = [0.0, *(starts[label] for label in order[1:]), math.inf]
    return dict(zip(order, pairwise(edges), strict=True))


def label_of(band: Band) -> str:
    """A band in words."""
    lower, upper = band
    if upper == math.inf:
        return f"{lower:.3g} and over" if lower else "all ages"
    return f"{lower:.3g} to under {upper:.3g}" if lower else f"under {upper:.3g}"
