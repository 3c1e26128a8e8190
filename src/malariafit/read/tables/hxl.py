"""The row of #tags in a humanitarian data set, which says what its columns hold in any language."""

import re

from malariafit.read.cells import words as w
from malariafit.read.reading import Line
from malariafit.read.tables.frame import Heading

_TAG = re.compile(r"#[a-z]\w*( ?\+\w+)*", re.I)
_TOP_ROWS = 25
# Any other attribute, such as +f or +age_0_4, makes a column one of some people only.
_EVERYONE = {"total", "all", "num", "new", "malaria"}
_CASES = {"infected", "cases", "confirmed"}
_DEATHS = {"killed", "dead", "deaths"}
_TIMES = ("year", "quarter", "month", "week", "start", "end")


def without_tags(lines: list[Line]) -> tuple[list[Line], list[str]]:
    """The other lines, and the tags. Tags that have no headings above them become the headings."""
    for n, (line, row) in enumerate(lines[:_TOP_ROWS]):
        tags = [cell for cell in row if cell]
        if len(tags) < 2 or not all(map(_TAG.fullmatch, tags)):
            continue
        if n and len(lines[n - 1][1]) >= len(row):
            return lines[:n] + lines[n + 1 :], row
        return [*lines[:n], (line, [_meaning(tag) or tag for tag in row]), *lines[n + 1 :]], []
    return lines, []


def tagged(headings: list[Heading], tags: list[str]) -> list[Heading]:
    """With the meaning of its tag as one more level of each heading that is not understood."""
    result = list(headings)
    for n, tag in enumerate(tags[: len(headings)]):
        meaning = _meaning(tag)
        if meaning and not (headings[n] and _is_understood(headings[n][-1])):
            result[n] = (*headings[n], meaning)
    return result


def _is_understood(heading: str) -> bool:
    key = w.heading_key(heading)
    known = (w.TIME, w.VALUE, w.INDICATOR, w.PLACE_CODE, *w.ROLES.values())
    is_dated = bool(re.search(r"(19|20)\d\d", heading))
    return is_dated or w.place_level(heading) is not None or any(key in keys for keys in known)


def _meaning(tag: str) -> str:
    """A plain heading for a tag, or nothing."""
    hashtag, *rest = re.split(r" ?\+", tag.lower().lstrip("#"))
    attributes = set(rest)
    particular = attributes - _EVERYONE
    if hashtag == "country" or re.fullmatch(r"adm[1-5]", hashtag):
        level = "adm0" if hashtag == "country" else hashtag
        return f"{level} code" if "code" in attributes else level
    if hashtag == "loc" and particular <= {"name"}:
        return "site"
    if hashtag == "date":
        return next((time for time in _TIMES if time in attributes), "date")
    if hashtag == "population" and not particular:
        return "population"
    if hashtag == "affected" and particular <= _CASES:
        return "cases"
    if hashtag == "affected" and particular - _CASES and particular - _CASES <= _DEATHS:
        return "deaths"
    if hashtag == "indicator" and attributes == {"name"}:
        return "indicator"
    is_value = hashtag == "value" or (hashtag == "indicator" and attributes & {"value", "num"})
    return "value" if is_value else ""
