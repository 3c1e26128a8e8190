"""The one table that says how a kind of model is analysed, run and shown."""

from importlib import import_module

import pytest

from malariafit.analyse.dynamics.kinds import KINDS
from malariafit.steps.models import model_page


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_names_a_module_that_sets_out_a_page(name):
    layout = import_module(f"malariafit.report.model.{KINDS[name]().page}")
    assert {"lead", "outline", "sections", "fitted_form"} <= set(dir(layout))


def test_a_kind_with_no_row_gets_an_error_and_no_page(tmp_path):
    class VillageModel:
        name = "villages"

    with pytest.raises(NotImplementedError, match="villages is a VillageModel.*row.*KINDS"):
        model_page(VillageModel(), tmp_path)
    assert list(tmp_path.iterdir()) == []
