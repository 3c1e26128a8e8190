"""The project's ticks, against those that Matplotlib draws for itself."""

import re
from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from malariafit.report.assets import save_png, save_svg
from malariafit.report.style import new_figure, plain_numbers


def linear(axes):
    axes.plot([2001, 2012], [-3, 47])


def logarithmic(axes):
    axes.loglog([0.2, 60], [5, 90_000])
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)


def tiny_and_upside_down(axes):
    axes.plot([1e-7, 8e-7], [0, 2])
    axes.set_yticks([0, 1, 2], ["first", "second", "third"])
    axes.invert_yaxis()


def drawn(figure, axes, draw):
    """Each text's anchor in the SVG file, and where the PNG file is dark."""
    figure.set_layout_engine(None)
    axes.set_position((0.2, 0.2, 0.7, 0.7))
    draw(axes)
    png, svg = BytesIO(), BytesIO()
    save_png(figure, png)
    save_svg(figure, svg)
    texts = re.findall(r'<text .*? x="(.+?)" y="(.+?)".*?>(.+?)</text>', svg.getvalue().decode())
    anchors = sorted((text, float(x), float(y)) for x, y, text in texts)
    return anchors, np.asarray(Image.open(png).convert("L")) < 128


@pytest.mark.parametrize("draw", [linear, logarithmic, tiny_and_upside_down])
def test_labels_marks_and_axes_stand_where_matplotlib_puts_them(draw):
    figure, axes = new_figure()
    ours, our_ink = drawn(figure, axes, draw)
    plain = Figure(figsize=figure.get_size_inches())
    theirs, their_ink = drawn(plain, plain.subplots(), draw)

    assert len(ours) > 5
    assert [text for text, *_ in ours] == [text for text, *_ in theirs]
    np.testing.assert_allclose([at for _, *at in ours], [at for _, *at in theirs], atol=2.5)
    # The panel and its marks, without the labels.
    height, width = our_ink.shape
    panel = np.s_[: int(0.8 * height) + 9, int(0.2 * width) - 9 :]
    np.testing.assert_array_equal(our_ink[panel], their_ink[panel])


def test_long_labels_stay_inside_the_figure():
    figure, axes = new_figure()
    axes.set_yticks([0, 1], ["a label that is a good deal longer\nthan most", "short"])
    axes.set(xlim=(0, 1_000_000), xlabel="Across", ylabel="Up\nand up")
    plain_numbers(axes.xaxis)
    file = BytesIO()
    save_png(figure, file)
    pixels = np.asarray(Image.open(file).convert("L"))
    assert (pixels[[0, -1]] == 255).all() and (pixels[:, [0, -1]] == 255).all()


def test_a_setting_that_would_not_be_drawn_is_refused():
    _, axes = new_figure()
    with pytest.raises(NotImplementedError, match="rotation"):
        axes.tick_params(rotation=45)
