"""Figures computed from the papers' equations by separate code."""

import pytest

from malariafit import analyse_model, simulate

BACKWARD = {"disease_death": 0.01, "p_to_human": 0.13}
SUSTAINED = {"human_recruitment": 124.40068493150685, "mosquito_recruitment": 654240.0}
LOW = {"net_uptake": 0.0005, "recovery": 0.25, "p_to_mosquito": 0.08333}
CASES = [
    ("seirs_sei", {}, 0.6784612640477459, 0.0),
    ("sirs_si", {}, 1.253200454664351, 0.05022544257000554),
    ("protected", {}, 1.0985771929466557, 0.03356704396395283),
    ("spitr", {}, 1.4750869388940395, 0.015582824312628009),
    ("itn_relapse", {}, 1.0000365460388612, 9.182887156606833e-05),
    ("seirs_sei", SUSTAINED, 1.7343412247928318, 0.038855100093190695),
    ("seirs_sei", BACKWARD, 0.9240437905291028, 0.05628487099694951),
    ("itn_relapse", LOW, 0.14962202118789544, 0.0),
    ("itn_relapse", {"net_uptake": 0.001}, 0.9741499959077494, 0.0),
]


@pytest.mark.parametrize(("name", "changes", "r0", "prevalence"), CASES)
def test_r0_and_settled_prevalence(name, changes, r0, prevalence):
    analysis = analyse_model(name, changes)
    assert (analysis.r0, analysis.r0_cycle) == pytest.approx((r0, r0**2), rel=1e-12)
    highest = analysis.equilibria[-1]
    assert highest.stable
    assert highest.prevalence == pytest.approx(prevalence, rel=1e-8, abs=0)
    expected = [True, False, True] if changes is BACKWARD else [False, True] if r0 > 1 else [True]
    assert [each.stable for each in analysis.equilibria] == expected
    assert [each.hurwitz_positive for each in analysis.equilibria] == expected
    assert [count > 0 for count in analysis.global_check.settled] == expected
    assert analysis.global_check.unsettled == 0
    assert analysis.bifurcation.direction == ("backward" if changes is BACKWARD else "forward")


def test_the_thesis_figures():
    analysis = analyse_model("seirs_sei")
    assert round(analysis.r0, 4) == 0.6785
    assert analysis.critical_value("p_to_human").value == pytest.approx(0.14230, abs=5e-6)
    real_parts = [real for real, _ in analysis.equilibria[0].eigenvalues]
    for expected in (-0.178198, -0.012744, -0.09717):
        assert pytest.approx(expected, abs=5e-6) in real_parts
    run = simulate("seirs_sei", 1000)
    assert list(run.loc[100, ["I", "W"]]) == pytest.approx([42501.69, 220511.66], abs=0.005)
    assert run.loc[1000, "U"] == pytest.approx(1.775)


def test_the_net_uptake_threshold():
    critical = analyse_model("itn_relapse").critical_value("net_uptake")
    assert critical.value == pytest.approx(4.3474e-4, abs=5e-9)
    assert critical.r0_rises is False
