"""An xlsx file made ready for calamine, which is fast but gives only plain values.

It reads an error or a formula with no result as a blank, 85% as 0.85, and a raised footnote mark
as one more digit. Such cells are rewritten as text beforehand.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Collection
from xml.etree import ElementTree

from malariafit.read.reading import MAX_CELLS, Reading

_RAISED = re.compile(
    rb'<r>\s*<rPr>(?:<[^<>]*/>\s*){0,20}?<vertAlign val="superscript".*?</r>', re.S
)
_PREFIX = re.compile(rb"<(\w+):(?:worksheet|sst)\b")
_FORMULA = rb"(?:<f\b[^>]*/>|<f\b[^>]*>(?P<formula>[^<]*)</f>)"
_ERROR = re.compile(
    rb'<c (?P<tag>[^>]*?\bt="e"[^>/]*)>\s*%s?\s*<v>(?P<value>[^<]*)</v>\s*</c>' % _FORMULA
)
_UNCALCULATED = re.compile(rb"<c (?P<tag>[^>/]*)>\s*%s\s*(?:<v ?/>|<v></v>)?\s*</c>" % _FORMULA)
_TYPE = re.compile(rb'\bt="(\w+)"')
_BUILT_IN_PERCENT = ("9", "10")


def prepared(archive: zipfile.ZipFile, wanted: Collection[str], reading: Reading) -> bytes | None:
    """The workbook with the `wanted` sheets rewritten, or None if they need nothing."""
    names = archive.namelist()
    percent = _percent_styles(archive)
    sheets = [path for name, path in _sheet_paths(archive).items() if name in wanted]
    changed = {}
    for path in sheets + [name for name in names if name.endswith("sharedStrings.xml")]:
        original = archive.read(path)
        xml = _unprefixed(original)
        if b"superscript" in xml:
            xml = _RAISED.sub(b"", xml)
        if path in sheets:
            _check_extent(xml, reading)
            xml = _with_special_cells_as_text(xml, percent)
        if xml != original:
            changed[path] = xml
    if not changed:
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as new:
        for name in names:
            new.writestr(name, changed.get(name) or archive.read(name))
    return packed.getvalue()


def _unprefixed(xml: bytes) -> bytes:
    """Some libraries write <x:c> for <c>."""
    prefix = _PREFIX.search(xml[:1000])
    return (
        xml.replace(b"<%s:" % prefix[1], b"<").replace(b"</%s:" % prefix[1], b"</")
        if prefix
        else xml
    )


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
        paths[sheet.attrib["name"]] = posixpath.join("xl", targets[link]).lstrip("/")
    return paths


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    """The numbers of the styles that show a value as a percentage."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = set(_BUILT_IN_PERCENT)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        # A sign in quotation marks is only shown, and multiplies nothing.
        if "%" in re.sub(r'"[^"]*"|\\.', "", custom.get("formatCode", "")):
            formats.add(custom.attrib["numFmtId"])
    of_cells = styles.iterfind("{*}cellXfs/{*}xf")
    return [b"%d" % n for n, style in enumerate(of_cells) if style.get("numFmtId") in formats]


def _check_extent(xml: bytes, reading: Reading) -> None:
    """Calamine fills the whole rectangle, so one stray cell far away could use all the memory."""
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"))
    last_cell = re.search(rb'\br="[A-Z]+(\d+)"', xml[xml.rfind(b"<c ", 0, last_value) : last_value])
    if not last_cell:
        return
    rows = int(last_cell[1])
    letters = b"{2,3}" if 26 * rows <= MAX_CELLS else b"+"
    columns = set(re.findall(rb'<c r="([A-Z]%s)\d+"[^>/]*>' % letters, xml))
    width = 0
    for letter in max(columns, key=lambda column: (len(column), column), default=b"A"):
        width = 26 * width + letter - ord("A") + 1
    reading.limit(rows * width, MAX_CELLS, "cells")


def _with_special_cells_as_text(xml: bytes, percent_styles: list[bytes]) -> bytes:
    if b't="e"' in xml:
        xml = _ERROR.sub(lambda cell: _text_cell(cell, cell["value"]), xml)
    if b"<f>" in xml or b"<f " in xml:
        xml = _UNCALCULATED.sub(_uncalculated, xml)
    if percent_styles:
        tag = rb'<c (?P<tag>[^>]*?\bs="(?:%s)"[^>/]*)>' % b"|".join(percent_styles)
        xml = re.sub(tag + rb"\s*%s?\s*<v>(?P<value>[^<]+)</v>\s*</c>" % _FORMULA, _percentage, xml)
    return xml


def _holds_number(cell: re.Match[bytes]) -> bool:
    stated = _TYPE.search(cell["tag"])
    return not stated or stated[1] == b"n"


def _uncalculated(cell: re.Match[bytes]) -> bytes:
    """A formula that was never calculated is not a blank, though one that gave no text is."""
    return _text_cell(cell, b"=" + (cell["formula"] or b"")) if _holds_number(cell) else cell[0]


def _percentage(cell: re.Match[bytes]) -> bytes:
    if not _holds_number(cell):
        return cell[0]
    return _text_cell(cell, b"%.12g%%" % (100 * float(cell["value"])))


def _text_cell(cell: re.Match[bytes], text: bytes) -> bytes:
    return b'<c %s t="inlineStr"><is><t>%s</t></is></c>' % (_TYPE.sub(b"", cell["tag"]), text)
