"""What drives R0 and prevalence: a chart for a place's brief, and the section behind it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from malariafit.analyse.sensitivity.interactions import clear_interactions
from malariafit.analyse.sensitivity.sobol import CONVERGED_WIDTH, SobolPair
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph, warning
from malariafit.report.fit import sensitivity_figures as figures
from malariafit.report.fit.sensitivity_figures import OUTPUTS, shown_outputs
from malariafit.report.parameter_names import Described, as_label, in_words

TITLE = "What drives R0 and prevalence"
MOST_NAMED = 3  # of an output's inputs in a sentence, and of its pairs in a table
_PAIR_COLUMNS = ["Output", "Input", "With", "Second-order index", "95% interval, either side"]
Parameters = Mapping[str, Described]


def _labels(study: Sensitivity, parameters: Parameters) -> dict[str, str]:
    return {name: as_label(name, parameters) for name in study.ranges}


def _drivers(study: Sensitivity, parameters: Parameters, output: str) -> str:
    """One sentence on what moves an output most."""
    if output not in study.sobol:
        return f"The {OUTPUTS[output]} does not vary over these ranges, so it has no indices."
    total = dict(zip(study.ranges, study.sobol[output].total_index, strict=True))
    shares = [
        f"the {in_words(name, parameters)} ({total[name]:.0%} of its variance)"
        for name in study.strongest(output)[:MOST_NAMED]
    ]
    return f"What moves {OUTPUTS[output]} most: {words.listing(shares) or 'nothing clearly'}."


def _not_monotone(study: Sensitivity, outputs: Sequence[str]) -> list[str]:
    """The inputs to which any of `outputs` rises and then falls, or the reverse."""
    return [
        name
        for n, name in enumerate(study.ranges)
        if not all(study.prcc[output].monotone[n] for output in outputs)
    ]


def in_brief(study: Sensitivity, parameters: Parameters, assets: Assets) -> list[Block]:
    """One chart of both methods, or nothing if neither output varies."""
    outputs = [output for output in shown_outputs(study.sobol) if output in study.prcc]
    if not outputs:
        return []
    caption = (
        f"The inputs that matter most when each is varied by {study.spread:.0%}, with 95% "
        "intervals. This shows what would change malaria if it changed, and not how sure the "
        "estimates are."
    )
    if not all(study.sobol[output].converged for output in outputs):
        caption += " The samples are few, so inputs whose intervals overlap may be out of order."
    if turning := [f"the {in_words(name, parameters)}" for name in _not_monotone(study, outputs)]:
        caption += f" PRCC misleads for {words.listing(turning)}, where the effect turns round."
    alt = " ".join(_drivers(study, parameters, output) for output in outputs)
    figure = figures.leading_inputs(study, _labels(study, parameters), outputs)
    return [assets.figure("drivers", figure, caption, alt)]


def _verdicts(study: Sensitivity, parameters: Parameters) -> list[Block]:
    if not study.sobol:
        return []
    widest = max(sobol.widest for sobol in study.sobol.values())
    reach = f"the widest 95% interval reaches {widest:.3f} to either side"
    unconverged = [
        OUTPUTS.get(output, output.replace("_", " in "))
        for output, sobol in study.sobol.items()
        if not sobol.converged
    ]
    blocks = []
    if unconverged:
        text = f"The Sobol indices of {words.listing(unconverged, 4)} have not converged: {reach}."
        blocks.append(warning(f"{text} Raise `sensitivity.samples`."))
    else:
        text = f"The Sobol indices have converged: {reach}, within {CONVERGED_WIDTH:g}."
        blocks.append(paragraph(text))
    turning = [f"the {in_words(name, parameters)}" for name in _not_monotone(study, [*study.prcc])]
    if turning:
        text = f"The response to {words.listing(turning)} is not monotone in at least one output"
        blocks.append(warning(f"{text}, so PRCC misleads there. Read the Sobol indices."))
    return blocks


def _interactions(study: Sensitivity, labels: Mapping[str, str], assets: Assets) -> Block:
    """The page lists only those that can be told from zero. The CSV file also has the largest."""
    saved: list[tuple[object, ...]] = []
    shown = []
    for output in shown_outputs(study.sobol):
        sobol = study.sobol[output]
        clear = clear_interactions(sobol)[:MOST_NAMED]
        largest: list[SobolPair] = sorted(sobol.second, key=lambda pair: -pair.share)[:MOST_NAMED]
        saved += [(OUTPUTS[output], *pair) for pair in dict.fromkeys([*largest, *clear])]
        shown += [
            (OUTPUTS[output], labels[pair.name], labels[pair.other], pair.share, pair.half_width)
            for pair in clear
        ]
    table = assets.table(
        "interactions",
        pd.DataFrame(saved, columns=_PAIR_COLUMNS),
        "The largest interactions that can be told from zero.",
        shown=pd.DataFrame(shown, columns=_PAIR_COLUMNS),
    )
    if shown:
        return table
    return paragraph("With these samples, no interaction of two inputs can be told from zero.")


def _ranges(study: Sensitivity, labels: Mapping[str, str], assets: Assets) -> Block:
    ranges = pd.DataFrame(
        [(name, lower, upper) for name, (lower, upper) in study.ranges.items()],
        columns=["Input", "From", "To"],
    )
    shown = ranges.assign(Input=ranges["Input"].map(labels), Name=ranges["Input"])
    return assets.table("ranges", ranges, "The ranges used, in each parameter's own unit.", shown)


def section(study: Sensitivity, parameters: Parameters, cases: Series, assets: Assets) -> Section:
    """By Sobol's indices and PRCC, for every input."""
    labels = _labels(study, parameters)
    blocks = [
        paragraph(" ".join(_drivers(study, parameters, output) for output in OUTPUTS)),
        paragraph(
            f"Each input was varied independently by {study.spread:.0%} to either side of its "
            f"posterior median (a share above one half, by {study.spread:.0%} of its remainder), "
            f"with {study.samples:,} base samples. R0, which is per generation here, was below 1 "
            f"in {study.share_r0_below_1:.0%} of the runs, and the equilibrium prevalence is zero "
            "in those. This shows what would change malaria if it changed; it is not the "
            "uncertainty of the estimates. The dummy input does nothing. Its PRCC, and the dotted "
            "line that chance alone would give it in the Sobol chart, show the noise floor."
        ),
        *_verdicts(study, parameters),
    ]
    if shown_outputs(study.sobol):
        caption = (
            "Sobol indices: the share of an output's variance that each input causes, with 95% "
            "intervals. A gap between an input's two bars means that it acts together with others."
        )
        alt = "Bar chart of first-order and total Sobol indices for each input."
        blocks += [
            assets.extra_figure("sobol", lambda: figures.sobol_figure(study, labels), caption, alt),
            _interactions(study, labels, assets),
        ]
    if shown_outputs(study.prcc):
        caption = (
            "Partial rank correlation coefficients (PRCC), with 95% intervals. Inputs to the right "
            "of zero raise the output. Grey ones are not significant at 5% after Holm's adjustment."
        )
        alt = "Dot chart of the partial rank correlation of each input with each output."
        blocks.append(
            assets.extra_figure("prcc", lambda: figures.prcc_figure(study, labels), caption, alt)
        )
    times = [output for output in study.times if output in study.sobol and output in study.prcc]
    if times:
        blocks.append(
            assets.extra_figure(
                "sensitivity_over_time",
                lambda: figures.over_time(study, labels, cases, times),
                "The five inputs that matter most for each year's mean prevalence. Level lines "
                "mean that the same things mattered throughout.",
                "Line charts of total Sobol indices and PRCC for prevalence, by year.",
            )
        )
    return Section(TITLE, [*blocks, _ranges(study, labels, assets)], key="sensitivity")
