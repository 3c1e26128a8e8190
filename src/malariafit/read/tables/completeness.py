"""The share of the reports due that were received: as a file states it, or as it implies."""

import math
from collections.abc import Callable
from dataclasses import replace

from malariafit.errors import InputError
from malariafit.read.cells import roles
from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.reading import NoSuchValue, Reading
from malariafit.read.tables.addends import listed_columns
from malariafit.read.tables.columns import indicator_column
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.parts import Row
from malariafit.read.tables.rows import Places
from malariafit.read.tables.table import Table, read

# More reports than were expected do come in, but not this many times as many.
_MOST = 2.0


def read_completeness(reading: Reading, frame: Frame) -> Table:
    """Shares from 0 to 1. Reports received and expected are preferred to a rate, since they can be
    added up. `value` names a rate, or those two."""
    value = reading.source.value
    named = listed_columns(value, frame) if value else []
    if len(named) == 2:
        names = [frame.names[n] for n in named]
        names.sort(key=lambda name: roles.reporting_role(name) == roles.EXPECTED)
        return _ratio(reading, frame, received=names[0], expected=names[1])
    if value and roles.reporting_role(value) == roles.RECEIVED:
        return _ratio(reading, frame, received=value, expected=None)
    if not value:
        try:
            return _ratio(reading, frame, received=None, expected=None)
        except NoSuchValue:
            pass
    table = read(reading, frame)
    if roles.reporting_role(table.measure) in (roles.RECEIVED, roles.EXPECTED):
        cause = f"'{table.measure}' is a number of reports, and not a share of them"
        raise reading.error(cause, "Give both the reports received and those expected.")
    marked = any("%" in row.cells[n] for row in table.rows for n in table.value_columns)
    is_percent = marked or any(row.value > _MOST for row in table.rows)
    scale = 100 if is_percent and not reading.source.scale else 1
    return _as_shares(table, lambda row: row.value / scale)


def _ratio(reading: Reading, frame: Frame, received: str | None, expected: str | None) -> Table:
    def reports(role: str, value: str | None) -> Table:
        source = reading.source.changed(value=value)
        return read(replace(reading, source=source, role=role, by_name=not value, notes=[]), frame)

    sent = reports(roles.RECEIVED, received)
    due = reports(roles.EXPECTED, expected)
    due_in = {(row.location, row.period): row.value for row in due.rows if row.value > 0}
    for note in sent.reading.notes:
        if not note.startswith("Columns:"):
            reading.note(note)
    measure = f"{sent.measure} / {due.measure}"
    reading.note(f"Completeness is '{sent.measure}' over '{due.measure}'.")
    return _as_shares(
        replace(sent, measure=measure, reading=reading),
        lambda row: row.value / due_in.get((row.location, row.period), math.nan),
    )


def _as_shares(table: Table, share_of: Callable[[Row], float]) -> Table:
    places: Places = {}
    above_all = 0
    for row in table.rows:
        share = share_of(row)
        if share < 0 or share > _MOST:
            cause = f"'{table.measure}' gives a completeness of {share:.0%}"
            raise table.reading.error(cause, "Correct it, or choose another `value`.", row.line)
        if share > 1:
            above_all += 1
            share = 1.0
        places.setdefault(row.location, []).append(replace(row, value=share, facilities=None))
    if above_all:
        table.reading.note(f"Completeness above 100%, taken as 100%: {above_all:,}.")
    return replace(table, places=places, kind="rate")


def with_stated_completeness(cases: Table, frame: Frame) -> Table:
    """With the completeness in its rows, if the file of cases has that beside them."""
    reading = cases.reading
    indicator = indicator_column(frame, taken=[])
    names = frame.names if indicator is None else [*frame.names, *set(frame.cells(indicator))]
    if not any(map(roles.reporting_role, names)) or roles.is_about_reports(cases.measure):
        return cases
    # What chose the indicator of cases would leave out those of reports.
    where = reading.source.where
    where = {name: where[name] for name in where if indicator not in frame.matching(name)}
    source = reading.source.changed(value=None, scale=None, blank=None, where=where)
    beside = replace(reading, source=source, role=roles.COMPLETENESS, by_name=True, notes=[])
    try:
        stated = read_completeness(beside, frame)
    except InputError as failure:
        reading.note(
            f"Its figures on reporting are not used ({failure}). `data.completeness` can name them."
        )
        return cases
    shares: dict[tuple[str, Period], float] = {
        (row.location, row.period): row.value for row in stated.rows if not math.isnan(row.value)
    }
    for row in cases.rows:
        row.completeness = shares.get((row.location, row.period))
    reading.note(f"The completeness of reporting is taken from '{stated.measure}'.")
    return cases


def completeness_of(cases: Table) -> Places:
    """For `Table.completeness`. What the file states comes before what its facilities imply."""
    reading = cases.reading
    places: Places = {}
    closed: list[str] = []
    partial: list[tuple[float, Row]] = []
    for name, rows in cases.places.items():
        implied: dict[int, float] = {}
        if any(row.facilities for row in rows):
            # Only now is NumPy needed.
            from malariafit.read.tables.facilities import shares_received

            implied = shares_received(name, rows, closed)
        elif all(row.completeness is None for row in rows):
            continue
        places[name] = []
        for n, row in enumerate(rows):
            # A rate that is the mean of those that reported says nothing of a blank one.
            if row.completeness is not None and (row.completeness < 1 or n not in implied):
                share = row.completeness
            elif row.facilities and not math.isnan(row.value):
                share = implied.get(n, 1.0)
                if share < 1:
                    partial.append((share, row))
            else:
                continue
            places[name].append(Row(name, row.period, share, row.line, cells=[]))
    if closed:
        reading.note(f"Long silent, and so taken to have closed: {w.listed(closed, 3)}.")
    if partial:
        share, row = min(partial, key=lambda entry: entry[0])
        reporting = sum(not math.isnan(count) for count in (row.facilities or {}).values())
        known = {name for other in cases.places[row.location] for name in other.facilities or ()}
        reading.note(
            f"Counts that lack a facility, marked as incomplete: {len(partial):,}. The least "
            f"complete is '{row.location}' from {row.period.start}, with {reporting} of "
            f"{len(known)} reporting, which usually have {share:.0%} of its cases. If a blank or "
            "absent row means no cases, set `blank: zero`."
        )
    return places
