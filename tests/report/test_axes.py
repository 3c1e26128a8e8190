"""Drawing that several figures share."""

import pytest

from malariafit.report.axes import time_axis
from malariafit.report.style import new_figure


@pytest.mark.parametrize(
    ("limits", "label"), [((2024.2, 2024.7), "Jul 2024"), ((2023.6, 2024.9), "2024")]
)
def test_a_time_axis_shows_no_fraction_of_a_year(limits, label):
    _, axes = new_figure()
    axes.set_xlim(limits)
    time_axis(axes)
    labels = axes.xaxis.get_major_formatter().format_ticks(axes.xaxis.get_majorticklocs())
    assert label in labels and not any("." in text for text in labels)
