"""The page of `snakemake validate`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.calibration import BINS, SIGNIFICANCE, WRONG_SCATTER, Calibration
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, paragraph, warning
from malariafit.report.page import write_page
from malariafit.report.style import BLUE, GREY, RED, new_figure

Verdicts = Mapping[str, Mapping[str, Calibration]]  # by likelihood, and then by quantity
_FIELDS = ("data_sets", "coverage_95", "coverage_50", "p_95", "p_50", "p_uniform", "passed")


def calibration_table(verdicts: Verdicts) -> pd.DataFrame:
    """The rows of coverage.csv: one for each likelihood and quantity."""
    return pd.DataFrame(
        {"likelihood": kind, "quantity": name, **{key: getattr(verdict, key) for key in _FIELDS}}
        for kind, by_quantity in verdicts.items()
        for name, verdict in by_quantity.items()
    )


def _rank_figure(verdicts: Verdicts) -> Figure:
    names = list(verdicts["right"])
    figure, grid = new_figure(
        rows=len(names), columns=2, height=1.45 * len(names) + 0.6, sharex=True, squeeze=False
    )
    for row, name in zip(grid, names, strict=True):
        for axes, kind, colour in zip(row, ("right", "wrong"), (BLUE, RED), strict=True):
            verdict = verdicts[kind][name]
            axes.axhspan(*verdict.expected, color=GREY, alpha=0.25, linewidth=0)
            axes.stairs(verdict.histogram, np.linspace(0, 1, BINS + 1), color=colour, linewidth=1.6)
            axes.set_title(
                f"{words.capitalised(words.name(name))}:\n{kind} likelihood",
                loc="left",
                pad=3,
                fontsize=9,
            )
    figure.supxlabel("Share of the posterior below the truth", fontsize=10)
    figure.supylabel("Data sets", fontsize=10)
    return figure


def calibration_page(
    results: Path, subject: str, verdicts: Verdicts, unconverged: Mapping[str, int], notice: str
) -> None:
    """Write validation/report.html. `unconverged` counts fits, by likelihood."""
    assets = Assets(results, folder="validation")
    right = verdicts["right"]
    failed = [words.name(name) for name, verdict in right.items() if not verdict.passed]
    caught = [words.name(name) for name, verdict in verdicts["wrong"].items() if not verdict.passed]
    if failed:
        outcome = warning(f"The check failed for {words.listing(failed)}.")
    else:
        outcome = paragraph("Every quantity passed.")
    if caught:
        control = f"That fails the check for {words.listing(caught)}."
    else:
        control = "The check did not catch this, so it needs more data sets."
    r0 = right["r0_last"]
    lead = [
        paragraph(
            f"{r0.data_sets} data sets were simulated from the priors of {subject}, and each was "
            f"fitted as real data are. The 95% interval of the last year's R0 held the truth in "
            f"{r0.coverage_95:.1%} of them, and the 50% interval in {r0.coverage_50:.1%}. "
            f"Fits that did not converge: {unconverged['right']}; any that gave draws are counted."
        ),
        outcome,
        paragraph(
            "As a control, a quarter of the data sets were fitted again with a wrong likelihood, "
            f"in which counts scatter by only {WRONG_SCATTER:.0%} beyond Poisson "
            f"({unconverged['wrong']} did not converge). {control}"
        ),
        paragraph(
            "This tests the computation. It cannot show that the model or the priors suit a real "
            "place."
        ),
    ]
    caption = (
        f"A quantity passes if all three p-values exceed {SIGNIFICANCE:g}: binomial tests of the "
        "two coverages, and a Kolmogorov-Smirnov test of uniform ranks."
    )
    blocks = [
        assets.table("coverage", calibration_table(verdicts), caption),
        assets.figure(
            "ranks",
            _rank_figure(verdicts),
            caption="Where the truth fell in each posterior. A right method stays in the grey "
            "band; high ends mean intervals that are too narrow.",
            alt="Rank histograms for each quantity, under the right and the wrong likelihood.",
        ),
    ]
    sections = [Section("Coverage and ranks", blocks, key="coverage")]
    write_page(results, "validation/report.html", "Do the intervals hold?", lead, sections, notice)
