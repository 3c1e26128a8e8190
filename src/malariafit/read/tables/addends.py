"""Several columns that add up to one count, such as each age and sex of an indicator."""

import re
from functools import lru_cache

from malariafit.ages import is_band, partition
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import is_whole

_SEX = re.compile(
    r"(?:^|[ ,_|(-]+)(?:(?:fe)?males?|[mf]|hommes?|femmes?|masculin[oa]?|f[eé]minin[oa]?)\)?$", re.I
)
_CUT = re.compile(r"[ ,_|(:]+|(?<=[^\W\d])(?=[<>≥])")


@lru_cache(maxsize=2**12)
def split_parts(heading: str) -> tuple[str, str | None, bool]:
    """A heading's indicator, its ages if it gives them, and whether it is of a part at all."""
    text = _SEX.sub("", heading)
    for cut in _CUT.finditer(text):
        label = text[cut.end() :].rstrip(") ").replace("_", "-")
        if re.search(r"\d", label) and not label.isdecimal() and is_band(label):
            return _SEX.sub("", text[: cut.start()]).rstrip(" -"), label, True
    return text, None, text != heading


def _tiled(wanted: str, frame: Frame) -> list[int] | None:
    """The columns that `wanted` lists. Their own names can hold commas."""
    for cut in (*re.finditer(r" ?, ?| \+ ", wanted), None):
        if len(found := frame.matching(wanted[: cut.start()] if cut else wanted)) == 1:
            rest = _tiled(wanted[cut.end() :], frame) if cut else []
            if rest is not None:
                return found + rest
    return None


def _starts_with(name: str, start: str) -> bool:
    name, start = w.fold(name), w.fold(start)
    return name.startswith(start) and not name[len(start) :][:1].isalnum()


def addends(
    frame: Frame, free: list[int], wanted: str | None, reading: Reading
) -> tuple[str, dict[int, str | None]] | None:
    """What is counted, and the columns to add with the ages of each; or None if it is one column.

    `wanted` lists them, or is how the names of one indicator's parts all start. With nothing
    wanted, every column must be a part of one indicator.
    """
    if wanted and len(frame.matching(wanted)) == 1:
        return None
    columns = _tiled(wanted, frame) if wanted else None
    if columns and len(set(columns)) < len(columns):
        raise reading.error("`value` names one column twice", "Name each once.", frame.header_line)
    if not columns:
        columns = [n for n in free if not wanted or _starts_with(frame.names[n], wanted)]
        # A column of totals beside its parts is not one more part.
        parts = [n for n in columns if not is_whole(frame.names[n])]
        stems = {split_parts(frame.names[n])[0] for n in parts}
        if wanted and len(stems) > 1 and any(split_parts(frame.names[n])[2] for n in parts):
            cause = f"'{wanted}' starts the names of several indicators: {w.listed(sorted(stems))}"
            mend = "Give more of one name. If they are parts of one count, name them all: A,B."
            raise reading.error(cause, mend, frame.header_line)
        whole = all(split_parts(frame.names[n])[2] for n in parts)
        if len(stems) != 1 or len(parts) < 2 or not whole or not (wanted or parts == columns):
            return None
        columns = parts
        _check_apart([frame.names[n] for n in columns], frame, reading)
    names = [frame.names[n] for n in columns]
    reading.note(f"Added {len(columns)} columns: {w.listed(names, 3)}.")
    stems = {split_parts(name)[0] for name in names}
    return " + ".join(sorted(stems)), {n: split_parts(frame.names[n])[1] for n in columns}


def _check_apart(names: list[str], frame: Frame, reading: Reading) -> None:
    """Parts that were not listed by the user must not count anybody twice."""
    labels = list(dict.fromkeys(split_parts(name)[1] for name in names))
    fault = "some are by age and some by sex alone" if None in labels and labels[1:] else ""
    try:
        if labels[1:] and not fault:
            partition(label or "" for label in labels)
    except ValueError as failure:
        fault = str(failure) if "overlap" in str(failure) else ""
    if fault:
        mend = "Name those to add with `value` (--value): A,B."
        raise reading.error(f"the columns cannot all be added: {fault}", mend, frame.header_line)
