"""The section that sets a fit beside each kind of data that it used."""

import numpy as np
import pandas as pd

from malariafit.analyse.adequacy import ShareTable
from malariafit.analyse.assessment import Assessment
from malariafit.arrays import Array
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, paragraph, warning
from malariafit.report.fit import course_figures
from malariafit.report.fit.cautions import cautions, label


def agreement_section(fit: Assessment, place: Place, assets: Assets) -> Section:
    """A figure for each series of counts, and a table for each kind of share."""
    adequacy = fit.adequacy
    blocks = [_closeness(fit), *map(warning, cautions(fit))]
    if "positivity" in fit.setup.fitted:
        blocks.append(_use_of_tests(fit, place))
    for name, band in adequacy.predicted.items():
        blocks.append(_counts_figure(name, band, place, assets))
    pattern = "in no pattern"
    if "scatter_correlation" in fit.parameters:
        pattern = "and the fit allows for their running high or low in spells"
    blocks.append(
        assets.extra_figure(
            "residuals",
            lambda: course_figures.residuals(place.cases, adequacy.residuals),
            f"How far each count lies from the model. Most should be in the grey band, {pattern}.",
            "Pearson residuals over time.",
        )
    )
    for name, shares in adequacy.shares.items():
        blocks.append(assets.table(name, _shares_table(shares), shares.caption))
    return Section("How well the model fits", blocks, key="agreement")


def _closeness(fit: Assessment) -> Block:
    adequacy = fit.adequacy
    text = (
        f"This is {label(fit.model, fit.trend)}. Its median is within "
        f"{adequacy.mean_error:.1%} of the reported cases on average, and its 95% predictive "
        f"band, where it expects a count to fall, holds {adequacy.coverage:.0%} of them."
    )
    if adequacy.log_variance_explained > 0:
        text += f" It explains {adequacy.log_variance_explained:.1%} of the variance of log cases."
    return paragraph(text)


def _use_of_tests(fit: Assessment, place: Place) -> Block:
    text = "The number of tests is taken as given, and the model says how many were positive."
    left_out = np.isfinite(place.cases.value).sum() - np.isfinite(fit.adequacy.residuals).sum()
    if left_out:
        text += (
            " Periods with no tests, with fewer tests than cases, or with too many tests for all "
            f"to have been positive, are left out: {left_out}."
        )
    return paragraph(text)


def _counts_figure(name: str, band: Array, place: Place, assets: Assets) -> Block:
    caption = f"Reported {name} and the model. About 19 points in 20 should lie in the band."
    if place.discounts:
        caption += " A cross that is off the scale stands at its top."
    if name == "cases":
        caption += (
            " A close fit does not make the model right: a flexible trend follows most series."
        )
    return assets.figure(
        "fit" if name == "cases" else f"fit_{name}",
        course_figures.fitted(place, band, name),
        caption,
        f"Reported {name} as points, over the model's median and band.",
    )


def _shares_table(shares: ShareTable) -> pd.DataFrame:
    rows = [
        (row, words.percent(observed), words.interval(band, words.percent))
        for row, observed, band in zip(shares.rows, shares.observed, shares.modelled.T, strict=True)
    ]
    return pd.DataFrame(rows, columns=shares.headings)
