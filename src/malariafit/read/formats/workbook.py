"""Excel and OpenDocument workbooks, as the rows of each visible sheet."""

import datetime as dt
import io
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import fold
from malariafit.read.formats import xlsx
from malariafit.read.reading import MAX_CELLS, MAX_UNPACKED_BYTES, Line, Reading, Typed

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"

NamedSheets = Iterator[tuple[str, Iterable[list[Any]]]]
"""Each sheet's name and its rows of typed cells."""


def sheets(raw: bytes, reading: Reading) -> dict[str, list[Line]]:
    """The sheet that the settings name or, if they name none, every visible one."""
    try:
        book = _zipped(raw, reading) if raw.startswith(XLSX_MARK) else _xls(raw, reading)
        return {name: _lines(rows) for name, rows in book}
    except InputError:
        raise
    except Exception as failure:  # Neither library has one error type for a damaged file.
        cause = f"this is not a readable Excel or OpenDocument workbook ({type(failure).__name__})"
        raise reading.error(cause, "Save it as xlsx or CSV, unzipped, with no password.") from None


def _wanted(visible: dict[str, bool], reading: Reading) -> list[str]:
    sheet = reading.source.sheet
    if sheet is None:
        return [name for name, shown in visible.items() if shown]
    for name in visible:
        if fold(name) == fold(sheet):
            return [name]
    raise reading.error(f"there is no sheet '{sheet}'", suggestion(sheet, visible))


def _lines(rows: Iterable[list[Any]]) -> list[Line]:
    # Most values come many times over. `typed` keeps True apart from 1.
    text_of = lru_cache(maxsize=None, typed=True)(as_text)
    return [(number, list(map(text_of, row))) for number, row in enumerate(rows, 1)]


def as_text(value: Any) -> str:
    """A typed cell as the text that a CSV file would hold."""
    if isinstance(value, dt.datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(f"{value:.15g}")
    return "" if value is None else str(value)


def _zipped(raw: bytes, reading: Reading) -> NamedSheets:
    """An xlsx or an ods file."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        reading.limit(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")
        if {"content.xml", "[Content_Types].xml"}.isdisjoint(archive.namelist()):
            raise reading.error("this is a zip archive", "Unzip it, and name the table inside.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
        wanted = _wanted(visible, reading)
        if rewritten := xlsx.prepared(archive, wanted, reading):
            book = CalamineWorkbook.from_filelike(io.BytesIO(rewritten))
    for name in wanted:
        sheet = book.get_sheet_by_name(name)
        reading.limit(sheet.height * sheet.width, MAX_CELLS, "cells")
        yield name, sheet.to_python(skip_empty_area=False)


def _xls(raw: bytes, reading: Reading) -> NamedSheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    visible = {sheet.name: not sheet.visibility for sheet in book.sheets()}
    for name in _wanted(visible, reading):
        sheet = book.sheet_by_name(name)
        reading.limit(sheet.nrows * sheet.ncols, MAX_CELLS, "cells")
        yield name, (list(map(value, row)) for row in sheet.get_rows())
