"""A file's table: its headings and rows, and its columns by name."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from malariafit.errors import suggestion
from malariafit.read.cells import words as w
from malariafit.read.reading import Line, Reading

Heading = tuple[str, ...]
"""A column's heading, with an entry for each header row that says something about it."""


@dataclass(frozen=True)
class Frame:
    """`measures` are the columns that may hold values, where the layout has settled that."""

    headings: list[Heading]
    rows: list[Line]
    header_line: int
    separator: str = ""
    across: bool = False  # whether the file has its periods in its headings
    measures: list[int] = field(default_factory=list)
    title: str = ""  # the text above the header

    @cached_property
    def names(self) -> list[str]:
        """Each column's heading, with its levels joined by |."""
        return ["|".join(heading) for heading in self.headings]

    @cached_property
    def keys(self) -> list[str]:
        """Each heading's last level, in the form in which words are looked up."""
        return [w.heading_key(heading[-1]) if heading else "" for heading in self.headings]

    @property
    def first_row(self) -> list[str]:
        """The cells just below the header."""
        _, row = self.rows[0]
        return row

    def cells(self, column: int) -> list[str]:
        """One column's text, row by row."""
        return [row[column] for _, row in self.rows]

    def keeping(self, wanted: Callable[[list[str]], bool]) -> "Frame":
        """With only the rows whose cells are `wanted`."""
        return replace(self, rows=[entry for entry in self.rows if wanted(entry[1])])

    def matching(self, name: str) -> list[int]:
        """The columns called `name`, by the strictest comparison that finds any."""
        for simplified in (str, w.fold, w.key, w.heading_key):
            # A heading's remark in brackets may be ignored, but not one that the user typed.
            wanted = w.key(name) if simplified is w.heading_key else simplified(name)
            if not wanted:
                continue
            columns = [n for n, heading in enumerate(self.names) if simplified(heading) == wanted]
            if columns:
                return columns
        return [n for n, levels in enumerate(self.headings) if w.fold(name) in map(w.fold, levels)]

    def column(self, name: str, reading: Reading) -> int:
        """The one column called `name`. Raises InputError if there is not just one."""
        columns = self.matching(name)
        if len(columns) == 1:
            return columns[0]
        if columns:
            cause = f"{len(columns)} columns are called '{name}'"
            raise reading.error(cause, "Rename all but one.", self.header_line)
        mend = suggestion(name, filter(None, self.names))
        raise reading.error(f"there is no column '{name}'", mend, self.header_line)
