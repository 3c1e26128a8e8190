"""Excel and OpenDocument workbooks, as the rows of each visible sheet."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import fold
from malariafit.read.reading import MAX_CELLS, MAX_UNPACKED_BYTES, Line, Reading, Typed

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_RAISED = re.compile(
    rb'<r>\s*<rPr>(?:<[^<>]*/>\s*){0,20}?<vertAlign val="superscript".*?</r>', re.S
)

NamedSheets = Iterator[tuple[str, Iterable[list[Any]]]]
"""Each sheet's name and its rows of typed cells."""


def sheets(raw: bytes, reading: Reading) -> dict[str, list[Line]]:
    """The sheet that the settings name or, if they name none, every visible one."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which have no bearing on the values.
            warnings.simplefilter("ignore")
            book = _zipped(raw, reading) if raw.startswith(XLSX_MARK) else _xls(raw, reading)
            return {name: _lines(rows, reading) for name, rows in book}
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


def _lines(rows: Iterable[list[Any]], reading: Reading) -> list[Line]:
    lines = []
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row) + 1
        reading.limit(cells, MAX_CELLS, "cells")
        lines.append((number, [as_text(value) for value in row]))
    return lines


def as_text(value: Any) -> str:
    """A typed cell as the text that a CSV file would hold."""
    if isinstance(value, dt.datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(f"{value:.15g}")
    return "" if value is None else str(value)


def _zipped(raw: bytes, reading: Reading) -> NamedSheets:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        names = archive.namelist()
    reading.limit(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")
    if "content.xml" in names:
        return _ods(raw, reading)
    if "[Content_Types].xml" not in names:
        raise reading.error("this is a zip archive", "Unzip it, and name the table inside.")
    return _xlsx(_without_raised(raw), reading)


def _without_raised(raw: bytes) -> bytes:
    """A raised part of a cell's text is a footnote's mark, which openpyxl would join to the number.
    It does not show such parts in the mode that suits large files, so they are cut out first."""
    with zipfile.ZipFile(io.BytesIO(raw)) as old:
        names = old.namelist()
        if not any(b"superscript" in old.read(name) for name in names):
            return raw
        plain = io.BytesIO()
        with zipfile.ZipFile(plain, "w") as new:
            for name in names:
                new.writestr(name, _RAISED.sub(b"", old.read(name)))
    return plain.getvalue()


def _ods(raw: bytes, reading: Reading) -> NamedSheets:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    visible = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata
    }
    for name in _wanted(visible, reading):
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _xlsx(raw: bytes, reading: Reading) -> NamedSheets:
    import openpyxl

    values = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=False)
    visible = {sheet.title: sheet.sheet_state == "visible" for sheet in values.worksheets}
    for name in _wanted(visible, reading):
        # Some exporters state a wrong size, which would cut the sheet short.
        values[name].reset_dimensions()
        formulas[name].reset_dimensions()
        pairs = zip(values[name].iter_rows(), formulas[name].iter_rows(), strict=True)
        yield name, (list(map(_xlsx_value, saved, typed)) for saved, typed in pairs)


def _xlsx_value(saved: Any, typed: Any) -> Any:
    if saved.value is None and typed.data_type == "f" and saved.data_type == "n":
        # A formula that was never calculated is not a blank.
        return str(typed.value)
    if isinstance(saved.value, int | float) and "%" in (saved.number_format or ""):
        return f"{100 * saved.value:.12g}%"
    return saved.value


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
        yield name, (list(map(value, row)) for row in book.sheet_by_name(name).get_rows())
