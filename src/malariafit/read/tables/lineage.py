"""The larger places that each place lies in, as the columns beside it give them."""

from collections.abc import Sequence
from dataclasses import dataclass

from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing
from malariafit.read.cells.periods import Period
from malariafit.read.tables.columns import place_levels
from malariafit.read.tables.frame import Frame

# As DHIS2 writes a unit when it is asked to show the hierarchy: Velmora / North / Nemwe.
_PATH = " / "


@dataclass(frozen=True)
class Lineage:
    """`name` is a place's own, without what keeps it apart from a namesake: Nemwe, for
    `Nemwe (North)`. `ancestors` are the places that it lies in, from the nearest to the country, as
    far as the file gives them."""

    name: str
    ancestors: tuple[str, ...] = ()


def lineages(
    frame: Frame,
    column: int,
    names: Sequence[str | None],
    plain_names: Sequence[str],
    periods: Sequence[Period],
) -> dict[str, Lineage]:
    """Of each of `names`, which are by row. A place that has moved is where it was last."""
    wider = wider_columns(frame, column)
    latest = {name: n for n, name in enumerate(names) if name}
    if wider:
        for n, name in enumerate(names):
            if name and periods[n] > periods[latest[name]]:
                latest[name] = n
    has_paths = 2 * sum(_PATH in name for name in latest) > len(latest)
    result = {}
    for name, n in latest.items():
        _, row = frame.rows[n]
        plain = plain_names[n]
        ancestors = [row[other] for other in wider if not is_missing(row[other])]
        if has_paths:
            plain, *ancestors = reversed(plain.lstrip("/ ").split(_PATH))
        elif _ends_in_itself(frame, column, wider) and ancestors[:1] == [row[column]]:
            del ancestors[0]
        elif ancestors == [row[column]] and w.place_level(frame.keys[wider[0]]) == w.COUNTRY_LEVEL:
            ancestors = []
        result[name] = Lineage(plain, tuple(ancestors))
    return result


def _ends_in_itself(frame: Frame, column: int, wider: list[int]) -> bool:
    """DHIS2's levels go down to the unit itself, which has a column of its own as well."""
    is_level = frame.keys[column].startswith("orgunitlevel")
    return not is_level and any(frame.keys[n].startswith("orgunitlevel") for n in wider)


def wider_columns(frame: Frame, column: int) -> list[int]:
    """The columns of places that hold those of `column`, from the nearest."""
    levels = place_levels(frame, [n for n in range(len(frame.keys)) if n != column])
    if not levels:
        return []
    own_level = w.place_level(frame.keys[column])
    own_cells = frame.cells(column)
    counts = {n: len(set(frame.cells(n))) for n in levels}
    places = len(set(own_cells))

    def is_wider(n: int) -> bool:
        if own_level is not None:
            return (levels[n], counts[n]) < (own_level, places)
        if frame.keys[n].startswith("orgunitlevel"):
            return True
        is_facility = levels[n] >= w.FACILITY_LEVEL
        return not is_facility and counts[n] <= places and frame.cells(n) != own_cells

    return sorted(filter(is_wider, levels), key=lambda n: (levels[n], counts[n]), reverse=True)
