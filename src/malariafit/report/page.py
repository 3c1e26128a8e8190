"""Sections, set as one HTML page that needs no other file and no network."""

import base64
import io
import posixpath
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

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
        href=lambda target: posixpath.relpath(target, posixpath.dirname(path) or "."),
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
    """A PNG as a data URI. Charts hold few colours, and a palette cuts their size to a third."""
    from PIL import Image

    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(packed, "png")
    return "data:image/png;base64," + base64.b64encode(packed.getvalue()).decode()
