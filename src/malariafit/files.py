"""Writing results: whole or not at all, and with users' text kept as text."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from malariafit.errors import InputError
from malariafit.unfinished import part_for

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
LONG_LIST = 48
# Every file that this process has written, or found as it would have written it.
WRITTEN: set[Path] = set()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with part_for(path) as scratch:
        try:
            yield scratch
            scratch.replace(path)
        except OSError as failure:
            # A failed write names no file, or else one that the user has never heard of.
            if failure.errno and failure.filename in (None, str(scratch)):
                failure.filename = str(path)
            raise
    WRITTEN.add(path)


def write_text(path: Path, text: str) -> None:
    """As UTF-8 with Unix line endings, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_if_changed(path: Path, text: str) -> None:
    """Leave an unchanged file's time stamp alone, so that nothing made from it is remade."""
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)
    WRITTEN.add(path)


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with NaN and infinities as null."""
    if type(value) is float:
        return value if math.isfinite(value) else None
    if is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, int | str) else str(value)


def shortened(value: Any) -> Any:
    """As `plain`, with six digits for the numbers within a long list, which halves their text. Such
    lists are draws or curves, whose own error is far larger. A dict's own numbers stay whole."""

    def cut(item: Any, in_long_list: bool) -> Any:
        if isinstance(item, dict):
            return {key: cut(entry, False) for key, entry in item.items()}
        if isinstance(item, list):
            return [cut(entry, in_long_list or len(item) >= LONG_LIST) for entry in item]
        return float(f"{item:.6g}") if in_long_list and type(item) is float else item

    return cut(plain(value), False)


def json_text(content: Any) -> str:
    """A dict or a dataclass as JSON, with the format version. It is laid out for reading only if it
    is short enough to read, as that is slow."""
    content = {"format": FORMAT_VERSION, **plain(content)}
    text = json.dumps(content, separators=(",", ":"))
    if len(text) <= 5_000:
        text = json.dumps(content, indent=1)
    return text + "\n"


def write_json(path: Path, content: Any) -> None:
    """Write a dict or a dataclass, with the format version."""
    write_text(path, json_text(content))


def read_json(path: Path) -> dict[str, Any]:
    """The content without its format version, which must not be from a later release."""
    content = json.loads(path.read_text(encoding="utf-8"))
    check_format(content.pop("format"), path)
    return content


def check_format(version: int, path: object, newest: int = FORMAT_VERSION) -> None:
    """Refuse a file that a later version wrote."""
    if version > newest:
        cause = f"this file has format {version}, and this malariafit reads up to {newest}"
        raise InputError(cause, "Upgrade malariafit.", path)


def inert(cell: Any) -> Any:
    """A cell that a spreadsheet will show and not run: a leading apostrophe marks text."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def csv_text(table: "pd.DataFrame") -> str:
    """A table with ten significant digits, and with its text made inert."""
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[column] = safe[column].map(inert)
    return safe.rename(columns=inert).to_csv(index=False, float_format="%.10g", lineterminator="\n")


def sheet_rows(table: "pd.DataFrame") -> list[list[Any]]:
    """A table as the workbook takes it: the header, and then each row."""
    return [list(table), *map(list, table.itertuples(index=False))]


def write_csv(path: Path, table: "pd.DataFrame") -> None:
    """Write `csv_text` of a table."""
    write_text(path, csv_text(table))
