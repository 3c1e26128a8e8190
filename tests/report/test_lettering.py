"""Text from cached outlines, against Matplotlib's own."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from malariafit.report.lettering import LetteringCanvas


def ink(canvas_class, text, **look):
    """How dark each pixel is, from 0 to 1."""
    figure = Figure(figsize=(3, 3), dpi=150)
    figure.text(0.5, 0.5, text, ha="center", va="center", parse_math=False, **look)
    canvas = canvas_class(figure)
    canvas.draw()
    return 1 - np.asarray(canvas.buffer_rgba())[..., 0] / 255


@pytest.mark.parametrize(
    ("text", "look"),
    [
        ("Ségou: −1,250 $ (95%)", {}),
        ("Mosquito density\nper person", {"rotation": 90}),
        ("Humans", {"weight": "bold", "size": 14}),
    ],
)
def test_text_takes_the_same_room_and_ink(text, look):
    ours, theirs = ink(LetteringCanvas, text, **look), ink(FigureCanvasAgg, text, **look)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.1)
    for extreme in (np.min, np.max):
        corners = [extreme(np.nonzero(pixels > 0.5), axis=1) for pixels in (ours, theirs)]
        np.testing.assert_allclose(*corners, atol=3)


def test_other_scripts_are_left_to_matplotlib():
    np.testing.assert_array_equal(ink(LetteringCanvas, "Ростов"), ink(FigureCanvasAgg, "Ростов"))
