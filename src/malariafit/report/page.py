"""Sections, set as one HTML page that needs no other file and no network."""

import base64
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template, pass_context
from jinja2.runtime import Context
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


@cache
def page_template() -> Template:
    """Compiled once in a process."""
    environment = Environment(
        loader=PackageLoader("malariafit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, prose=_prose, href=_href, embedded=_embedded)
    for name in environment.list_templates():
        environment.get_template(name)
    return environment.get_template("page.html")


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
    shown = [section for section in sections if section.blocks]
    kinds = {block.kind for block in chain(lead, *(section.blocks for section in sections))}
    page = page_template().render(
        results=results,
        folder=posixpath.dirname(path) or ".",
        title=title,
        notice=notice,
        lead=lead,
        parts=_parts(shown),
        section_keys={section.key for section in shown},
        has_contents=len(shown) > 1,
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


@pass_context
def _href(page: Context, target: str) -> str:
    """From the page to a path under the results."""
    return posixpath.relpath(target, page["folder"])


@pass_context
def _embedded(page: Context, figure: Block) -> str:
    suffix = figure.items[0] if figure.items else "png"
    path = page["results"] / f"{figure.path}.{suffix}"
    content = base64.b64encode(path.read_bytes()).decode()
    subtype = "svg+xml" if suffix == "svg" else suffix
    return f"data:image/{subtype};base64,{content}"


def _prose(text: str) -> Markup:
    """Escaped text, with config keys in backticks set as code."""
    return Markup(re.sub(r"`([a-z0-9_.]+)`", r"<code>\1</code>", str(escape(text))))
