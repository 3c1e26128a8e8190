"""Each model, at random values, against its paper's formula for r0_cycle."""

from types import SimpleNamespace

import numpy as np
import pytest

from malariafit import analyse_model, simulate
from malariafit.analyse.dynamics.r0 import basic_r0, critical_value, elasticities
from malariafit.analyse.dynamics.stability import describe
from malariafit.model.catalogue import BUILT_IN, load_model
from malariafit.model.declared.formula import r0_cycle_formula
from malariafit.model.declared.published import Equations
from malariafit.model.declared.system import published_system, symbol


def contact(p):
    return p.biting_rate**2 * p.p_to_human * p.p_to_mosquito


def seirs_sei(p):
    density = (p.mosquito_recruitment / p.mosquito_death) / (p.human_recruitment / p.human_death)
    human = p.human_incubation / (p.human_incubation + p.human_death)
    mosquito = p.mosquito_incubation / (p.mosquito_incubation + p.mosquito_death)
    removal = p.recovery + p.human_death + p.disease_death
    return contact(p) * density * human * mosquito / (removal * p.mosquito_death)


def sirs_si(p):
    removal = p.recovery + p.immunity_gain + p.human_birth + p.disease_death
    return contact(p) * p.mosquito_density / (p.mosquito_birth * removal)


def protected(p):
    q = p.protection_uptake + p.protected_at_entry * p.human_death
    q /= p.protection_uptake + p.protection_loss + p.human_death
    removal = p.recovery + p.immunity_gain + p.human_death + p.disease_death
    exposed = 1 - q + p.protection_leak * q
    return contact(p) * p.mosquito_density * exposed / (p.mosquito_birth * removal)


def spitr(p):
    top = contact(p) * (1 - p.protected_at_entry) * p.mosquito_recruitment * p.human_death**2
    leaving = p.human_death + p.protection_uptake + p.vaccination
    removal = p.recovery + p.treatment + p.human_death + p.disease_death
    dying = p.mosquito_death + p.mosquito_kill
    return top / (p.human_recruitment * dying**2 * leaving * removal)


def itn_relapse(p):
    leaving = p.relapse + p.immunity_loss + p.human_birth
    s = (p.human_birth + p.net_loss) / (p.human_birth + p.net_loss + p.net_uptake)
    removal = p.recovery + p.immunity_gain + p.disease_death + p.human_birth
    bottom = removal * leaving - p.relapse * p.immunity_gain
    bottom *= p.mosquito_birth + p.infected_mosquito_death
    return contact(p) * p.mosquito_density * s * leaving / bottom


def reservoir(p):
    share, bites = p.high_exposure_share, p.high_exposure_bites
    unevenness = bites**2 / share + (1 - bites) ** 2 / (1 - share)
    days_ill = 1 / (p.recovery + p.human_death + p.disease_death)
    days_carrying = p.carrier_infectivity / (p.carrier_recovery + p.human_death)
    days = p.symptomatic_share * days_ill + (1 - p.symptomatic_share) * days_carrying
    return seirs_sei(p) * unevenness * days / days_ill


def closed_form(name, values):
    forms = (seirs_sei, sirs_si, protected, spitr, itn_relapse, reservoir)
    return {form.__name__: form for form in forms}[name](SimpleNamespace(**values))


def draws(model, count):
    random = np.random.default_rng(7)
    for _ in range(count):
        yield {
            name: random.uniform(0.02, 0.98)
            if entry.maximum
            else entry.default * random.lognormal(0, 1)
            for name, entry in model.declaration.parameters.items()
        }


@pytest.mark.parametrize("name", BUILT_IN)
def test_r0_is_the_closed_form_and_decides_stability(name):
    model, below = load_model(name), set()
    formula = r0_cycle_formula(published_system(model))
    for values in draws(model, 25):
        expected, equations = closed_form(name, values), Equations.of(model, values)
        assert basic_r0(equations) ** 2 == pytest.approx(expected, rel=1e-10)
        derived = formula.xreplace({symbol(key): value for key, value in values.items()})
        assert float(derived) == pytest.approx(expected, rel=1e-10)
        free = describe(equations, equations.disease_free)
        assert free.stable == free.hurwitz_positive == (expected < 1)
        below.add(expected < 1)
    assert below == {True, False}


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_flow_drains_an_empty_compartment(name):
    model, random = load_model(name), np.random.default_rng(3)
    for values in draws(model, 5):
        equations = Equations.of(model, values)
        structure = equations.structure
        for empty in np.flatnonzero(structure.groups[:2].any(axis=0)):
            state = random.uniform(size=len(structure.names))
            state[empty] = 0
            state *= equations.sizes / structure.sizes(state)
            assert structure.change[empty] @ equations.flows(state) >= 0
        # `simulate` refuses a run that goes below zero.
        assert (simulate(model, 200, values) >= 0).all(axis=None)


@pytest.mark.parametrize("name", BUILT_IN)
def test_elasticities_and_critical_values(name):
    model = load_model(name)
    values, equations = model.values(), Equations.of(model)
    slopes = elasticities(equations)
    assert ("human_death" in slopes) == (name not in ("sirs_si", "itn_relapse"))
    for key, elasticity in slopes.items():
        nudged = closed_form(name, values | {key: values[key] * (1 + 1e-20j)})
        assert elasticity == pytest.approx(np.log(nudged).imag / 2e-20, abs=1e-7)
        for crossing in critical_value(equations, key).crossings:
            assert closed_form(name, values | {key: crossing}) == pytest.approx(1, rel=1e-8)
    assert critical_value(equations, "biting_rate").value == pytest.approx(
        values["biting_rate"] / closed_form(name, values) ** 0.5
    )


def test_a_parameter_that_cannot_reach_the_threshold():
    critical = critical_value(Equations.of(load_model("protected")), "protection_leak")
    assert critical.value is None
    assert critical.r0_range[0] > 1
    assert critical.searched_to == 1


def test_a_parameter_that_reaches_the_threshold_twice():
    equations = Equations.of(load_model("reservoir"), {"biting_rate": 0.22})
    low, high = critical_value(equations, "high_exposure_bites").crossings
    assert (low + high) / 2 == pytest.approx(0.2)


def test_r0_without_control():
    analysis = analyse_model("spitr")
    controls = ("protected_at_entry", "protection_uptake", "vaccination", "treatment")
    values = analysis.parameters | dict.fromkeys((*controls, "mosquito_kill"), 0)
    assert analysis.r0_cycle_without_control == pytest.approx(closed_form("spitr", values))
    assert analyse_model("sirs_si").r0_without_control is None
