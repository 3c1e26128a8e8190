"""Which columns hold the places, and which say what each row counts."""

import re
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.reading import Reading
from malariafit.read.tables.frame import Frame

_WORLD = {
    *("afr", "afro", "africa", "african", "africanregion", "subsaharanafrica", "amr", "americas"),
    *("emr", "easternmediterranean", "eur", "europe", "sear", "southeastasia", "wpr"),
    "westernpacific",
}


def is_numeric(frame: Frame, column: int) -> bool:
    """Whether at least half of a column's first values are numbers."""
    cells = [cell for cell in (row[column] for _, row in frame.rows[:2000]) if not is_missing(cell)]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def place_column(frame: Frame, taken: list[int], reading: Reading) -> int | None:
    """The column of places: the one named, or else the likeliest not yet `taken`."""
    if reading.source.location:
        return frame.column(reading.source.location, reading)
    free = [n for n in range(len(frame.keys)) if n not in taken and n not in frame.measures]
    plain = [n for key in w.PLACE for n in free if frame.keys[n] == key]
    plain = [n for n in plain if frame.keys[n] != "area" or not is_numeric(frame, n)]
    levels = {n: level for n in free if (level := w.place_level(frame.keys[n])) is not None}
    levels = {n: level for n, level in levels.items() if any(frame.cells(n))}
    levels = _names_of_the_finest(levels, frame)
    if plain and (not levels or frame.keys[plain[0]] not in ("name", "nom", "label", "area")):
        return plain[0]
    if levels:
        finest = max(levels, key=lambda n: levels[n])
        return max([finest, *plain], key=lambda n: len(set(frame.cells(n))))
    known = w.INDICATOR + w.PART + w.REMARK + w.VALUE + tuple(w.TIME)
    text = [n for n in free if frame.keys[n] not in known and not is_numeric(frame, n)]
    text = [n for n in text if not w.names_measure(frame.names[n])]
    text = [n for n in text if not any(map(is_number, frame.cells(n)))]
    text = [n for n in text if n not in frame.matching(reading.source.value or "\0")]
    text = text or [n for n in free if frame.keys[n] in w.PLACE_CODE]
    if len(text) > 1 and not reading.source.place:
        cause = f"the place could be in any of {w.listed(frame.names[n] for n in text)}"
        raise reading.error(
            cause, "Name the column with `location` (--location).", frame.header_line
        )
    return text[0] if text and not reading.source.place else None


def _names_of_the_finest(levels: dict[int, int], frame: Frame) -> dict[int, int]:
    """Without codes that have names beside them, or regions of the world beside countries."""
    codes = [n for n in levels if w.words(frame.names[n])[-1] in ("code", "id", "iso")]
    named = {level for n, level in levels.items() if n not in codes}
    levels = {n: level for n, level in levels.items() if n not in codes or level not in named}
    country = next((n for n, level in levels.items() if level == 0), None)
    for n in [n for n, level in levels.items() if level == 1 and country is not None]:
        assert country is not None
        pairs = {(row[country], row[n]) for _, row in frame.rows}
        countries, regions = (set(each) for each in zip(*pairs, strict=True))
        worldwide = (
            n < country or len(regions) < len(countries) or set(map(w.key, regions)) <= _WORLD
        )
        if len(pairs) == len(countries) and worldwide:
            del levels[n]
    return levels


def indicator_columns(frame: Frame, taken: list[int]) -> list[int]:
    """The columns whose cells say what each row counts."""
    found = [n for key in w.INDICATOR for n, own in enumerate(frame.keys) if own == key]
    return [n for n in found if n not in taken and not is_numeric(frame, n)]


def one_indicator(frame: Frame, taken: list[int], reading: Reading) -> tuple[Frame, str | None]:
    """In a file with a row for each indicator, the rows of the one wanted, and its name."""
    if not (columns := indicator_columns(frame, taken)):
        return frame, None
    column, value = columns[0], reading.source.value
    labels = list(dict.fromkeys(frame.cells(column)))
    if value and not frame.matching(value):
        wanted = [label for label in labels if w.fold(label) == w.fold(value)]
    else:
        wanted = [
            label for label in labels if w.key(label) in w.ROLES.get(reading.role or "cases", ())
        ]
    if len(wanted) == 1 and len(labels) > 1:
        rows = [(line, row) for line, row in frame.rows if row[column] == wanted[0]]
        reading.note(f"Kept the rows of '{wanted[0]}'.")
        return replace(frame, rows=rows), wanted[0]
    asked = any(column in frame.matching(name) for name in reading.source.where)
    if len(labels) == 1 or asked or reading.source.repeats or reading.by_name:
        return frame, labels[0] if len(labels) == 1 else None
    name = re.sub(r" \(.*", "", frame.names[column])
    mend = f'Choose with `where` (--where "{name}={labels[0]}"); name several to add them.'
    raise reading.error(f"column '{name}' holds several indicators: {w.listed(labels)}", mend)
