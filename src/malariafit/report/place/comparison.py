"""The section that sets a place's fits side by side."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.loo import ENOUGH_COUNTS, RELIABLE_K, SMALL_DIFFERENCE, Gap, gaps
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.axes import forest
from malariafit.report.blocks import Section, links, paragraph, warning
from malariafit.report.fit.cautions import cautions, label
from malariafit.report.fit.quoted_r0 import PER_CYCLE, QuotedR0, both_r0, quoted_r0, with_one_r0
from malariafit.report.style import BLACK, BLUE, GREY, new_figure, plain_numbers


def estimates_figure(
    labels: list[str],
    r0: np.ndarray,
    prevalence: np.ndarray,
    sound: list[bool],
    quoted: QuotedR0,
    children: bool = False,
) -> Figure:
    """R0 and prevalence side by side, from bands given as [row, 3]."""
    row_height = 0.38 if max(map(len, labels)) > 32 else 0.26
    figure, (left, right) = new_figure(1, 2, height=1 + row_height * len(labels), sharey=True)
    colours = np.where(sound, BLUE, GREY)
    forest(left, labels, r0.T, colours)
    forest(right, labels, prevalence.T, colours)
    left.axvline(1, color=BLACK, linestyle="--", linewidth=0.8)
    if r0.max() > 4:
        left.set_xscale("log")
        plain_numbers(left.xaxis)
    left.set_xlabel(quoted.name)
    right.set(xlabel=f"Prevalence (% of {'children' if children else 'people'})", xlim=(0, None))
    right.locator_params(axis="x", nbins=4)
    plain_numbers(right.xaxis, percent=True)
    return figure


def _verdict(fits: dict[str, Assessment], behind: dict[str, Gap]) -> str:
    rule = f"by more than {SMALL_DIFFERENCE:g} points and two standard errors"
    count = len(next(iter(fits.values())).loo.pointwise)
    if len(behind) < 2:
        text = "There are not two converged fits to compare."
    elif count < ENOUGH_COUNTS:
        text = f"With {count} counts the data cannot separate these fits, so none is ranked. A "
        text += f"difference in score has no reliable standard error with under {ENOUGH_COUNTS}."
    elif worse := [name for name, gap in behind.items() if gap.clear]:
        text = (
            f"These predict clearly worse than the highest score, {rule}: {words.listing(worse)}."
        )
        if len(behind) - len(worse) > 1:
            text += " The data cannot separate the rest."
    elif worse := [name for name, gap in behind.items() if gap.large]:
        text = f"These score lower than the highest, {rule}: {words.listing(worse)}."
        text += " The highest score is not reliable, so that is a hint and not a ranking."
    else:
        text = "The data cannot separate these fits, so none is ranked."
        text += f" None is behind {rule}."
    if most := max(fit.loo.unreliable for fit in fits.values()):
        text += (
            f" The score is unreliable for up to {most} of the {count} counts (Pareto k above "
            f"{RELIABLE_K:g}), where it tends to be too high. Set `fit.loo_refits` to refit "
            "without them."
        )
    return text


def _with_error(score: float, error: float) -> str:
    if not np.isfinite(error):
        return f"{score:.1f}"
    return f"{score:.1f}\xa0±\xa0{error:.1f}"


def _gap(gap: Gap | None) -> str:
    return "–" if gap is None else _with_error(gap.difference, gap.error)


def _title(fit: Assessment) -> str:
    if fit.trend == "transmission":
        return fit.title
    return f"{fit.title} ({words.TRENDS[fit.trend]})"


def comparison_section(
    assessments: Sequence[Assessment], headline: Assessment, slug: str, assets: Assets
) -> Section:
    """Every fit's last year and predictive score, with links to their pages."""
    fits = {label(fit.model, fit.trend): fit for fit in assessments}
    # A fit of positivity is given each period's tests, so its score answers another question.
    comparable = {name: fit for name, fit in fits.items() if "positivity" not in fit.setup.fitted}
    converged = {name: fit.loo for name, fit in comparable.items() if fit.convergence.converged}
    behind = gaps(converged) if converged else {}
    estimates = pd.DataFrame(
        {
            "Fit": name,
            "Converged": fit.convergence.converged,
            "Mean error (%)": 100 * fit.adequacy.mean_error,
            **both_r0(fit.bands["r0_last"]),
            "Prevalence": words.interval(fit.bands["prevalence_last"], words.percent),
        }
        for name, fit in fits.items()
    )
    scores = pd.DataFrame(
        {
            "Fit": name,
            "Score": _with_error(fit.loo.elpd, fit.loo.error),
            "From the highest": _gap(behind.get(name)),
            "Largest Pareto k": round(fit.loo.pareto_k.max(), 2),
            "Unreliable counts": fit.loo.unreliable,
            "Refitted": len(fit.loo.refitted),
        }
        for name, fit in fits.items()
    )
    quoted = quoted_r0(headline)
    draw = partial(
        estimates_figure,
        labels=[_title(fit) for fit in assessments],
        r0=np.array([fit.bands["r0_last"] for fit in assessments]) ** quoted.power,
        quoted=quoted,
        prevalence=np.array([fit.bands["prevalence_last"] for fit in assessments]),
        sound=[fit.convergence.converged for fit in assessments],
    )
    caption = (
        "The last year under each fit, with 95% intervals (grey if not converged). Differences "
        "between rows come from how the models are built, which no single interval includes."
    )
    if quoted is not PER_CYCLE:
        caption += " R0 here is per generation: its square is R0 per cycle, person to person."
    score_caption = (
        "How well each fit predicts a count that is left out (PSIS-LOO), with standard errors "
        "where there are enough counts. Higher is better. The rows are in the config's order."
    )
    if len(comparable) < len(fits):
        score_caption += " A fit of test positivity cannot be compared."
    pages = [
        (f"{name}: {fit.title}", f"{slug}/{fit.model}/{fit.trend}/report.html")
        for name, fit in fits.items()
    ]
    blocks = [
        paragraph(_verdict(comparable or fits, behind)),
        assets.extra_figure(
            "models", draw, caption, "Intervals for R0 and prevalence under each fit."
        ),
        assets.table(
            "models",
            estimates,
            "Each fit's error against the cases, and its last year.",
            shown=with_one_r0(estimates, quoted),
        ),
        assets.table("loo", scores, score_caption),
        *(
            warning(f"{name}: {text}")
            for name, fit in fits.items()
            if fit is not headline
            for text in cautions(fit)
        ),
        paragraph("Each fit has a page with its own priors, sources, sensitivity and checks."),
        links(pages),
    ]
    return Section("The models compared", blocks, key="comparison")
