"""The DHS Program's STATcompiler, whose regions stand among other groups of people."""

import re
from dataclasses import replace

from malariafit.read.cells import words as w
from malariafit.read.reading import Line, Reading
from malariafit.read.tables.frame import Frame

_GROUP = re.compile(r"(?P<kind>[^:]+?) ?: ?\.*(?P<name>.+?)(?P<level> ?\(L\d\))?")
_REGIONS = re.compile(r"region|provinc|state|zone|district|count[yi]|depart|division|governorate")
_PREVALENCE = re.compile(r"malaria prevalence according to (?P<test>rdt|microscopy)")
# An estimate from few people is put in brackets, and one from too few is replaced by a star.
_FEW_PEOPLE = re.compile(r"^\(([\d.,]+)\)")
AGES = "6-59 months"


def test_of(measure: str) -> str | None:
    """The test, if this is the Program's name for a percentage of children of `AGES`."""
    prevalence = _PREVALENCE.match(w.fold(measure))
    return prevalence["test"] if prevalence else None


def with_regions(frame: Frame, reading: Reading) -> Frame:
    """Regions are given as `Region : Name`, among such groups as `Residence : Urban`. They become
    the places, and the row of totals becomes the country's."""
    if "characteristic" not in frame.keys:
        return frame
    column = frame.keys.index("characteristic")
    source = reading.source
    if any(column in frame.matching(name) for name in source.where):
        return frame
    if source.location and frame.matching(source.location) != [column]:
        return frame
    if "survey" not in frame.keys and not any(map(_region, frame.cells(column))):
        return frame
    rows = _rows_of_places(frame, column)
    if not rows:
        return frame
    reading.note(f"The places are the regions in '{frame.names[column]}'.")
    headings = [*frame.headings, (frame.names[column], "location")]
    headings[column] = ("note",)
    return replace(frame, rows=rows, headings=headings)


def _region(cell: str) -> re.Match[str] | None:
    group = _GROUP.fullmatch(cell)
    return group if group and (group["level"] or _REGIONS.match(w.fold(group["kind"]))) else None


def _rows_of_places(frame: Frame, column: int) -> list[Line]:
    """Each with its place's name in one more cell."""
    countries = [n for n, key in enumerate(frame.keys) if w.place_level(key) == w.COUNTRY_LEVEL]
    surveys = [n for n, key in enumerate(frame.keys) if key == "survey" or key in w.TIME]
    figures_of: dict[tuple[str, ...], list[str]] = {}
    rows = []
    for line, row in frame.rows:
        if region := _region(row[column]):
            name = region["name"]
        elif countries and w.words(row[column])[:1] == ("total",):
            name = row[countries[0]]
        else:
            continue
        figures = ["NA" if cell == "*" else _FEW_PEOPLE.sub(r"\1", cell) for cell in row]
        figures[column] = ""
        # A region that is not divided is given at both levels. One that is may name a part of it.
        earlier = figures_of.setdefault((name, *(row[n] for n in countries + surveys)), figures)
        if earlier is not figures and region and region["level"]:
            if earlier == figures:
                continue
            name += region["level"]
        rows.append((line, [*figures, name]))
    return rows


def tests_down(frame: Frame, reading: Reading) -> Frame:
    """For surveys: with a row for each test, where each has a column."""
    tests = {n: test for n, name in enumerate(frame.names) if (test := test_of(name))}
    if reading.role != "survey" or reading.source.value or not tests:
        return frame
    others = [n for n in range(len(frame.names)) if n not in tests]
    stated = getattr(reading.source, "test", None)
    wanted = [n for n, test in tests.items() if test == w.fold(stated or "")] or list(tests)
    rows = [
        (line, [*(row[n] for n in others), tests[column], row[column]])
        for line, row in frame.rows
        for column in wanted
    ]
    names = " and ".join(frame.names[n] for n in wanted)
    headings = [*(frame.headings[n] for n in others), ("test",), (names, "percent")]
    return replace(frame, headings=headings, rows=rows)
