import re

import numpy as np
import pytest
from folders import ROOT
from numpy.polynomial import Polynomial

from malariafit import analyse_model
from malariafit.analyse.dynamics.stability import routh_hurwitz
from malariafit.model.catalogue import load_model
from malariafit.model.declared.system import fit_system

DOCS = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
ROSS_MACDONALD = re.search(r"```yaml\n(.*?)```", DOCS, re.S)[1]
THESIS = load_model("seirs_sei")


def thesis_polynomial(changes):
    """A quadratic in the force of infection, and prevalence as a function of that force."""
    p = THESIS.values(changes)
    mu, theta, force = p["human_death"], p["mosquito_death"], Polynomial([0, 1])
    # Per susceptible person.
    exposed = force / (p["human_incubation"] + mu)
    ill = exposed * p["human_incubation"] / (p["recovery"] + mu + p["disease_death"])
    people = 1 + exposed + ill + ill * p["recovery"] / (p["immunity_loss"] + mu)
    births = mu * people + p["disease_death"] * ill
    to_mosquitoes = p["biting_rate"] * p["p_to_mosquito"] * ill
    survive = p["mosquito_incubation"] / (p["mosquito_incubation"] + theta)
    scale = p["biting_rate"] * p["p_to_human"] * survive * p["mosquito_recruitment"] / theta
    gain = scale * (to_mosquitoes // force) * births / p["human_recruitment"]
    return gain - people * (to_mosquitoes + theta * people), lambda x: ill(x) / people(x)


def thesis_prevalences(changes):
    quadratic, prevalence = thesis_polynomial(changes)
    return sorted(prevalence(x.real) for x in quadratic.roots() if x.imag == 0 and x.real > 0)


def endemic(analysis):
    return [each.prevalence for each in analysis.equilibria[1:]]


def written(tmp_path, text):
    path = tmp_path / "own.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def test_every_root_of_the_thesis_quadratic_is_found():
    random, counts = np.random.default_rng(5), set()
    for _ in range(10):
        changes = {"disease_death": random.uniform(0, 0.02), "p_to_human": random.uniform(0, 0.25)}
        expected = thesis_prevalences(changes)
        assert endemic(analyse_model(THESIS, changes)) == pytest.approx(expected, rel=1e-7)
        counts.add(len(expected))
    assert counts == {0, 1, 2}


def test_the_lower_threshold_is_where_the_two_roots_meet():
    backward = {"disease_death": 0.01, "p_to_human": 0.13}
    analysis = analyse_model(THESIS, backward)
    fold = 0.13 * (analysis.bifurcation.lower_r0 / analysis.r0) ** 2
    for factor, count in ((1 - 1e-7, 0), (1 + 1e-7, 2)):
        changes = backward | {"p_to_human": fold * factor}
        expected = thesis_prevalences(changes)
        assert len(expected) == count
        assert endemic(analyse_model(THESIS, changes)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("death", [2.7e-6, 0.01])
def test_the_bifurcation_coefficients_give_the_slope_of_the_branch(death):
    bifurcation = analyse_model(THESIS, {"disease_death": death}).bifurcation
    step = -1e-7 * np.sign(bifurcation.a)
    changes = {"disease_death": death, "p_to_human": 0.0655 * bifurcation.factor * np.exp(step)}
    assert thesis_prevalences(changes)[0] == pytest.approx(
        -2 * bifurcation.b * step / bifurcation.a, rel=1e-3
    )


def test_hurwitz_determinants_of_a_known_cubic():
    polynomial, determinants = routh_hurwitz(np.array([[-1.0, 5, 7], [0, -2, 9], [0, 0, -3]]))
    assert list(map(float, polynomial)) == [1, 6, 11, 6]
    assert list(map(float, determinants)) == pytest.approx([6, 60, 360])


@pytest.mark.parametrize(
    ("name", "changes", "count"),
    [
        ("itn_relapse", {"net_uptake": 0}, 1),
        ("reservoir", {"symptomatic_share": 1}, 1),
        ("spitr", {"mosquito_recruitment": 0}, 0),
        ("sirs_si", {"biting_rate": 0}, 0),
    ],
)
def test_compartments_that_stay_empty(name, changes, count):
    analysis = analyse_model(name, changes)
    assert len(endemic(analysis)) == count
    assert analysis.global_check.settled[-1] == analysis.global_check.starts


def test_the_model_in_the_docs(tmp_path):
    analysis = analyse_model(written(tmp_path, ROSS_MACDONALD))
    assert analysis.r0_cycle == pytest.approx(3.6)
    assert endemic(analysis) == pytest.approx([(3.6 - 1) / (3.6 + 0.3 * 0.4 / 0.1)])
    assert list(analysis.equilibria[1].state) == ["s", "x", "u", "y"]
    assert len(fit_system(analysis.model).states) == 2


def test_equilibria_that_no_bifurcation_leads_to(tmp_path):
    """With incidence in y squared, R0 is 0 and a pair of equilibria stands apart."""
    path = written(tmp_path, ROSS_MACDONALD.replace("* y * s", "* y^2 * s"))
    analysis = analyse_model(path, {"mosquito_density": 10})
    x = Polynomial([0, 1])
    expected = (0.3 * 0.12**2 * x * (1 - x) - 0.02 * (0.12 * x + 0.1) ** 2).roots()
    assert (analysis.r0, analysis.bifurcation) == (0, None)
    assert endemic(analysis) == pytest.approx(expected)
    assert [each.stable for each in analysis.equilibria] == [True, False, True]


def test_an_equilibrium_off_the_branch():
    """With no inflow, z keeps its share where the population shrinks as fast as z empties."""
    analysis = analyse_model("itn_relapse", {"net_uptake": 0, "immunity_gain": 0})
    p = analysis.parameters
    _, off, on = analysis.equilibria
    emptying = p["relapse"] + p["immunity_loss"] + p["human_birth"]
    assert off.prevalence == pytest.approx(emptying / p["disease_death"])
    assert (off.stable, on.stable, on.state["z"]) == (True, False, 0)
