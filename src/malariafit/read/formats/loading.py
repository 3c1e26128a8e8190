"""A file opened, whatever its format, and its one table taken from it."""

import re

from malariafit.read.cells import words as w
from malariafit.read.formats import delimited, dhis2, statistical, workbook
from malariafit.read.reading import MAX_BYTES, Line, Reading
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.header import find_frame, holds_table


def load(reading: Reading) -> Frame:
    """The table in the file that `reading` names. Raises InputError if there is none."""
    path = reading.root / reading.source.path.expanduser()
    try:
        with path.open("rb") as file:
            reading.limit(path.stat().st_size, MAX_BYTES, "bytes")
            raw = file.read(MAX_BYTES + 1)
    except OSError as failure:
        raise reading.error(f"cannot be opened ({failure.strerror})", "Check the path.") from None
    reading.limit(len(raw), MAX_BYTES, "bytes")
    raw = statistical.unpacked(raw, reading)
    if raw.startswith((workbook.XLSX_MARK, workbook.XLS_MARK)):
        return _one_sheet(workbook.sheets(raw, reading), reading)
    if reading.source.sheet:
        raise reading.error("this is not a workbook, so it has no sheets", "Remove `sheet`.")
    if program := statistical.program_of(raw):
        return find_frame(statistical.rows(program, raw, reading), reading)
    text = delimited.decode(raw, reading)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.I):
        raise reading.error("this is a web page or XML", "Save it from a spreadsheet as CSV.")
    if re.match(r"\s*(\{|\[\s*[\[{\]])", text):
        return find_frame(dhis2.rows(text, reading), reading)
    lines, separator = delimited.split(text, reading)
    return find_frame(lines, reading, separator)


def _one_sheet(sheets: dict[str, list[Line]], reading: Reading) -> Frame:
    tables = [name for name, lines in sheets.items() if holds_table(lines)]
    if len(tables) > 1:
        mend = "Choose one with `sheet` (--sheet)."
        raise reading.error(f"several sheets hold a table: {w.listed(tables, 20)}", mend)
    name = tables[0] if tables else max(sheets, key=lambda name: len(sheets[name]), default="")
    if len(sheets) > 1:
        reading.note(f"Read the sheet '{name}': no other holds a table with periods.")
    return find_frame(sheets.get(name, []), reading)
