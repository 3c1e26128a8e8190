"""DHIS2's JSON replies, analytics and dataValueSets, as the rows of a table.

A "line" here is the number of the entry in `rows` or `dataValues`.
"""

import json
import math
from collections import Counter
from itertools import product
from typing import Any

from malariafit.read.cells.period_words import is_ethiopian
from malariafit.read.reading import MAX_VALUES, Line, Reading, Typed

_VALUE_SET = ("dataElement", "period", "orgUnit", "categoryOptionCombo", "attributeOptionCombo")
_ZEROS = "DHIS2 often leaves zeros out: `blank: zero` reads them as 0."


def rows(text: str, reading: Reading) -> list[Line]:
    """A reply's header and values, as lines of cells."""
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as failure:
        cause = f"this is not valid JSON ({getattr(failure, 'msg', 'it cannot be parsed')})"
        raise reading.error(cause, "Download it again.", getattr(failure, "lineno", None)) from None
    try:
        _check_no_page_is_missing(reply, reading)
        table = _value_set(reply) if "dataValues" in reply else _analytics(reply, reading)
        return [(n, [_text(cell) for cell in row]) for n, row in enumerate(table)]
    except (KeyError, TypeError, AttributeError, IndexError):
        mend = "It should hold `headers` and `rows`, or `dataValues`."
        raise reading.error("this is not a DHIS2 analytics or dataValueSets reply", mend) from None


def _check_no_page_is_missing(reply: dict[str, Any], reading: Reading) -> None:
    count = len(reply.get("rows") or reply.get("dataValues") or ())
    if not (reading.source.where or reading.source.value):
        reading.limit(count, MAX_VALUES, "values")
    pager = reply.get("pager") or (reply.get("metaData") or {}).get("pager") or {}
    page = pager.get("page", 1)
    pages = max(pager.get("pageCount", 1), page)
    if pager.get("isLastPage") is False or "nextPage" in pager:
        pages = max(pages, page + 1)
    if pager.get("total", 0) > count:
        pages = max(pages, 2)
    if pages > reading.files:
        cause = f"this is only page {page} of a reply that has at least {pages}"
        raise reading.error(cause, "Ask DHIS2 again with paging=false, or list every page's file.")


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    # DHIS2 writes numbers as text, always with a decimal point.
    return Typed(cell) if str(cell).replace(".", "", 1).isdecimal() else str(cell)


def _value_set(reply: dict[str, Any]) -> list[list[Any]]:
    columns = [*_VALUE_SET, "value"]
    table = [columns]
    for entry in reply["dataValues"]:
        if not entry.get("deleted"):
            # What all entries share can be given once, at the top of the reply.
            table.append([entry.get(name, reply.get(name)) for name in columns])
    return table


def _analytics(reply: dict[str, Any], reading: Reading) -> list[list[Any]]:
    columns = [header["name"] for header in reply["headers"]]
    meta = reply.get("metaData") or {}
    body = [list(row) for row in reply["rows"]]
    dimensions = meta.get("dimensions") or meta
    # A dimension used as a filter has no column: its one member applies to every row.
    for dimension in ("ou", "pe"):
        if dimension not in columns and len(dimensions.get(dimension, ())) == 1:
            columns.insert(0, dimension)
            body = [[dimensions[dimension][0], *row] for row in body]
    body += _absent(columns, body, dimensions, reading)
    names = {uid: item.get("name", uid) for uid, item in meta.get("items", {}).items()}
    names |= meta.get("names", {})
    levels = _levels(columns, body, meta.get("ouHierarchy") or {}, names)
    for n, column in enumerate(columns):
        # Only their names show that periods are Ethiopian.
        ethiopian = column == "pe" and body and is_ethiopian(names.get(body[0][n], ""))
        if ethiopian or column not in ("pe", "value"):
            _name_members(body, n, names)
    headings = [f"{column} ({names[column]})" if column in names else column for column in columns]
    return [[*above, *row] for above, row in zip(levels, [headings, *body], strict=True)]


def _levels(
    columns: list[str], body: list[list[Any]], hierarchy: dict[str, str], names: dict[str, str]
) -> list[list[str]]:
    """Cells to put before the headings and each row, as a CSV export has them. A reply to
    hierarchyMeta=true gives each unit's ancestors as a path of identifiers."""
    if not hierarchy or "ou" not in columns:
        return [[]] * (len(body) + 1)
    units = [row[columns.index("ou")] for row in body]
    paths = {
        unit: [names.get(uid, uid) for uid in (*hierarchy.get(unit, "").split("/"), unit) if uid]
        for unit in set(units)
    }
    depth = max(map(len, paths.values()), default=0)
    headings = [f"orgunitlevel{n + 1}" for n in range(depth)]
    return [headings, *(paths[unit] + [""] * (depth - len(paths[unit])) for unit in units)]


def _name_members(body: list[list[Any]], column: int, names: dict[str, str]) -> None:
    """Put names in place of a column's identifiers. Namesakes keep theirs, in brackets."""
    uses = Counter(names.get(uid, uid) for uid in {row[column] for row in body})
    for row in body:
        uid = row[column]
        name = names.get(uid, uid)
        row[column] = name if uses[name] == 1 else f"{name} ({uid})"


def _absent(
    columns: list[str], body: list[list[Any]], dimensions: dict[str, Any], reading: Reading
) -> list[list[Any]]:
    """Blank rows for the cells that were asked for and not returned, if they are to be zeros."""
    if not body or columns[-1] != "value":
        return []
    present = {tuple(row[:-1]) for row in body}
    members = []
    for n, column in enumerate(columns[:-1]):
        asked = dimensions.get(column, ()) if column in ("pe", "ou") else ()
        members.append(dict.fromkeys([*(row[n] for row in body), *asked]))
    size = math.prod(map(len, members))
    if reading.source.blank == "zero":
        reading.limit(size, MAX_VALUES, "values")
        return [[*cell, ""] for cell in product(*members) if cell not in present]
    if size > len(present) and reading.source.blank is None:
        reading.note(f"{size - len(present):,} cells are absent and so missing. {_ZEROS}")
    return []
