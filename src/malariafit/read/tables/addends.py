"""Several columns that add up to one count, such as each age and sex of an indicator."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from malariafit.ages import is_band, partition
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_SEX = re.compile(
    r"(?:^|[ ,_|(-]+)(?:(?:fe)?males?|[mf]|hommes?|femmes?|masculin[oa]?|f[eé]minin[oa]?)\)?$", re.I
)
_CUT = re.compile(r"[ ,_|(:]+|(?<=[^\W\d])(?=[<>≥])")


class PartHeading(NamedTuple):
    indicator: str
    ages: str | None
    is_part: bool  # whether it gives ages or a sex


@lru_cache(maxsize=2**12)
def split_parts(heading: str) -> PartHeading:
    """A heading such as `Confirmed <5 F`, without its sex."""
    text = _SEX.sub("", heading)
    for cut in _CUT.finditer(text):
        label = text[cut.end() :].rstrip(") ").replace("_", "-")
        if re.search(r"\d", label) and not label.isdecimal() and is_band(label):
            indicator = _SEX.sub("", text[: cut.start()]).rstrip(" -")
            return PartHeading(indicator, ages=label, is_part=True)
    return PartHeading(text, ages=None, is_part=text != heading)


def addends(frame: Frame, free: list[int], wanted: str | None, reading: Reading) -> list[int]:
    """The columns to add, or none if the value is in one column.

    `wanted` lists them, or is how the names of one indicator's parts all start. With nothing
    wanted, every column must be a part of one indicator.
    """
    if wanted and len(frame.matching(wanted)) == 1:
        return []
    columns = listed_columns(wanted, frame) if wanted else []
    if len(set(columns)) < len(columns):
        raise reading.error("`value` names one column twice", "Name each once.", frame.header_line)
    columns = columns or _parts_of_one_indicator(frame, free, wanted, reading)
    if columns:
        names = [frame.names[n] for n in columns]
        reading.note(f"Added {len(columns)} columns: {w.listed(names, 3)}.")
    return columns


def listed_columns(wanted: str, frame: Frame) -> list[int]:
    """The columns that `wanted` lists, or none. Their own names can hold commas."""
    for cut in re.finditer(r" ?, ?| \+ ", wanted):
        first = frame.matching(wanted[: cut.start()])
        if len(first) == 1 and (rest := listed_columns(wanted[cut.end() :], frame)):
            return first + rest
    only = frame.matching(wanted)
    return only if len(only) == 1 else []


def _starts_with(name: str, start: str) -> bool:
    name, start = w.fold(name), w.fold(start)
    return name.startswith(start) and not name[len(start) :][:1].isalnum()


def _parts_of_one_indicator(
    frame: Frame, free: list[int], wanted: str | None, reading: Reading
) -> list[int]:
    candidates = [n for n in free if not wanted or _starts_with(frame.names[n], wanted)]
    # A column of totals beside its parts is not one more part.
    columns = [n for n in candidates if not w.names_all_parts(frame.names[n])]
    parts = [split_parts(frame.names[n]) for n in columns]
    indicators = sorted({part.indicator for part in parts})
    if wanted and len(indicators) > 1 and any(part.is_part for part in parts):
        cause = f"'{wanted}' starts the names of several indicators: {w.listed(indicators)}"
        mend = "Give more of one name. If they are parts of one count, name them all: A,B."
        raise reading.error(cause, mend, frame.header_line)
    if len(indicators) != 1 or len(parts) < 2 or not all(part.is_part for part in parts):
        return []
    if not wanted and columns != candidates:
        return []
    # Parts that were not listed by the user must not count anybody twice.
    if fault := _double_counting(parts):
        mend = "Name those to add with `value` (--value): A,B."
        raise reading.error(f"the columns cannot all be added: {fault}", mend, frame.header_line)
    return columns


def _double_counting(parts: list[PartHeading]) -> str:
    """How the parts would count somebody twice, or nothing. Ages that they leave out do no harm."""
    labels = list(dict.fromkeys(part.ages for part in parts))
    if len(labels) < 2:
        return ""
    if None in labels:
        return "some are by age and some by sex alone"
    return ages_overlap(filter(None, labels))


def ages_overlap(bands: Iterable[str]) -> str:
    """Which two of the bands overlap, or nothing."""
    try:
        partition(bands)
    except ValueError as failure:
        if "overlap" in str(failure):
            return str(failure)
    return ""
