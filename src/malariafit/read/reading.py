"""One reading of one file: its settings, the assumptions made so far, and its limits."""

from dataclasses import dataclass, field
from pathlib import Path

from malariafit.errors import InputError
from malariafit.read.source import Source

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_CELLS = 10_000_000
MAX_VALUES = 1_000_000

Line = tuple[int, list[str]]
"""A row of cells with its line, or its row number in a sheet."""


class Typed(str):
    """A cell that its file marks as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class NoSuchValue(InputError):
    """The file has no column for the quantity that was asked for."""


@dataclass(frozen=True)
class Reading:
    """`role` is the quantity wanted. If `by_name`, only a column named for it will do."""

    source: Source
    root: Path = Path()
    role: str | None = None
    by_name: bool = False
    notes: list[str] = field(default_factory=list)
    files: int = 1  # how many hold the series, with this one

    def note(self, text: str) -> None:
        """Record an assumption, once."""
        if text not in self.notes:
            self.notes.append(text)

    def error(self, cause: str, mend: str = "", line: int | None = None) -> InputError:
        """An error in this file, for the caller to raise."""
        return InputError(cause, mend, self.source.path, line)

    def limit(self, size: int, most: int, unit: str) -> None:
        """Refuse the file if `size` is more than `most`."""
        if size > most:
            mend = "Export fewer places, periods or columns."
            raise self.error(f"the file is too large: the limit is {most:,} {unit}", mend)
