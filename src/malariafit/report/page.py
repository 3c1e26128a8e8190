"""Sections, set as one HTML page that needs no other file and no network."""

import base64
import posixpath
import re
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from malariafit import __version__
from malariafit.files import write_text
from malariafit.report.assets import number
from malariafit.report.blocks import Block, Section


def write_page(
    results: Path, path: str, title: str, lead: Sequence[Block], sections: Sequence[Section]
) -> None:
    """Write the page at `path` under `results`. `lead` comes before the table of contents."""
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
        exists=lambda name: (results / name).exists(),
        embedded=lambda stem: _embedded(results / f"{stem}.png"),
    )
    page = environment.get_template("page.html").render(
        title=title,
        lead=lead,
        sections=[section for section in sections if section.blocks],
        is_main=path == "report.html",
        version=__version__,
    )
    write_text(results / path, page)


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _prose(text: str) -> Markup:
    """Escaped text, with config keys in backticks set as code."""
    return Markup(re.sub(r"`([a-z_.]+)`", r"<code>\1</code>", str(escape(text))))
