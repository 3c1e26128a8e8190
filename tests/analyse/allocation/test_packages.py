"""Packages on a fit's draws: against scenarios run in full, and purchases counted by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from campaign_rows import campaign
from quick_fits import fit_of

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.draws import LEADING, NETS_ERROR, leading_scores, plan_draws
from malariafit.analyse.allocation.packages import DEFAULT_MEASURES, all_packages, package_name
from malariafit.analyse.allocation.purchases import Purchase
from malariafit.analyse.allocation.simulation import simulate_packages
from malariafit.analyse.scenarios.by_product import ProductProjector
from malariafit.analyse.scenarios.deployments import PlanCalendar
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.analyse.scenarios.package import Package
from malariafit.analyse.scenarios.settings import PlanningSettings

MEASURES = {each.name: each for each in DEFAULT_MEASURES}
# The data end with 2012. Fewer draws than a user can ask for are enough to compare methods.
PLANNING = PlanningSettings(
    years=3, measures=[MEASURES["PBO nets"], *DEFAULT_MEASURES[3:]]
).model_copy(update={"package_draws": 16})
NAMES = [package_name(package) for package in all_packages(PLANNING.measures)]
NETS = (campaign("2011-01", "LLIN", "PBO", coverage=0.8),)


def fit():
    return fit_of("griffin", "seasonal")


@cache
def simulated(campaigns=()):
    return simulate_packages(fit(), PLANNING, campaigns)


@cache
def projector(campaigns=()):
    """That of scenarios, on the plan's draws."""
    problem = fit().problem
    solution, scores = plan_draws(fit(), 16)
    control = ControlInPlace(problem.place, campaigns, PLANNING)
    deployed = control.deployed(PlanCalendar.of(problem.design, solution.trajectory.cases))
    return ProductProjector.of(problem, solution, control, deployed, scores)


def in_full(package, campaigns=()):
    projection = projector(campaigns).project(package)
    return {"cases": projection.cases.sum(axis=0), "dalys": projection.harm.at_all_ages["dalys"]}


@pytest.mark.parametrize(
    "name",
    [*PLANNING.measures, "chemoprevention + vaccine", NAMES[-1]],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_package_averts_what_the_same_scenario_does_in_short_steps_and_separate_arms(name):
    name = getattr(name, "name", name)
    parts = [MEASURES[part] for part in name.split(" + ")]
    scenario = Package.of([each.model_copy(update={"product": each.product_key}) for each in parts])
    without, with_it = in_full(Package()), in_full(scenario)
    for aim, averted in ((aim, without[aim] - with_it[aim]) for aim in without):
        burden = simulated().burden()[aim]
        assert np.mean(burden[0] - burden[NAMES.index(name)]) == pytest.approx(
            averted.mean(), rel=0.03
        )


def test_none_is_todays_control_not_renewed_and_buying_it_again_is_the_baseline():
    cases = simulated(NETS).burden()["cases"]
    renewed = in_full(Package(), NETS)["cases"]
    withdrawn = in_full(Package(withdrawn=["bed_nets"]), NETS)["cases"]
    assert withdrawn.mean() > 1.2 * renewed.mean()
    assert cases[0] == pytest.approx(withdrawn, rel=0.02)
    assert cases[NAMES.index("PBO nets")].mean() == pytest.approx(renewed.mean(), rel=0.02)


def test_what_must_be_bought():
    """A million people in mid-2010 grow by 2% a year, and the plan is for 2013 to 2015."""

    def bought(package, commodity):
        return simulated().quantities[NAMES.index(package), list(COMMODITIES).index(commodity)]

    under_15 = projector().under_15
    person_years = 3e6 * 1.02**4

    def aged(lower, upper):
        return (1 - under_15) ** (lower / 15) - (1 - under_15) ** (upper / 15)

    assert not simulated().quantities[0].any()
    assert bought("PBO nets", "pbo_net") == pytest.approx(1e6 * 1.02**2.5 / 1.8 * 1.07, rel=0.001)
    assert bought("spraying", "person_sprayed_for") == pytest.approx(0.85 * person_years, rel=0.01)
    courses = 4 * 0.8 * aged(0.25, 5) * person_years
    assert bought("chemoprevention", "chemoprevention_course") == pytest.approx(courses, rel=0.01)
    doses = 3.8 * 0.7 * aged(0.65, 1.65) * person_years
    assert bought("vaccine", "r21_dose") == pytest.approx(doses, rel=0.001)
    alone, with_nets = (
        bought(name, "treatment_course")
        for name in ("better treatment", "PBO nets + better treatment")
    )
    assert 0 < with_nets < alone < bought("better treatment", "rapid_test")


@pytest.mark.parametrize(
    ("name", "on_record", "times"),
    [
        ("PBO nets", [], [0, 3]),
        ("PBO nets", [("2009-01", "LLIN")], [0, 3]),
        ("PBO nets", [("2010-04", "LLIN")], [0.25, 3.25]),
        ("PBO nets", [("2011-07", "LLIN")], [1.5]),  # The next would have only months in the plan.
        ("PBO nets", [("2013-07", "LLIN")], [3.5]),  # The one on record is paid for.
        ("spraying", [("2012-04", "IRS")], [0.25, 1.25, 2.25, 3.25, 4.25]),
        ("spraying", [("2012-04", "IRS"), ("2013-04", "IRS")], [1.25, 2.25, 3.25, 4.25]),
    ],
)
def test_a_measure_begins_when_the_one_on_record_is_due(name, on_record, times):
    control = ControlInPlace(
        fit().problem.place, [campaign(*row) for row in on_record], PlanningSettings()
    )
    assert Purchase.of(MEASURES[name], control, projector().calendar).times == pytest.approx(
        times, abs=0.01
    )


def test_places_share_their_errors_and_rise_and_fall_together():
    other = fit()
    other = replace(
        other, problem=replace(other.problem, place=replace(other.problem.place, name="B"))
    )
    (here, our_scores), (there, their_scores) = plan_draws(fit(), 64), plan_draws(other, 64)
    assert (our_scores(NETS_ERROR) == their_scores(NETS_ERROR)).all()
    assert (our_scores("local resistance") != their_scores("local resistance")).any()
    ranks = [each.trajectory.cases[-24:].sum(axis=0).argsort().argsort() for each in (here, there)]
    assert 0.5 < np.corrcoef(ranks)[0, 1] < 0.85


def test_the_model_asks_for_every_leading_error_and_each_half_of_them_is_even():
    problem = fit().problem
    solution, scores = plan_draws(fit(), 16)
    asked = {LEADING[2]}  # The draws' order has used it.

    def noting(name):
        asked.add(name)
        return scores(name)

    plain = projector()
    everything = [
        each.model_copy(update={"product": each.product_key}) for each in PLANNING.measures
    ]
    noted = ProductProjector.of(problem, solution, plain.control, plain.deployed, noting)
    noted.r0_at_end(Package.of(everything))
    assert set(LEADING) <= asked
    halves = np.array(list(leading_scores(1, 64).values())).reshape(-1, 32)
    assert np.abs(halves.mean(axis=1)).max() < 0.06
