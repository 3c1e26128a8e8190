"""What readers must be told about a series: `cases.notes.yaml`, kept beside `cases.csv`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from malariafit import yamlfile
from malariafit.yamlfile import Strict

if TYPE_CHECKING:
    from malariafit.read.place import Place


class Total(Strict):
    start: date
    end: date
    cases: float


class SeriesNotes(Strict):
    """`only_if` ties the notes to the figures that they were written about."""

    notes: tuple[str, ...] = ()
    only_if: Total | None = None
    compare_with_thesis: bool = False

    def applies_to(self, place: "Place") -> bool:
        """Whether the place's reported cases are those that the notes are about."""
        total = self.only_if
        if not total:
            return True
        counts = zip(place.cases.start.tolist(), place.reported.cases.value, strict=True)
        inside = [count for day, count in counts if total.start <= day <= total.end]
        return total.cases == sum(count for count in inside if count > 0)  # NaN is not above 0


class NotesFile(Strict):
    format: Literal["1", 1] = 1
    places: dict[str, SeriesNotes] = {}


def notes_path(cases: Path) -> Path:
    """Where the notes on a cases file would be."""
    return cases.with_name(f"{cases.stem}.notes.yaml")


def read_notes(cases: Path) -> dict[str, SeriesNotes]:
    """The notes on a cases file, by place. There may be none."""
    path = notes_path(cases)
    return yamlfile.load(path).validate(NotesFile).places if path.exists() else {}
