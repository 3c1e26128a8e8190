"""What pages say of each model's test against surveys."""

import pandas as pd
import pytest

from benchmarks.fingerprint import fingerprint
from malariafit.fit import unknowns
from malariafit.model.catalogue import BUILT_IN, GRIFFIN
from malariafit.report.survey_check import SCORES, simple_model_warning

TABLE = pd.read_csv(SCORES)
TOLERANCE = 5e-4


@pytest.mark.parametrize("model", [GRIFFIN, *BUILT_IN])
def test_the_shipped_scores_are_of_the_present_model(model):
    """If this fails, run benchmarks/surveys.py again."""
    (scored,) = TABLE.loc[TABLE["model"] == model, "fingerprint"].unique()
    assert fingerprint(model) == pytest.approx(scored, abs=TOLERANCE)


def test_a_changed_prior_would_outdate_them(monkeypatch):
    before = fingerprint(GRIFFIN)
    monkeypatch.setattr(unknowns, "TYPICAL_RATE", 0.11)
    assert fingerprint(GRIFFIN) != pytest.approx(before, abs=TOLERANCE)


def test_only_a_model_that_scored_far_too_low_is_said_to_be():
    assert "far below field measurements" in simple_model_warning("seirs_sei")
    assert "times too low" in simple_model_warning("seirs_sei")
    assert "too low" not in simple_model_warning("reservoir")
    assert "out by a factor of 2" in simple_model_warning("reservoir")
    assert "has not been tested" in simple_model_warning("my_own")
