"""Which columns hold the places and the values, or which place each value column is about."""

import re
from dataclasses import dataclass, replace

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing, is_number
from malariafit.read.reading import NoSuchValue, Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.place_headings import is_part, kept_apart, split_pairs, split_words


@dataclass(frozen=True)
class Values:
    """The value columns, each with its place (None if a column names it), and what they count."""

    places: dict[int, str | None]
    measure: str


def is_numeric(frame: Frame, column: int) -> bool:
    """Whether at least half of a column's first values are numbers."""
    cells = [cell for cell in frame.cells(column)[:2000] if not is_missing(cell)]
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


def value_columns(
    frame: Frame, taken: list[int], place: int | None, indicator: str | None, reading: Reading
) -> Values:
    """The columns that hold the wanted values, and the place that each is about."""
    wanted = reading.source.value
    if wanted and indicator and w.fold(wanted) == w.fold(indicator) and not frame.matching(wanted):
        wanted = None
    free = frame.measures or [
        n
        for n, key in enumerate(frame.keys)
        if n not in taken and key and key not in w.TIME and not w.names_place(key)
        if key not in w.REMARK + w.PART + w.PLACE_CODE + w.INDICATOR
        if is_numeric(frame, n) or w.names_measure(frame.names[n])
    ]
    if place is None and not frame.measures and not reading.source.place:
        return _places_across(frame, free, wanted, reading)
    if wanted and frame.measures and w.key(wanted) in w.VALUE + w.ROLES["cases"] and len(free) == 1:
        wanted = wanted if frame.names[free[0]] != "value" else None
    if wanted:
        column = frame.column(wanted, reading)
    else:
        name = _choose([frame.names[n] for n in free], indicator, frame, reading)
        column = frame.column(name, reading)
    generic = frame.keys[column] in w.VALUE
    measure = indicator if indicator and generic else frame.names[column]
    return Values({column: None if place is not None else _only_place(reading)}, measure)


def _only_place(reading: Reading) -> str:
    if reading.source.place is None:
        name = reading.source.path.stem
        reading.note(f"No column names the place, so it is called '{name}'. `place` names it.")
    return reading.source.place or reading.source.path.stem


def _choose(measures: list[str], indicator: str | None, frame: Frame, reading: Reading) -> str:
    """The measure that the role calls for, or the only one that there is."""
    role = reading.role or "cases"
    own = w.ROLES.get(role, ()) + (w.key(role.removesuffix(" covariate")),)

    def called(keys: tuple[str, ...]) -> list[str]:
        return [
            m for m in measures if {w.heading_key(m), w.heading_key(m.split("|")[-1])} & {*keys}
        ]

    named = called(own)
    if reading.by_name and not named and w.key(indicator or "") not in own:
        raise NoSuchValue(f"there is no {role} column", "", reading.source.path)
    foreign = [m for r, keys in w.ROLES.items() if r not in (role, "survey") for m in called(keys)]
    rest = [m for m in measures if m not in foreign]
    found = called((role,)) or named or called(("value",)) or called(w.VALUE)
    found = found or (rest if reading.role or rest else measures)
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"several columns could be the value: {w.listed(found, 12)}"
        raise reading.error(cause, "Choose one with `value` (--value).", frame.header_line)
    cause = f"there is no '{role}' column among {w.listed(filter(None, frame.names), 12)}"
    raise reading.error(cause, "Add it, or name it with `value` (--value).", frame.header_line)


def _places_across(frame: Frame, free: list[int], wanted: str | None, reading: Reading) -> Values:
    """With no column of places, either the headings name them or the file is about one place."""
    totals = [n for n in free if w.key(frame.headings[n][0]) in w.TOTAL]
    columns = [n for n in free if n not in totals] or free
    split = split_pairs(frame, columns, wanted or "") or split_words(frame, columns, wanted or "")
    names = [frame.names[n] for n in columns]
    not_places = sum(w.names_measure(name) or is_part(name) for name in names)
    if not split and 10 * not_places <= len(names):
        split = {n: (frame.names[n], "value") for n in columns}
    measures = list(dict.fromkeys(measure for _, measure in split.values()))
    if wanted and (same := [m for m in measures if w.key(m) == w.key(wanted)]):
        measure = same[0]
    elif wanted:
        found = frame.matching(wanted)
        found = found or [n for n, (place, _) in split.items() if w.fold(place) == w.fold(wanted)]
        if not found:
            mend = suggestion(wanted, [*(m for m in measures if m != "value"), *frame.names])
            raise reading.error(f"there is no column '{wanted}'", mend, frame.header_line)
        if all(n in split for n in found) and len({split[n][1] for n in found}) == 1:
            return Values(kept_apart({n: split[n][0] for n in found}, reading), split[found[0]][1])
        column = frame.column(wanted, reading)
        return Values({column: _only_place(reading)}, frame.names[column])
    elif split:
        measure = _choose(measures, None, frame, reading)
    else:
        column = frame.column(_choose(names, None, frame, reading), reading)
        return Values({column: _only_place(reading)}, frame.names[column])
    places = {n: p for n, (p, m) in split.items() if m == measure and w.key(p) not in w.TOTAL}
    if left := [frame.names[n] for n in free if n not in places and n not in split or n in totals]:
        reading.note(f"Left out the columns {w.listed(left)}.")
    reading.note(f"Each column is read as a place: {w.listed(places.values(), 3)}.")
    return Values(kept_apart(places, reading), measure)
