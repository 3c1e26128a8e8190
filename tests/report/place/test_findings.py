"""A place's answers, and the order of its page."""

from dataclasses import replace

import numpy as np
import pytest
from quick_fits import fit_of

from malariafit.analyse.assessment import assess
from malariafit.fit.settings import McmcSettings
from malariafit.model.protocol import Gives
from malariafit.report.blocks import Section, paragraph
from malariafit.report.place import direction, episodes
from malariafit.report.place.findings import findings_of
from malariafit.report.place.layout import LAST_PART, in_parts


@pytest.fixture(scope="module")
def fit():
    return assess(fit_of(), McmcSettings())


def with_bands(fit, **bands):
    return replace(fit, bands=fit.bands | {name: np.array(band) for name, band in bands.items()})


@pytest.mark.parametrize(
    ("band", "figure", "interval"),
    [
        ((0.14, 0.099, 0.16), "+14%", "+9.9% to +16%"),
        ((-0.05, -0.08, -0.02), "-5%", "-8% to -2%"),
        ((0.04, -0.01, 0.09), "Unclear", "-1% to +9%"),
    ],
)
def test_a_trend_has_a_figure_only_if_its_interval_has_a_direction(fit, band, figure, interval):
    answer = direction.answer([with_bands(fit, reported_change=band)])
    assert (answer.figure, answer.interval) == (figure, interval)
    assert "how much is reported" in answer.sentence


def test_a_simple_models_prevalence_and_r0_are_marked_and_have_their_warning(fit):
    found = findings_of(fit_of().problem.place, [fit], fit)
    doubted = [answer.question for answer in found.answers if answer.in_doubt]
    assert doubted == ["How common is infection?", "How firmly is it established?"]
    assert "do not quote" in found.warnings[0].text
    assert all(". " not in answer.sentence for answer in found.answers)


def test_episodes_that_are_fewer_than_the_reports_say_why(fit):
    fewer = with_bands(fit, incidence_last=(1e-5, 1e-6, 1e-4), other_fever_share_last=(0.4, 0, 1))
    fewer = replace(fewer, gives=(Gives.OTHER_FEVERS,))
    sentence = episodes.answer(fit_of().problem.place, fewer).sentence
    assert sentence.endswith("but the model takes 40% of confirmed cases to be other fevers.")


def test_no_section_is_lost_and_the_detail_is_folded():
    keys = ["methods", "convergence", "forecast", "something_new", "level"]
    ordered = in_parts([Section(key, [paragraph(key)], key=key) for key in keys])
    assert [(section.key, section.folded) for section in ordered] == [
        ("level", False),
        ("forecast", False),
        ("convergence", True),
        ("methods", True),
        ("something_new", True),
    ]
    assert ordered[-1].part == LAST_PART
