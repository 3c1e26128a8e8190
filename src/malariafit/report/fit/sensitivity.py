"""The section on Sobol indices and partial rank correlations."""

from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.sensitivity.sobol import CONVERGED_WIDTH
from malariafit.analyse.sensitivity.study import DUMMY, Sensitivity
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.axes import axis_years, forest, time_axis
from malariafit.report.blocks import Block, Section, paragraph, warning
from malariafit.report.style import BLACK, BLUE, GREY, ORANGE, new_figure

OUTPUTS = {"r0": "R0", "prevalence": "equilibrium prevalence"}


def drivers(study: Sensitivity, output: str) -> str:
    """One sentence on what moves an output most."""
    if output not in study.sobol:
        return f"The {OUTPUTS[output]} does not vary over these ranges, so it has no indices."
    total = dict(zip(study.ranges, study.sobol[output].total_index, strict=True))
    shares = [f"{name} ({total[name]:.0%} of its variance)" for name in study.strongest(output)[:3]]
    return f"What moves {OUTPUTS[output]} most: {words.listing(shares) or 'nothing clearly'}."


def _shown(results: Container[str]) -> list[str]:
    """The outputs that have a panel. One that does not vary has no results."""
    return [output for output in OUTPUTS if output in results]


def _inputs_in_order(study: Sensitivity) -> tuple[np.ndarray, list[str]]:
    """The inputs' positions and names, from the one that moves the first varying output most."""
    names = list(study.ranges)
    varying = _shown(study.sobol)
    order = np.argsort(-study.sobol[varying[0]].total_index) if varying else np.arange(len(names))
    return order, [names[n] for n in order]


def _panels(outputs: list[str], inputs: int) -> tuple[Figure, dict[str, Any]]:
    """A titled panel for each output, with room for a row for each input."""
    figure, grid = new_figure(1, len(outputs), 1.2 + 0.24 * inputs, sharey=True, squeeze=False)
    panels = dict(zip(outputs, grid.flat, strict=True))
    for output, axes in panels.items():
        title = OUTPUTS[output]
        axes.set_title(title[0].upper() + title[1:])
    return figure, panels


def _sobol_figure(study: Sensitivity) -> Figure:
    order, labels = _inputs_in_order(study)
    rows = np.arange(len(order))
    figure, panels = _panels(_shown(study.sobol), len(order))
    for output, axes in panels.items():
        sobol = study.sobol[output]
        for offset, label, colour, indices in (
            (-0.2, "Total, with interactions", BLUE, sobol.total),
            (0.2, "First order, alone", ORANGE, sobol.first),
        ):
            index, half_width = indices[:, order]
            look = {"height": 0.4, "color": colour, "error_kw": {"lw": 0.8}}
            axes.barh(rows + offset, index, xerr=half_width, label=label, **look)
        axes.set(yticks=rows, yticklabels=labels, ylim=(len(rows) - 0.5, -0.5))
        axes.axvline(sobol.noise_floor, color=BLACK, linestyle=":", linewidth=1)
        axes.set_xlabel("Share of variance")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _prcc_figure(study: Sensitivity) -> Figure:
    order, labels = _inputs_in_order(study)
    figure, panels = _panels(_shown(study.prcc), len(order))
    for output, axes in panels.items():
        prcc = study.prcc[output]
        colours = np.where(prcc.p_value[order] < 0.05, BLUE, GREY)
        forest(axes, labels, prcc.band[:, order], colours)
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set(xlim=(-1.05, 1.05), xlabel="PRCC (no unit)")
    return figure


def _over_time(study: Sensitivity, cases: Series, outputs: list[str]) -> Figure:
    x = axis_years(cases, np.array([study.times[output] for output in outputs]))
    total = np.array([study.sobol[output].total_index for output in outputs])
    prcc = np.array([study.prcc[output].coefficient for output in outputs])
    figure, (upper, lower) = new_figure(2, height=4.4, sharex=True)
    for n, marker in zip(np.argsort(-total.mean(axis=0))[:5], "osD^v", strict=False):
        upper.plot(x, total[:, n], marker=marker, ms=4, label=list(study.ranges)[n])
        lower.plot(x, prcc[:, n], marker=marker, ms=4)
    upper.set(ylabel="Total Sobol index\n(share of variance)", ylim=(0, None))
    lower.set(ylabel="PRCC (no unit)", ylim=(-1.05, 1.05))
    time_axis(lower)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _verdicts(study: Sensitivity) -> list[Block]:
    if not study.sobol:
        return []
    widest = max(sobol.widest for sobol in study.sobol.values())
    reach = f"the widest 95% interval reaches {widest:.3f} to either side"
    unconverged = [output for output, sobol in study.sobol.items() if not sobol.converged]
    blocks = []
    if unconverged:
        text = f"The Sobol indices of {words.listing(unconverged)} have not converged: {reach}."
        blocks.append(warning(f"{text} Raise `sensitivity.samples`."))
    else:
        text = f"The Sobol indices have converged: {reach}, within {CONVERGED_WIDTH:g}."
        blocks.append(paragraph(text))
    turning = []
    for prcc in study.prcc.values():
        for name, monotone in zip(study.ranges, prcc.monotone, strict=True):
            if not monotone and name not in turning:
                turning.append(name)
    if turning:
        text = f"The response to {words.listing(turning)} is not monotone in at least one output"
        blocks.append(warning(f"{text}, so PRCC misleads there. Read the Sobol indices."))
    return blocks


def _interactions(study: Sensitivity) -> pd.DataFrame:
    """The three largest second-order indices of each output."""
    rows = []
    for output, label in OUTPUTS.items():
        if output in study.sobol:
            for pair in sorted(study.sobol[output].second, key=lambda pair: -pair.share)[:3]:
                rows.append((label, pair.name, pair.other, pair.share, pair.half_width))
    columns = ["Output", "Input", "With", "Second-order index", "95% interval, either side"]
    return pd.DataFrame(rows, columns=columns)


def section(study: Sensitivity, cases: Series, assets: Assets) -> Section:
    """What drives R0 and prevalence, by Sobol's indices and PRCC."""
    ranges = pd.DataFrame(
        [(name, lower, upper) for name, (lower, upper) in study.ranges.items()],
        columns=["Input", "From", "To"],
    )
    blocks = [
        paragraph(
            f"Each input was varied independently by {study.spread:.0%} to either side of its "
            f"posterior median (a share above one half, by {study.spread:.0%} of its remainder), "
            f"with {study.samples:,} base samples. R0 was below 1 in {study.share_r0_below_1:.0%} "
            "of the runs, and the equilibrium prevalence is zero in those. This shows what would "
            "change malaria if it changed; it is not the uncertainty of the estimates. The input "
            f"called {DUMMY} does nothing. Its PRCC, and the dotted line that chance alone would "
            "give it in the Sobol chart, show the noise floor."
        ),
        paragraph(" ".join(drivers(study, output) for output in OUTPUTS)),
        *_verdicts(study),
    ]
    if _shown(study.sobol):
        caption = (
            "Sobol indices: the share of an output's variance that each input causes, with 95% "
            "intervals. A gap between an input's two bars means that it acts together with others."
        )
        alt = "Bar chart of first-order and total Sobol indices for each input."
        blocks += [
            assets.extra_figure("sobol", lambda: _sobol_figure(study), caption, alt),
            assets.table("interactions", _interactions(study), "The largest interactions."),
        ]
    if _shown(study.prcc):
        caption = (
            "Partial rank correlation coefficients (PRCC), with 95% intervals. Inputs to the right "
            "of zero raise the output. Grey ones are not significant at 5% after Holm's adjustment."
        )
        alt = "Dot chart of the partial rank correlation of each input with each output."
        blocks.append(assets.extra_figure("prcc", lambda: _prcc_figure(study), caption, alt))
    times = [output for output in study.times if output in study.sobol and output in study.prcc]
    if times:
        caption = (
            "The five inputs that matter most for each year's mean prevalence. Level lines mean "
            "that the same things mattered throughout."
        )
        alt = "Line charts of total Sobol indices and PRCC for prevalence, by year."
        blocks.append(
            assets.extra_figure(
                "sensitivity_over_time", lambda: _over_time(study, cases, times), caption, alt
            )
        )
    blocks.append(assets.table("ranges", ranges, "The ranges used, in each parameter's own unit."))
    return Section("What drives R0 and prevalence", blocks, key="sensitivity")
