"""The age-structured model's equilibria and R0, against figures from other implementations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from griffin_by_hand import settled

import malariafit
from malariafit.cli import main
from malariafit.model.catalogue import load_griffin
from malariafit.model.griffin import mosquitoes
from malariafit.model.griffin.strata import FINE, WORKING, Strata

REFERENCE = pd.read_csv(Path(__file__).with_name("equilibria.csv"), comment="#", index_col="grid")
COARSE = Strata(
    (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 10, 12.5, 15, 18, 22, 32, 50), 5
)
R0_CYCLE = [
    2.4041,
    7.4011,
    24.674,
    85.346,
    409.77,
    1229.8,
    2.2985,
    6.3012,
    19.215,
    62.782,
    291.27,
    871.88,
]


@pytest.mark.parametrize(("grid", "strata"), [("fine", FINE), ("coarse", COARSE)])
def test_every_reference_case(grid, strata):
    cases = REFERENCE.loc[grid]
    outputs = settled(strata, cases["eir"], treated_share=cases["treated_share"]).outputs()
    for name in cases.columns[2:]:
        assert outputs[name] == pytest.approx(cases[name].to_numpy(), rel=1e-6), name


def test_r0_has_its_reference_values():
    people = settled(FINE, [0.1, 1, 5, 20, 100, 300] * 2, treated_share=np.repeat([0, 0.4], 6))
    density = sum(mosquitoes.at_rest(people).values())
    assert mosquitoes.r0_cycle(FINE, people.values, density) == pytest.approx(R0_CYCLE, rel=5e-5)


def test_r0_is_1_at_the_density_that_the_faintest_endemic_state_needs():
    people = settled(FINE, [1e-20], treated_share=0.4)
    density = sum(mosquitoes.at_rest(people).values())
    assert mosquitoes.r0_cycle(FINE, people.values, density) == pytest.approx(1, rel=1e-6)


def test_the_working_grid_is_close_to_the_fine_one():
    """With more members than one block has lanes."""
    eir, treated = np.tile(np.geomspace(0.1, 100, 13), 3), np.repeat([0, 0.4, 0.8], 13)
    fine, working = (settled(s, eir, treated_share=treated).outputs() for s in (FINE, WORKING))
    for name in ("microscopy_2_10", "microscopy_6_59_months", "microscopy_all", "pcr_all"):
        assert working[name] == pytest.approx(fine[name], abs=0.01), name
    assert working["incidence_all"] == pytest.approx(fine["incidence_all"], rel=0.06)


def test_the_fits_r0_is_close_to_the_fine_grids():
    people = settled(WORKING, [0.1, 1, 5, 20, 100])
    r0 = mosquitoes.r0_cycle(WORKING, people.values, sum(mosquitoes.at_rest(people).values()))
    assert r0 == pytest.approx(R0_CYCLE[6:11], rel=0.06)


def test_five_priors_give_about_the_spread_of_the_published_posterior():
    """Its 95% ranges at an EIR of 20, with no treatment, are from 300 of malariasimulation's."""
    rng, parameters = np.random.default_rng(1), load_griffin().file.parameters
    drawn = {n: p.at(rng.normal(size=2000), p.maximum) for n, p in parameters.items() if n != "eir"}
    people = settled(WORKING, np.full(2000, 20), **drawn | {"treated_share": 0})
    r0 = mosquitoes.r0_cycle(WORKING, people.values, sum(mosquitoes.at_rest(people).values()))
    outputs = people.outputs() | {"r0": r0}
    for name, ends in {
        "microscopy_2_10": (0.48, 0.62),
        "incidence_all": (0.47, 0.95),
        "r0": (54, 138),
    }.items():
        low, high = np.quantile(outputs[name], [0.025, 0.975])
        assert np.log(high / low) == pytest.approx(np.log(ends[1] / ends[0]), rel=0.3), name


def test_the_command_gives_r0_and_the_endemic_outputs(capsys):
    arguments = ["analyse", "griffin", "--set", "eir=20", "--set", "treated_share=0"]
    assert main([*arguments, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["r0_cycle"] == pytest.approx(85.346, rel=5e-5) == printed["r0"] ** 2
    free, endemic = printed["equilibria"]
    expected = REFERENCE.loc["fine"].query("eir == 20 and treated_share == 0").iloc[0, 2:]
    assert {name: endemic["outputs"][name] for name in expected.index} == pytest.approx(
        expected.to_dict(), rel=1e-6
    )
    assert endemic["prevalence"] == endemic["outputs"]["microscopy_all"] and not free["stable"]
    assert main(arguments) == 0 and "microscopy_2_10 = " in capsys.readouterr().out


def test_r0_follows_the_feeding_rate_as_its_formula_says():
    analysis = malariafit.analyse_model("griffin", {"eir": 5})
    assert analysis.elasticities["feeding_rate"] == pytest.approx(1)
    assert analysis.elasticities["sporogony"] == pytest.approx(-0.132 * 10 / 2)
    assert analysis.elasticities["illness_scale"] == 0 < analysis.elasticities["eir"]
    assert analysis.critical_value("feeding_rate").value == pytest.approx(1 / 3 / analysis.r0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyse", "griffin", "--set", "eir=0"], "eir cannot be 0"),
        (["analyse", "griffin", "--set", "treated_share=40"], "from 0 to 1"),
        (["analyse", "griffin", "--set", "EIR=4"], "Did you mean 'eir'"),
        (["analyse", "griffin", "--set", "sporogony=1e6"], "no number of mosquitoes"),
        (["simulate", "griffin", "--days", "3", "--start", "A=0.1"], "cannot start from 'A'"),
    ],
)
def test_bad_values_get_a_message(arguments, message, capsys):
    assert main(arguments) == 1 and message in capsys.readouterr().err
