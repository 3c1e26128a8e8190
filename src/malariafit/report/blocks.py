"""The pieces of a page. Each holds plain text, which the template escapes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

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
    part: str = field(default="", kw_only=True)  # the title of the part that it stands in, if any
    folded: bool = field(default=False, kw_only=True)  # on screen, until it is opened or searched


@dataclass(frozen=True)
class Answer:
    """A question, and the one figure that answers it."""

    question: str
    figure: str  # such as "31%". It is set large, so keep it to a few characters or words.
    sentence: str
    interval: str = ""  # such as "18% to 45%"
    unit: str = ""  # what the figure counts, such as "of children have parasites"
    section: str = ""  # the key of the section that says more
    in_doubt: bool = False  # a warning on the page says not to rely on the figure

    @classmethod
    def of_band(
        cls, question: str, band: Iterable[float], show: Callable[[float], str], **fields: Any
    ) -> Self:
        """From a median and its lower and upper bounds."""
        median, lower, upper = map(show, band)
        return cls(question, figure=median, interval=f"{lower} to {upper}", **fields)

    def __str__(self) -> str:
        """As one line of text."""
        interval = f"({self.interval})" if self.interval else ""
        estimate = " ".join(filter(None, [self.figure, interval, self.unit]))
        doubt = " See the warning." if self.in_doubt else ""
        return f"{self.question} {estimate}. {self.sentence}{doubt}"


def in_part(title: str, sections: Iterable[Section], folded: bool = False) -> list[Section]:
    """Sections under one title, in the contents and on the page. Neighbours with the same title
    make one part, so a part can have both open and `folded` sections."""
    return [replace(section, part=title, folded=folded) for section in sections]


def paragraph(text: str) -> Block:
    """Plain text, in which a config key in backticks is set as code."""
    return Block("paragraph", text)


def note(text: str) -> Block:
    """A paragraph in small print."""
    return Block("note", text)


def page_break() -> Block:
    """What follows starts a new sheet in print."""
    return Block("page_break")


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


def key_figures(items: Iterable[Answer]) -> Block:
    """Answers side by side, each led by its figure, large."""
    return Block("key_figures", items=[asdict(answer) for answer in items])


def answers_in(blocks: Sequence[Block]) -> list[Answer]:
    """The inverse of `key_figures`, over all such blocks."""
    shown = [block for block in blocks if block.kind == "key_figures"]
    return [Answer(**item) for block in shown for item in block.items]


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
        Section(**stored | {"blocks": [Block(**block) for block in stored["blocks"]]})
        for stored in read_json(path)["sections"]
    ]
