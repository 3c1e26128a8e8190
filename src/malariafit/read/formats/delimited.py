"""Text files: their encoding, separator and quoting."""

import codecs
import csv
import io
import re
import sys

from malariafit.read.cells import words as w
from malariafit.read.reading import MAX_CELLS, MAX_VALUES, Line, Reading

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPARE_LINES = 20  # for titles and footnotes
_WESTERN = ("cp1252", "cp850", "mac_roman")
# What a Western text is likely to hold beyond ASCII. The right code page gives most of these.
_PLAUSIBLE = re.compile(
    r"[àáâãçèéêíîïñóôõöúüä’]|(?<![a-z])[ÁÉÍÎÓÚÑ]|(?<=\d)[\xa0–](?=\d)|(?<![^\W\d])[\xa0–—“”°²]"
)


def decode(raw: bytes, reading: Reading) -> str:
    """A file's text: by its byte-order mark, else the settings, else what its bytes suggest."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None)
    encoding = marked or reading.source.encoding or _guessed_encoding(raw, reading)
    try:
        text = raw.decode(encoding).rstrip("\x1a\0")
    except UnicodeError as failure:
        line = raw.count(b"\n", 0, getattr(failure, "start", 0)) + 1
        mend = "Save the file as UTF-8, or set `encoding`."
        raise reading.error(f"this is not {encoding} text", mend, line) from None
    if "\0" in text:
        raise reading.error("this is not a table", "Give a CSV file, a workbook or DHIS2's JSON.")
    return text.lstrip("\ufeff")


def _guessed_encoding(raw: bytes, reading: Reading) -> str:
    head = raw[:2000]
    # In UTF-16, every other byte of Latin text is zero.
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes and high_bytes.count(0) > 0.6 * len(high_bytes):
            return name
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as failure:
        line = raw.count(b"\n", 0, failure.start) + 1
    else:
        return "utf-8"
    if b"\0" in raw:
        return "latin-1"
    if re.search(rb"[\xc3][\x80-\xbf]", raw):
        cause = "the file mixes UTF-8 with another encoding"
        mend = "Retype this line and save the file as UTF-8, or set `encoding`."
        raise reading.error(cause, mend, line)
    if re.search(rb"[\x80-\xff]{4}", raw):
        mend = "Save it as UTF-8, or set `encoding`, such as `encoding: cp1251`."
        raise reading.error("the text is neither UTF-8 nor in a Western code page", mend, line)
    sample = b" ".join(re.findall(rb".?[\x80-\xff]+.?", raw[:5_000_000]))
    best = max(_WESTERN, key=lambda name: len(_PLAUSIBLE.findall(sample.decode(name, "replace"))))
    reading.note(f"The file is not UTF-8: read as {best}. If names look wrong, set `encoding`.")
    return best


def _separator(text: str) -> str:
    """The separator that splits most lines. A comma loses a near tie: it may be a decimal mark."""

    def lines_split(separator: str) -> int:
        rows = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator)
        return sum(len(row) > 1 for row in rows)

    scores = {separator: lines_split(separator) for separator in "\t;,|"}
    near_best = 0.6 * max(scores.values())
    return next(separator for separator, score in scores.items() if score >= near_best)


def _refuse_early(text: str, separator: str, reading: Reading) -> None:
    """Where every row will be a value, too many rows need not be parsed to be refused."""
    if reading.source.where or text.count("\n") <= MAX_VALUES + _SPARE_LINES:
        return
    top = re.split(rf"[\r\n{re.escape(separator)}]", text[:20_000])
    if {*w.INDICATOR, "deleted"}.isdisjoint(map(w.heading_key, top)):
        rows = sum(1 for _ in re.finditer(r"\d.*", text))
        reading.limit(rows - _SPARE_LINES, MAX_VALUES, "values")


def split(text: str, reading: Reading) -> tuple[list[Line], str]:
    """The rows of `text`, and its separator."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.I)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] not in '"\r' else _separator(text)
    reading.limit(text.count(separator) + text.count("\n"), MAX_CELLS, "cells")
    _refuse_early(text, separator, reading)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    lines: list[Line] = []
    start = 1
    mend = "Close the quotation mark, or remove it."
    try:
        for row in rows:
            # A stray quotation mark would otherwise swallow the rows below it unnoticed.
            if rows.line_num > start and any(_holds_rows(cell, separator) for cell in row):
                raise reading.error("a quotation mark is opened and not closed", mend, start)
            lines.append((start, list(map(sys.intern, row))))
            start = rows.line_num + 1
    except csv.Error as failure:
        raise reading.error(f"the row cannot be read ({failure})", mend, start) from None
    return lines, separator


def _holds_rows(cell: str, separator: str) -> bool:
    return bool(re.search(rf"[\r\n][^\r\n]*{re.escape(separator)}\d", cell))
