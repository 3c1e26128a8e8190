"""Axes whose ticks are cheap.

Matplotlib makes five artists for every tick, and measures each label many times over. That was most
of the cost of a figure. Here its locators and formatters still choose the ticks, and each axis
draws them in a few strokes. They stand at the bottom and the left, and their labels are level.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from malariafit.arrays import Array
from malariafit.report.lettering import line_width

# Lengths are in points.
MARK, MINOR_MARK = 3.5, 2.0
LABEL_GAP = 3.5
LABEL_SIZE = 9
STROKE, MINOR_STROKE = 0.8, 0.6
LINE_SPACING = 1.2  # as a multiple of the font's size
ASCENT = 0.78  # from the top of a line to its baseline, likewise
_SETTINGS = {"bottom", "left", "labelbottom", "labelleft", "labelsize", "length", "gridOn"}
X, Y = 0, 1


@cache
def _line_width(line: str, font_size: float) -> float:
    return line_width(line, _font(font_size))


@cache
def _font(size: float) -> FontProperties:
    return FontProperties(family=rcParams["font.family"], size=size)


def _text_size(text: str, font_size: float) -> Array:
    """Its width and height in points."""
    lines = text.split("\n")
    width = max(_line_width(line, font_size) for line in lines)
    return np.array([width, font_size * (1 + LINE_SPACING * (len(lines) - 1))])


@dataclass(frozen=True)
class _Label:
    text: str
    position: float  # in pixels, along the axis
    size: Array  # its width and height in pixels


class _PlainAxis(Axis):
    """What the x and y axes share. `along` and `across` index the coordinates of a point."""

    along: int
    across: int
    side: str
    alignment: Literal["center", "right"]

    def __init__(self, axes: Axes):
        self.settings: dict[str, Any] = {"length": MARK, "labelsize": LABEL_SIZE}
        super().__init__(axes, clear=False)

    # Matplotlib's own ticks are never made, so its loops over them do nothing.
    majorTicks = minorTicks = property(lambda self: [])

    def get_major_ticks(self, numticks: int | None = None) -> list[Any]:
        return []

    def get_minor_ticks(self, numticks: int | None = None) -> list[Any]:
        return []

    def set_tick_params(self, which: Any = "major", reset: bool = False, **settings: Any) -> None:
        if unknown := [name for name, on in settings.items() if on and name not in _SETTINGS]:
            raise NotImplementedError(f"{__name__} does not draw ticks with {unknown}")
        if which != "minor":
            self.settings |= settings
        super().set_tick_params(which, reset, **settings)

    def _pixels(self, points: float) -> float:
        return points * self.figure.dpi / 72

    def _positions(self, values: Array) -> Array:
        """In pixels along the axis, with NaN for a value that is out of view."""
        scale = self.get_transform()
        start, end = scale.transform(self.get_view_interval())
        shares = (scale.transform(np.asarray(values, dtype=float)) - start) / (end - start)
        shares[np.abs(shares - 0.5) > 0.5 + 1e-9] = np.nan
        low, high = self.axes.bbox.get_points()[:, self.along]
        return low + shares * (high - low)

    def _labels(self, values: Array) -> list[_Label]:
        if not self.settings[f"label{self.side}"]:
            return []
        texts = self.get_major_formatter().format_ticks(list(values))
        labels = []
        for text, position in zip(texts, self._positions(values), strict=True):
            if text and np.isfinite(position):
                size = _text_size(text, self.settings["labelsize"])
                labels.append(_Label(text, position, size * self._pixels(1)))
        return labels

    def _point(self, along: float, across: float) -> tuple[float, float]:
        return (along, across) if self.along == X else (across, along)

    def _label_edge(self) -> float:
        """Where the labels begin, in pixels across the axis."""
        return self.axes.bbox.min[self.across] - self._pixels(self.settings["length"] + LABEL_GAP)

    def _place_titles(self, labels: list[_Label]) -> float:
        """Put the axis's name, and any power of ten, beyond the labels. Returns their far edge."""
        edge = self.axes.bbox.min[self.across] - self._pixels(self.settings["length"])
        if labels:
            edge = self._label_edge() - max(label.size[self.across] for label in labels)
        beyond = edge - self._pixels(self.labelpad)
        self.label.set_position(self._point(0.5, beyond))
        self.offsetText.set_text(self.get_major_formatter().get_offset() if labels else "")
        above = self.axes.bbox.ymax + self._pixels(self.labelpad)
        self.offsetText.set_y(beyond if self.along == X else above)
        return edge

    def get_tightbbox(self, renderer: Any = None, *, for_layout_only: bool = False) -> Bbox:
        labels = self._labels(self.get_majorticklocs())
        edge = self._place_titles(labels)
        low, high = self.axes.bbox.get_points()[:, self.along]
        for label in labels:
            low = min(low, label.position - label.size[self.along] / 2)
            high = max(high, label.position + label.size[self.along] / 2)
        if name := self.label.get_text():
            _, depth = _text_size(name, self.label.get_fontproperties().get_size())
            edge -= self._pixels(self.labelpad + depth)
        box = Bbox([self._point(low, edge), self._point(high, self.axes.bbox.min[self.across])])
        if self.offsetText.get_text():
            return Bbox.union([box, self.offsetText.get_window_extent(renderer)])
        return box

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        values = self.get_majorticklocs()
        major = self._positions(values)
        near, far = self.axes.bbox.get_points()[:, self.across]
        if self.settings["gridOn"]:
            self._stroke(renderer, major, near, far, colour=rcParams["grid.color"])
        if self.settings[self.side] and self.settings["length"]:
            self._stroke(renderer, major, near, near - self._pixels(self.settings["length"]))
            if self.get_scale() != "linear":
                minor = self._positions(self.get_minorticklocs())
                self._stroke(renderer, minor, near, near - self._pixels(MINOR_MARK), MINOR_STROKE)
        labels = self._labels(values)
        self._write(renderer, labels)
        self._place_titles(labels)
        self.label.draw(renderer)
        self.offsetText.draw(renderer)

    def _write(self, renderer: Any, labels: list[_Label]) -> None:
        font_size = self.settings["labelsize"]
        _, canvas_height = renderer.get_canvas_width_height()
        edge = self._label_edge()
        pen = renderer.new_gc()
        # An SVG file takes each line's anchor from this, so it stays aligned in any font.
        anchor = Text(horizontalalignment=self.alignment)
        for label in labels:
            if self.along == X:
                x, top = label.position, edge
            else:
                x, top = edge, label.position + label.size[Y] / 2
            for row, line in enumerate(label.text.split("\n")):
                y = top - self._pixels(font_size * (ASCENT + LINE_SPACING * row))
                anchor.set_position((x, y))
                width = self._pixels(_line_width(line, font_size))
                left = x - (width / 2 if self.along == X else width)
                level = canvas_height - y if renderer.flipy() else y
                renderer.draw_text(pen, left, level, line, _font(font_size), 0, mtext=anchor)
        pen.restore()

    def _stroke(
        self,
        renderer: Any,
        positions: Array,
        start: float,
        end: float,
        width: float = STROKE,
        colour: str = "black",
    ) -> None:
        """A line across the axis at each position, from `start` to `end`."""
        shown = positions[np.isfinite(positions)]
        if not len(shown):
            return
        ends = [self._point(position, across) for position in shown for across in (start, end)]
        pen = renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_linewidth(width)
        lines = Path(ends, [Path.MOVETO, Path.LINETO] * len(shown))
        renderer.draw_path(pen, lines, IdentityTransform())
        pen.restore()


class _PlainXAxis(_PlainAxis, XAxis):
    along, across = X, Y
    side = "bottom"
    alignment = "center"


class _PlainYAxis(_PlainAxis, YAxis):
    along, across = Y, X
    side = "left"
    alignment = "right"


class PlainAxes(Axes):
    """As Matplotlib's own, but for their ticks."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for spine in self.spines.values():
            if spine.get_visible():
                # Matplotlib would do this as it made the first tick.
                spine.set_position(("outward", 0))
                spine.set_in_layout(False)

    def _init_axis(self) -> None:
        # The hook that Matplotlib's example of a custom projection uses.
        self.xaxis = _PlainXAxis(self)
        self.yaxis = _PlainYAxis(self)
