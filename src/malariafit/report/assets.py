"""Figures and tables as files of their own, beside the page that shows them."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import pandas as pd

from malariafit.files import plain, replacing, write_csv, write_text
from malariafit.report.blocks import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 150
PALEST = 0xF0  # a grey as light as this is white in a PNG file
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
)


def number(value: Any, digits: int = 3) -> str:
    """A cell as people read it: a few significant digits, thousands separated, a dash for none."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "–"
    if isinstance(value, int) or 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


@dataclass(frozen=True)
class Assets:
    """Writes into `figures/` and `tables/` of one folder under the results. If `light`, it leaves
    out SVG and LaTeX, and every `extra_figure`."""

    results: Path
    folder: str = "."
    light: bool = False

    def extra_figure(
        self, name: str, draw: Callable[[], "Figure"], caption: str, alt: str
    ) -> Block:
        """A `figure` that a light page does without."""
        return Block("nothing") if self.light else self.figure(name, draw(), caption, alt)

    def figure(self, name: str, figure: "Figure", caption: str, alt: str) -> Block:
        """`caption` says what to see in the figure; `alt` describes it to one who cannot."""
        stem = Path(self.folder, "figures", name).as_posix()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            with replacing(self.results / f"{stem}.png") as scratch:
                save_png(figure, scratch)
            # The page then shows the SVG, whose text the browser sets in a font that suits it.
            other_script = _has_other_script(figure)
            with_svg = other_script or not self.light
            if with_svg:
                with replacing(self.results / f"{stem}.svg") as scratch:
                    save_svg(figure, scratch)
        return Block(
            "figure",
            text=caption,
            items=["svg"] if other_script else [],
            path=stem,
            alt=alt,
            second_suffix="svg" if with_svg else "",
        )

    def table(
        self, name: str, table: pd.DataFrame, caption: str, shown: pd.DataFrame | None = None
    ) -> Block:
        """Floats are shown to three digits; give a column as text to show more. The CSV file has
        the whole `table`, even if only a part is `shown`."""
        shown = table if shown is None else shown
        stem = Path(self.folder, "tables", name).as_posix()
        rows = [list(map(str, shown.columns)), *plain(list(shown.itertuples(index=False)))]
        write_csv(self.results / f"{stem}.csv", table)
        if not self.light:
            write_text(self.results / f"{stem}.tex", _latex(rows, caption))
        return Block(
            "table", text=caption, items=rows, path=stem, second_suffix="" if self.light else "tex"
        )


def _has_other_script(figure: "Figure") -> bool:
    """Whether it has letters beyond the Latin, Greek and Cyrillic of the bundled font."""
    from matplotlib.text import Text

    characters = "".join(text.get_text() for text in figure.findobj(Text))
    # Cyrillic ends at U+052F. More Latin and Greek, and symbols, lie from U+1E00 to U+2BFF.
    return any(c.isalpha() and c > "\u052f" and not "\u1e00" <= c <= "\u2bff" for c in characters)


def save_png(figure: "Figure", file: Path | BinaryIO) -> None:
    """Laid out and drawn in one pass, where `savefig` takes two. With a palette the file is under
    half the size."""
    from PIL.Image import Quantize, fromarray

    from malariafit.report.lettering import LetteringCanvas

    figure.set_dpi(DPI)
    canvas = LetteringCanvas(figure)
    canvas.draw()
    image = fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # The quick method merges the palest tints with the white, which is then put right.
    reduced = image.quantize(256, Quantize.FASTOCTREE)
    palette = np.array(reduced.getpalette(), dtype=np.uint8).reshape(-1, 3)
    palette[palette.min(axis=1) >= PALEST] = 255
    reduced.putpalette(palette.tobytes())
    reduced.save(file, format="png", dpi=(DPI, DPI))


def save_svg(figure: "Figure", file: Path | BinaryIO) -> None:
    """As `save_png` left it laid out."""
    # Under any layout engine, even "none", `savefig` would draw it twice.
    figure.set_layout_engine(None)
    figure.savefig(file, format="svg", dpi=DPI, metadata={"Date": None})


def _latex(rows: list[list[Any]], caption: str) -> str:
    head, *body = (" & ".join(number(c).translate(_LATEX) for c in row) + r" \\" for row in rows)
    lines = [
        r"\begin{table}",
        rf"\caption{{{caption.translate(_LATEX)}}}",
        rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}",
        r"\hline",
        head,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
