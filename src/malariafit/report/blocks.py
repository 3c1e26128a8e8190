"""The pieces of a page. Each holds plain text, which the template escapes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from malariafit.files import read_json, write_json


@dataclass(frozen=True)
class Block:
    """Make these with the functions below, or with `Assets` for figures and tables."""

    kind: str
    text: str = ""
    items: list[Any] = field(default_factory=list)
    path: str = ""  # under the results folder; a figure or table has no suffix here
    alt: str = ""
    second_suffix: str = ""  # that of a figure's or table's second file, if it has one


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    key: str = field(kw_only=True)  # what other pages pick it out by


def paragraph(text: str) -> Block:
    """Plain text, in which a config key in backticks is set as code."""
    return Block("paragraph", text)


def warning(text: str) -> Block:
    """A paragraph that stands out."""
    return Block("warning", text)


def heading(text: str) -> Block:
    """A title within a section."""
    return Block("heading", text)


def bullets(items: list[str]) -> Block:
    """A list of plain texts."""
    return Block("bullets", items=items)


def code(text: str) -> Block:
    """Text that keeps its spacing."""
    return Block("code", text)


def answers(pairs: list[tuple[str, str]]) -> Block:
    """Questions and their answers, as on the first screen."""
    return Block("answers", items=pairs)


def links(pairs: list[tuple[str, str]]) -> Block:
    """Labels and the paths, under the results folder, that they lead to."""
    return Block("links", items=pairs)


def equations(mathml: list[str]) -> Block:
    """The one block that is not escaped: whoever builds the MathML must escape names in it."""
    return Block("equations", items=mathml)


def save_sections(path: Path, sections: list[Section]) -> None:
    """Keep sections for a page that a later job puts together."""
    write_json(path, {"sections": sections})


def load_sections(path: Path) -> list[Section]:
    """The inverse of `save_sections`."""
    return [
        Section(stored["title"], [Block(**block) for block in stored["blocks"]], key=stored["key"])
        for stored in read_json(path)["sections"]
    ]
