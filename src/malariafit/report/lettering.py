"""A canvas that draws text from letters' outlines, each of which is looked up only once.

Matplotlib shapes and renders every letter afresh, which was a fifth of the cost of a PNG file.
Text that needs shaping, as accents and most other scripts do, is still left to it.
"""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from malariafit.arrays import Array

# Latin letters and signs but for the soft hyphen, then dashes, quotation marks and the minus sign.
_PLAIN = re.compile("[ -~\xa0-\xac\xae-\u017f\u2013-\u2026\u2212]+")


@dataclass(frozen=True)
class _Letter:
    """Lengths are for a font size of 1."""

    vertices: Array
    codes: Array
    advance: float
    top: float
    bottom: float


def _measured(text: str, font: FontProperties) -> float:
    width, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return width


@cache
def _letter(character: str, weight: Any, style: Any) -> _Letter:
    font = FontProperties(weight=weight, style=style, size=1)
    # Only ink is measured, so a letter's own spaces show only between two others.
    advance = _measured(f"|{character}|", font) - _measured("||", font)
    if character.isspace():
        return _Letter(np.empty((0, 2)), np.empty(0, Path.code_type), advance, top=0, bottom=0)
    outline: Any = TextPath((0, 0), character.replace("$", r"\$"), prop=font)
    heights = outline.vertices[outline.codes != Path.CLOSEPOLY, 1]
    return _Letter(outline.vertices, outline.codes, advance, heights.max(), heights.min())


def _letters(text: str, font: FontProperties) -> list[_Letter]:
    weight, style = font.get_weight(), font.get_style()
    return [_letter(character, weight, style) for character in text]


def line_width(text: str, font: FontProperties) -> float:
    """In points."""
    if not _PLAIN.fullmatch(text):
        return _measured(text, font)
    return font.get_size() * sum(letter.advance for letter in _letters(text, font))


class _Renderer(RendererAgg):
    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath or not _PLAIN.fullmatch(s):
            return super().get_text_width_height_descent(s, prop, ismath)
        letters = _letters(s, prop)
        size = self.points_to_pixels(prop.get_size())
        top = max(letter.top for letter in letters)
        bottom = min(letter.bottom for letter in letters)
        width = sum(letter.advance for letter in letters)
        return size * width, size * (top - bottom), -size * bottom

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath or not _PLAIN.fullmatch(s):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        letters = _letters(s, prop)
        vertices = np.concatenate([letter.vertices for letter in letters])
        starts = np.cumsum([0, *(letter.advance for letter in letters[:-1])])
        vertices[:, 0] += np.repeat(starts, [len(letter.vertices) for letter in letters])
        outline = Path(vertices, np.concatenate([letter.codes for letter in letters]))
        size = self.points_to_pixels(prop.get_size())
        placing = Affine2D().scale(size).rotate_deg(angle).translate(x, round(self.height - y))
        gc.set_linewidth(0)
        gc.set_snap(False)
        self.draw_path(gc, outline, placing, gc.get_rgb())


class LetteringCanvas(FigureCanvasAgg):
    """For a figure whose size and resolution are settled."""

    def __init__(self, figure: Any):
        super().__init__(figure)
        width, height = self.get_width_height(physical=True)
        self.renderer = _Renderer(width, height, figure.dpi)

    def get_renderer(self) -> RendererAgg:
        return self.renderer
