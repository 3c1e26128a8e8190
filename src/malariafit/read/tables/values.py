"""Which columns hold the values, and which place each is about."""

from dataclasses import dataclass, field

from malariafit.errors import suggestion
from malariafit.read.cells import roles
from malariafit.read.cells import words as w
from malariafit.read.cells.labels import names_non_case
from malariafit.read.reading import NoSuchValue, Reading
from malariafit.read.tables.addends import addends, split_parts
from malariafit.read.tables.columns import is_numeric
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.line_list import is_personal
from malariafit.read.tables.place_headings import (
    PlacedHeading,
    is_part,
    kept_apart,
    split_pairs,
    split_words,
)

UNNAMED = "No column names the place, so it is called"


@dataclass(frozen=True)
class Values:
    """The value columns, each with its place (None if a column names it), and what they count."""

    places: dict[int, str | None]
    measure: str
    # If they are parts to add: the ages of each, where its heading gives them.
    addends: dict[int, str | None] = field(default_factory=dict)


def value_columns(
    frame: Frame, taken: list[int], place: int | None, indicator: str | None, reading: Reading
) -> Values:
    """The columns that hold the wanted values, and the place that each is about."""
    wanted = reading.source.value
    if wanted and indicator and w.fold(wanted) == w.fold(indicator) and not frame.matching(wanted):
        wanted = None
    free = frame.measures or [
        n for n in range(len(frame.keys)) if n not in taken and _could_be_value(frame, n, reading)
    ]
    if not reading.by_name and (columns := addends(frame, free, wanted, reading)):
        parts = {n: split_parts(frame.names[n]) for n in columns}
        return Values(
            places=dict.fromkeys(columns, only_place(reading) if place is None else None),
            measure=" + ".join(sorted({part.indicator for part in parts.values()})),
            addends={n: part.ages for n, part in parts.items()},
        )
    if place is None and not frame.measures and not reading.source.place:
        return _places_across(frame, free, wanted, reading)
    # Periods that ran across with no measure leave one column, which any name for cases can mean.
    nameless = [frame.names[n] for n in frame.measures] == ["value"]
    if wanted and nameless and w.key(wanted) in w.VALUE + w.ROLES["cases"]:
        wanted = None
    name = wanted or _choose([frame.names[n] for n in free], indicator, frame, reading)
    column = frame.column(name, reading)
    measure = indicator if indicator and frame.keys[column] in w.VALUE else frame.names[column]
    return Values({column: only_place(reading) if place is None else None}, measure)


def _could_be_value(frame: Frame, column: int, reading: Reading) -> bool:
    key = frame.keys[column]
    if not key or key in w.TIME or w.names_place(key):
        return False
    if key in w.REMARK + w.PART + w.PLACE_CODE + w.INDICATOR or key.endswith("code"):
        return False
    if is_personal(key) and reading.role in (None, "cases"):
        return False
    return is_numeric(frame, column) or w.names_measure(frame.names[column])


def only_place(reading: Reading) -> str:
    """The name of the one place of a file that has no column for it."""
    if reading.source.place is None:
        name = reading.source.path.stem
        reading.note(f"{UNNAMED} '{name}'. `place` names it.")
    return reading.source.place or reading.source.path.stem


def _choose(measures: list[str], indicator: str | None, frame: Frame, reading: Reading) -> str:
    """The measure that the role calls for, or the only one that there is."""
    role = reading.role or "cases"
    named_for_role = [name for name in measures if roles.names_role(name, role)]
    if reading.by_name and not named_for_role and not roles.names_role(indicator or "", role):
        raise NoSuchValue(f"there is no {role} column", file=reading.source.path)
    candidates = (
        _called(measures, (role,))
        or named_for_role
        or _called(measures, ("value",))
        or _called(measures, w.VALUE)
        or _unclaimed(measures, role)
    )
    if not reading.role and (
        not candidates or (not named_for_role and _called(measures, ("ttl",)))
    ):
        # OCHA's T_TL is everybody, beside each sex and age.
        candidates = _called(measures, ("ttl",)) or measures
    if len(candidates) > 1:
        candidates = _likeliest(candidates, role)
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        indicators = list(dict.fromkeys(split_parts(name).indicator for name in candidates))
        shown = indicators if len(indicators) > 1 else candidates
        cause = f"several columns could be the value: {w.listed(shown, 12)}"
        mend = "Choose with `value` (--value). If they are parts of one count, name them all: A,B."
        raise reading.error(cause, mend, frame.header_line)
    cause = f"there is no '{role}' column among {w.listed(filter(None, frame.names), 12)}"
    raise reading.error(cause, "Add it, or name it with `value` (--value).", frame.header_line)


def _likeliest(candidates: list[str], role: str) -> list[str]:
    """The only one with a word such as `cases`, unless another also seems to count patients."""
    candidates = [name for name in candidates if not roles.is_cumulative(name)] or candidates
    words_of = {name: set(w.words(roles.spaced(name))) for name in candidates}
    worded = [name for name in candidates if words_of[name].intersection(w.ROLES.get(role, ()))]
    of_patients = [name for name in candidates if words_of[name] & (w.MEASURE_WORDS - w.RATE_WORDS)]
    is_alone = len(worded) == 1 and set(of_patients) <= set(worded)
    if (
        is_alone
        and not split_parts(worded[0]).is_part
        and not (role == "cases" and names_non_case(worded[0]))
    ):
        return worded
    return candidates


def _unclaimed(measures: list[str], role: str) -> list[str]:
    """Those that are not named for another role."""
    others = [other for other in ("cases", "population", "deaths", "tests") if other != role]
    left = [name for name in measures if not any(roles.names_role(name, other) for other in others)]
    return [name for name in left if not roles.is_about_reports(name)] or left


def _called(measures: list[str], keys: tuple[str, ...]) -> list[str]:
    """Those whose heading, or its last level, is one of `keys`."""
    return [
        name
        for name in measures
        if w.heading_key(name) in keys or w.heading_key(name.split("|")[-1]) in keys
    ]


def _places_across(frame: Frame, free: list[int], wanted: str | None, reading: Reading) -> Values:
    """With no column of places, either the headings name them or the file is about one place."""
    totals = [n for n in free if w.key(frame.headings[n][0]) in w.TOTAL]
    columns = [n for n in free if n not in totals] or free
    split = _placed_headings(frame, columns, wanted or "")
    measures = list(dict.fromkeys(heading.measure for heading in split.values()))
    if wanted:
        measure = next((name for name in measures if w.key(name) == w.key(wanted)), None)
        if measure is None:
            return _named_columns(frame, split, wanted, reading)
    elif split:
        measure = _choose(measures, indicator=None, frame=frame, reading=reading)
    else:
        names = [frame.names[n] for n in columns]
        name = _choose(names, indicator=None, frame=frame, reading=reading)
        return _of_only_place(frame, name, reading)
    places = {
        n: heading.place
        for n, heading in split.items()
        if heading.measure == measure and w.key(heading.place) not in w.TOTAL
    }
    if left_out := [frame.names[n] for n in free if n not in split or n in totals]:
        reading.note(f"Left out the columns {w.listed(left_out)}.")
    reading.note(f"Each column is read as a place: {w.listed(places.values(), 3)}.")
    return Values(kept_apart(places, reading), measure)


def _placed_headings(frame: Frame, columns: list[int], wanted: str) -> dict[int, PlacedHeading]:
    """The place and the measure of each column whose heading names a place."""
    if split := split_pairs(frame, columns, wanted) or split_words(frame, columns, wanted):
        return split
    not_places = sum(w.names_measure(frame.names[n]) or is_part(frame.names[n]) for n in columns)
    if 10 * not_places > len(columns):
        return {}
    return {n: PlacedHeading(place=frame.names[n], measure="value") for n in columns}


def _named_columns(
    frame: Frame, split: dict[int, PlacedHeading], wanted: str, reading: Reading
) -> Values:
    """Where `wanted` is no measure of the places, but one heading or one place."""
    columns = frame.matching(wanted)
    columns = columns or [n for n in split if w.fold(split[n].place) == w.fold(wanted)]
    if not columns:
        measures = [heading.measure for heading in split.values() if heading.measure != "value"]
        mend = suggestion(wanted, [*dict.fromkeys(measures), *frame.names])
        raise reading.error(f"there is no column '{wanted}'", mend, frame.header_line)
    if all(n in split for n in columns) and len({split[n].measure for n in columns}) == 1:
        places = kept_apart({n: split[n].place for n in columns}, reading)
        return Values(places, split[columns[0]].measure)
    return _of_only_place(frame, wanted, reading)


def _of_only_place(frame: Frame, name: str, reading: Reading) -> Values:
    column = frame.column(name, reading)
    return Values({column: only_place(reading)}, frame.names[column])
