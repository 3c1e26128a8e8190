"""Which columns hold the values, and which place each is about."""

from dataclasses import dataclass, field

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.reading import NoSuchValue, Reading
from malariafit.read.tables.addends import addends, split_parts
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.line_list import is_personal
from malariafit.read.tables.place_headings import is_part, kept_apart, split_pairs, split_words

UNNAMED = "No column names the place, so it is called"


@dataclass(frozen=True)
class Values:
    """The value columns, each with its place (None if a column names it), and what they count."""

    places: dict[int, str | None]
    measure: str
    added: dict[int, str | None] = field(default_factory=dict)  # if they are parts: each one's ages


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
        if not is_personal(key) or reading.role not in (None, "cases")
    ]
    if not reading.by_name and (parts := addends(frame, free, wanted, reading)):
        measure, added = parts
        return Values(
            dict.fromkeys(added, None if place is not None else only_place(reading)), measure, added
        )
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
    return Values({column: None if place is not None else only_place(reading)}, measure)


def only_place(reading: Reading) -> str:
    """The name of the one place of a file that has no column for it."""
    if reading.source.place is None:
        name = reading.source.path.stem
        reading.note(f"{UNNAMED} '{name}'. `place` names it.")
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
        stems = list(dict.fromkeys(split_parts(name)[0] for name in found))
        cause = f"several columns could be the value: {w.listed(stems if stems[1:] else found, 12)}"
        mend = "Choose with `value` (--value). If they are parts of one count, name them all: A,B."
        raise reading.error(cause, mend, frame.header_line)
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
        return Values({column: only_place(reading)}, frame.names[column])
    elif split:
        measure = _choose(measures, None, frame, reading)
    else:
        column = frame.column(_choose(names, None, frame, reading), reading)
        return Values({column: only_place(reading)}, frame.names[column])
    places = {n: p for n, (p, m) in split.items() if m == measure and w.key(p) not in w.TOTAL}
    if left := [frame.names[n] for n in free if n not in places and n not in split or n in totals]:
        reading.note(f"Left out the columns {w.listed(left)}.")
    reading.note(f"Each column is read as a place: {w.listed(places.values(), 3)}.")
    return Values(kept_apart(places, reading), measure)
