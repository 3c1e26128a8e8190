"""Tables as one workbook."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from malariafit.files import plain, replacing

MAX_ROWS = 1_048_576


def write_workbook(path: Path, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """Each sheet's first row is its header. Rows are streamed, and run on to a further sheet."""
    workbook = Workbook(write_only=True)
    for name, rows in sheets.items():
        for n, row in enumerate(rows):
            if n % MAX_ROWS == 0:
                sheet = workbook.create_sheet(re.sub(r"\W", "_", name)[:28])
                sheet.freeze_panes = "A2"
                for column in "ABCDEFGHI":
                    sheet.column_dimensions[column].width = 20
            sheet.append([_cell(sheet, value) for value in plain(row)])
    with replacing(path) as scratch:
        workbook.save(scratch)


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"  # openpyxl would take a leading = for a formula
    return cell
