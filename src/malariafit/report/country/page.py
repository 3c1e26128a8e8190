"""The overview's first screen, and the parts that its sections stand in."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from malariafit.analyse.country.overview import Overview
from malariafit.read.places.boundaries import Atlas
from malariafit.report import words
from malariafit.report.blocks import Block, Section, bullets, heading, in_part, note, paragraph

NAMED_FILES = 3


def dateline(overview: Overview, files: Sequence[Path], source: str, today: date) -> Block:
    """What the page rests on, and when it was made. `files` are those of the cases, and `source`
    is `report.source`."""
    series = [entry.place.reported.cases for entry in overview.entries]
    first = min(series, key=lambda cases: cases.start[0])
    last = max(series, key=lambda cases: cases.end[-1])
    span = " to ".join(dict.fromkeys([words.period(first, 0), words.period(last, -1)]))
    names = words.listing([file.name for file in files], NAMED_FILES)
    origin = f"{source.strip().removesuffix('.')} ({names})" if source.strip() else names
    text = f"Made on {today.day} {today:%B %Y}, from cases by {words.cadence(overview.periods)} "
    return note(f"{text}for {span}. Source: {origin}.")


def caution(has_estimates: bool) -> Block:
    """On what reported cases cannot show."""
    text = (
        "A difference in reported cases, between places or between years, may be one of testing "
        "or reporting, and a place with a large hospital counts its neighbours' patients. "
        "Intervals are 95%."
    )
    if not has_estimates:
        text += " The full run adds prevalence, and a page for each place."
    return note(text)


def every_place_section(places: Block, atlas: Atlas | None) -> Section:
    """The table of `places`, and any notes on their outlines."""
    blocks = [places]
    if atlas and atlas.notes:
        mend = "To join a place to an outline with another name, list both under `data.same_place`."
        blocks += [heading("Notes on the boundaries"), bullets(atlas.notes), paragraph(mend)]
    return Section("Every place", blocks, key="every_place")


def on_the_data(sections: Sequence[Section]) -> list[Section]:
    """The last part, to which the main report adds."""
    return in_part("The data", sections, folded=True)
