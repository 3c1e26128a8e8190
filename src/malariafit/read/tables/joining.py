"""The files of one series joined, and the periods that several of them give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from malariafit.read.cells import words as w
from malariafit.read.cells.periods import Period
from malariafit.read.tables.lineage import Lineage
from malariafit.read.tables.parts import Row
from malariafit.read.tables.rows import Places
from malariafit.read.tables.shared_names import shared_names
from malariafit.read.tables.table import Table


@dataclass(frozen=True)
class Revision:
    """A value that a newer `file` changed from `before`."""

    row: Row
    before: float
    file: str

    @property
    def change(self) -> float:
        """Positive if it went up."""
        return self.row.value - self.before


def joined(tables: Sequence[Table]) -> Table:
    """The first table with the rows of all. It keeps its bands of age if all have the same."""
    first = tables[0]
    names = shared_names(tables)
    rule = next(filter(None, (table.reading.source.revised for table in tables)), None)
    order = list(range(len(tables)))
    if rule == "newest":
        order.sort(key=lambda n: _last_day(tables[n]))

    def join(parts: list[Places], revisions: list[Revision]) -> Places:
        periods_of: dict[str, dict[Period, tuple[Row, Table]]] = {
            name: {} for of_table in names for name in of_table.values()
        }
        for n in order:
            for name, rows in parts[n].items():
                shared = names[n][name]
                _add(rows, shared, tables[n], periods_of[shared], revisions if rule else None)
        return {
            name: [row for _, (row, _) in sorted(by_period.items())]
            for name, by_period in periods_of.items()
            if by_period
        }

    revisions: list[Revision] = []
    places = join([table.places for table in tables], revisions)
    _note_revisions(revisions, first)
    by_age = {}
    if all(list(table.by_age) == list(first.by_age) for table in tables):
        for band in first.by_age:
            by_age[band] = join([table.by_age[band] for table in tables], revisions=[])
    lineages: dict[str, Lineage] = {}
    for n in order:
        for name, shared in names[n].items():
            lineage = tables[n].lineage(name)
            if lineage.ancestors or shared not in lineages:
                lineages[shared] = lineage
    return replace(first, places=places, by_age=by_age, lineages=lineages)


def _last_day(table: Table) -> int:
    """How new a file is, by its content: the time at which it was saved is lost in a copy."""
    ends = (row.period.end.toordinal() for row in table.rows if not math.isnan(row.value))
    return max(ends, default=0)


def _add(
    rows: list[Row],
    name: str,
    table: Table,
    by_period: dict[Period, tuple[Row, Table]],
    revisions: list[Revision] | None,
) -> None:
    """Put a file's rows among those of older files. With no `revisions`, they may not differ."""
    source = table.reading.source
    for row in rows:
        row = replace(row, location=name)
        if row.period in by_period:
            earlier, earlier_table = by_period[row.period]
            if source.repeats == "add" and revisions is None:
                row = replace(row, value=row.value + earlier.value, facilities=None)
            elif math.isnan(row.value):
                continue
            elif not math.isnan(earlier.value) and row.value != earlier.value:
                if revisions is None:
                    raise _conflict(row, table, earlier, earlier_table)
                revisions.append(Revision(row, earlier.value, source.path.name))
        by_period[row.period] = row, table


def _conflict(row: Row, table: Table, earlier: Row, earlier_table: Table) -> Exception:
    earlier_file = earlier_table.reading.source.path.as_posix()
    cause = (
        f"'{row.location}' has {row.value:.12g} for {row.period.start} to {row.period.end}, and "
        f"{earlier.value:.12g} on line {earlier.line} of {earlier_file}"
    )
    mend = (
        "If the figure was revised, set `revised: newest` (--revised newest), and the file that "
        "reaches the latest period wins. If not, remove one."
    )
    return table.reading.error(cause, mend, row.line)


def _note_revisions(revisions: list[Revision], table: Table) -> None:
    if not revisions:
        return
    largest = max(revisions, key=lambda revision: abs(revision.change))
    revised = {(revision.row.location, revision.row.period) for revision in revisions}
    periods = sorted(period for _, period in revised)
    in_all = ""
    if table.kind == "count":
        in_all = f", by {sum(revision.change for revision in revisions):+,.12g} in all"
    table.reading.note(
        f"Values revised by {w.listed((revision.file for revision in revisions), 3)}: "
        f"{len(revised):,}{in_all}, in {w.listed(revision.row.location for revision in revisions)} "
        f"from {periods[0].start} to {periods[-1].end}. The largest change is from "
        f"{largest.before:,.12g} to {largest.row.value:,.12g}, in '{largest.row.location}' from "
        f"{largest.row.period.start}."
    )
