from dataclasses import replace

import pytest
from quick_fits import fit_of

from malariafit.analyse.sensitivity.settings import SensitivitySettings
from malariafit.analyse.sensitivity.sobol import SobolPair
from malariafit.analyse.sensitivity.study import study_sensitivity
from malariafit.report.assets import Assets
from malariafit.report.fit.sensitivity import in_brief, section


def parameters():
    return fit_of().problem.model.parameters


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
    blocks = section(study, parameters(), fit_of().problem.place.cases, Assets(tmp_path)).blocks
    assert any("R0 does not vary" in block.text for block in blocks)
    assert sum(block.kind == "figure" for block in blocks) == charts
    assert len(in_brief(study, parameters(), Assets(tmp_path))) == len(varying)


def test_a_light_page_has_the_chart_in_words_and_with_its_doubts(study, tmp_path):
    (chart,) = in_brief(study, parameters(), Assets(tmp_path, light=True))
    assert "the mosquito biting rate" in chart.alt and "_" not in chart.alt
    assert "may be out of order" in chart.text


@pytest.mark.parametrize("half_width", [0.01, 0.04])
def test_an_interaction_is_listed_only_if_it_can_be_told_from_zero(study, tmp_path, half_width):
    r0 = study.sobol["r0"]
    # Its own 95% interval leaves out zero either way, but it is one pair of 66.
    pairs = [pair._replace(share=0.0) for pair in r0.second]
    pairs[0] = SobolPair("biting_rate", "recovery", 0.05, half_width)
    study = replace(study, sobol={"r0": replace(r0, second=pairs)}, times={})
    cases = fit_of().problem.place.cases
    blocks = section(study, parameters(), cases, Assets(tmp_path, light=True)).blocks
    listed = [row for block in blocks if "interactions" in block.path for row in block.items[1:]]
    if half_width == 0.01:
        assert listed == [["R0", "Mosquito biting rate", "Rate of recovery", 0.05, 0.01]]
    else:
        assert not listed and any("no interaction" in block.text for block in blocks)
    assert "R0,biting_rate,recovery,0.05" in (tmp_path / "tables/interactions.csv").read_text()
