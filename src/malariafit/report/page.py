"""Sections, set as one HTML page that needs no other file and no network."""

import base64
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from malariafit import __version__
from malariafit.files import write_text
from malariafit.report.assets import number
from malariafit.report.blocks import Block, Section


@dataclass(frozen=True)
class _Part:
    """An entry of the contents. A section that is in no part makes one, with no title."""

    title: str
    sections: list[Section]


def write_page(
    results: Path,
    path: str,
    title: str,
    lead: Sequence[Block],
    sections: Sequence[Section],
    notice: str,
) -> None:
    """Write the page at `path` under `results`. `lead` comes before the table of contents, and
    `notice`, which is `report.notice`, before the title."""
    environment = Environment(
        loader=PackageLoader("malariafit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number,
        prose=_prose,
        href=lambda target: posixpath.relpath(target, posixpath.dirname(path) or "."),
        embedded=lambda block: _embedded(results / block.path, *block.items),
    )
    shown = [section for section in sections if section.blocks]
    kinds = {block.kind for block in chain(lead, *(section.blocks for section in sections))}
    page = environment.get_template("page.html").render(
        title=title,
        notice=notice,
        lead=lead,
        parts=_parts(shown),
        section_keys={section.key for section in shown},
        has_folds=any(section.folded for section in shown),
        is_main=path in ("report.html", "overview.html"),
        is_overview="places" in kinds,
        has_maps="maps" in kinds,
        version=__version__,
    )
    write_text(results / path, page)


def _parts(sections: Sequence[Section]) -> list[_Part]:
    parts: list[_Part] = []
    for section in sections:
        if section.part and parts and parts[-1].title == section.part:
            parts[-1].sections.append(section)
        else:
            parts.append(_Part(section.part, [section]))
    return parts


def _embedded(stem: Path, suffix: str = "png") -> str:
    content = base64.b64encode(Path(f"{stem}.{suffix}").read_bytes()).decode()
    subtype = "svg+xml" if suffix == "svg" else suffix
    return f"data:image/{subtype};base64,{content}"


def _prose(text: str) -> Markup:
    """Escaped text, with config keys in backticks set as code."""
    return Markup(re.sub(r"`([a-z_.]+)`", r"<code>\1</code>", str(escape(text))))
