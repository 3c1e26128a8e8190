from dataclasses import replace

import pytest
from quick_fits import fit_of

from malariafit.analyse.sensitivity.settings import SensitivitySettings
from malariafit.analyse.sensitivity.study import study_sensitivity
from malariafit.report.assets import Assets
from malariafit.report.fit.sensitivity import section


@pytest.fixture(scope="module")
def study():
    return study_sensitivity(fit_of(), SensitivitySettings(samples=64))


@pytest.mark.parametrize(("varying", "charts"), [(["prevalence"], 2), ([], 0)])
def test_an_output_that_does_not_vary_has_no_panel(study, tmp_path, varying, charts):
    study = replace(
        study,
        sobol={output: study.sobol[output] for output in varying},
        prcc={output: study.prcc[output] for output in varying},
    )
    blocks = section(study, fit_of().problem.place.cases, Assets(tmp_path)).blocks
    assert any("R0 does not vary" in block.text for block in blocks)
    assert sum(block.kind == "figure" for block in blocks) == charts
