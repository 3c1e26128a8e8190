"""Tables as one workbook.

openpyxl makes the workbook's frame, and the sheets' XML (ECMA-376, part 1, 18.3) is written here.
A country has over a million cells, for which openpyxl takes seven times as long.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from malariafit.files import plain, replacing

MAX_ROWS = 1_048_576
MAX_CHARACTERS = 32_767  # in a cell
# The header row is frozen, and the first columns are wide.
_OPENING = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
    '<cols><col min="1" max="9" width="20" customWidth="1"/></cols><sheetData>'
)
_CLOSING = "</sheetData></worksheet>"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_column_letter = cache(get_column_letter)


def write_workbook(path: Path, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """Each sheet's first row is its header. Rows are streamed, and run on to a further sheet."""
    frame = Workbook(write_only=True)
    with replacing(path) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=2) as book:
        for name, all_rows in sheets.items():
            rows = iter(all_rows)
            for first in rows:
                frame.create_sheet(re.sub(r"\W", "_", name)[:28])
                part = f"xl/worksheets/sheet{len(frame.worksheets)}.xml"
                with io.TextIOWrapper(book.open(part, "w"), encoding="utf-8") as sheet:
                    sheet.writelines(_sheet(chain([first], islice(rows, MAX_ROWS - 1))))
        with_no_cells = io.BytesIO()
        frame.save(with_no_cells)
        with ZipFile(with_no_cells) as parts:
            for part in sorted(set(parts.namelist()) - set(book.namelist())):
                book.writestr(part, parts.read(part))


def _sheet(rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    yield _OPENING
    for number, row in enumerate(rows, 1):
        cells = [
            f'<c r="{_column_letter(column)}{number}"{_content(value)}</c>'
            for column, value in enumerate(map(_plain, row), 1)
            if value is not None and value != ""
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield _CLOSING


def _plain(value: Any) -> Any:
    """Most cells are text or whole numbers, which `plain` would take long to leave as they are."""
    return value if type(value) in (str, int) else plain(value)


def _content(value: str | float) -> str:
    """The rest of a cell's tag, and its value."""
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    return f"><v>{value}</v>"


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    """An inline string, which is never taken for a formula."""
    legal = _NOT_IN_XML.sub(" ", text[:MAX_CHARACTERS])
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(legal)}</t></is>'
