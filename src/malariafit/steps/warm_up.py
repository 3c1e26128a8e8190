"""What every page would do first, done once in the process that forks them."""

from io import BytesIO
from string import ascii_letters, digits

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.records import reader_of
from malariafit.analyse.scenarios.results import Appraisal
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.report.assets import save_png, save_svg
from malariafit.report.page import page_template
from malariafit.report.style import new_figure


def warm_up() -> None:
    """Fill the libraries' caches, and let them import what they put off. No file is written."""
    page_template()
    for kind in (Assessment, Sensitivity, Appraisal):
        reader_of(kind)

    figure, axes = new_figure(height=1.5)
    axes.plot([0, 1], "o-", label="line")
    figure.legend()
    for weight in ("normal", "bold"):
        figure.text(0, 0, f"{ascii_letters}{digits} %(),.:-", weight=weight)
    save_png(figure, BytesIO())
    save_svg(figure, BytesIO())
