"""The plan keeps its budget and its rules, and its comparisons are what they say."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from plans import DRAWS, FEW_MEASURES, options_of, place_options, plan_of

from malariafit.analyse.allocation.options import Options, borrowed, chosen
from malariafit.analyse.allocation.packages import all_packages, package_name
from malariafit.analyse.allocation.rules import Rules
from malariafit.analyse.allocation.tables import plan_tables
from malariafit.analyse.allocation.terms import PlaceTerms
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.errors import InputError

BUDGET = 600_000


def ruled(seed, **settings):
    places = [
        PlaceTerms("A", rate=10, seasonal=True, keep=["nets"]),
        PlaceTerms("B", rate=400, seasonal=False, bar=["vaccine"]),
        PlaceTerms("C", rate=200, seasonal=True, bar=["nets + SMC"], prices={"pbo_net": 9}),
        PlaceTerms("D", rate=300),
    ]
    return options_of(places, seed, **{"ceilings": {"r21_dose": 70_000}} | settings)


@pytest.mark.parametrize(("seed", "aim"), [(0, "dalys"), (1, "cases"), (2, "deaths")])
def test_the_plan_is_the_best_in_its_own_table_and_more_money_never_averts_less(seed, aim):
    options = ruled(seed, aim=aim)
    plan = plan_of(options, BUDGET)
    tables = plan_tables(plan)
    doses = {
        (place.name, name): options.quantities[p, k, 5]
        for p, place in enumerate(options.places)
        for k, name in enumerate(options.names)
    }
    by_place = [list(rows.itertuples()) for _, rows in tables["plan_options"].groupby("location")]
    best = max(
        sum(getattr(row, f"{aim}_averted") for row in rows)
        for rows in product(*by_place)
        if sum(row.cost for row in rows) <= BUDGET
        and sum(doses[row.location, row.package] for row in rows) <= 70_000
    )
    assert tables["plan"][f"{aim}_averted"].sum() == pytest.approx(best)

    assert (np.diff(tables["plan_budgets"][f"{aim}_averted"]) >= 0).all()
    others = [(BUDGET, each) for each in (plan.same_everywhere, plan.highest_burden_first) if each]
    for budget, scored in [*((each.budget, each.best) for each in plan.curve), *others]:
        a, b, c, d = options.names_of(scored.choice)
        assert scored.cost <= budget + 1e-6
        assert sum(doses[each] for each in zip("ABCD", (a, b, c, d), strict=True)) <= 70_000
        assert "nets" in a and "vaccine" not in b and "nets + chemo" not in c
        assert "chemoprevention" not in b + d


def test_a_local_price_holds_in_its_place_alone():
    options = ruled(0, prices={"pbo_net": "5,50"})
    nets = options.names.index("PBO nets")
    assert options.costs[:, nets] / options.quantities[:, nets, 1] == pytest.approx(
        [5.5, 5.5, 9, 5.5]
    )


def test_a_budget_too_small_for_the_rules_is_told_the_least_that_would_do():
    options = ruled(0)
    with pytest.raises(InputError, match="too small for the rules") as error:
        plan_of(options, 1000)
    least = int(re.search(r"`national_budget` to (\d+)", str(error.value))[1])
    assert options.names_of(plan_of(options, least).best.choice) == ["PBO nets", *["none"] * 3]
    with pytest.raises(InputError, match=f"{least:,}"):
        plan_of(options, least - 1)
    with pytest.raises(InputError, match=r"PBO nets, and their ceiling is 10\. Raise `ceilings"):
        plan_of(ruled(0, ceilings={"pbo_net": 10}), BUDGET)


def test_no_money_buys_nothing_and_too_much_is_left_over():
    options = options_of()
    assert plan_of(options, 0).best.cost == 0
    rich = plan_of(options, 1e15)
    gains = np.where(options.allowed, options.gains.mean(axis=-1), -np.inf)
    assert rich.best.choice.tolist() == gains.argmax(axis=1).tolist()
    assert rich.at_budget.marginal_cost is None and not rich.additions


def allowed(place, prevalence=0.2, **settings):
    planning = PlanningSettings(measures=FEW_MEASURES, **settings)
    mask = Rules(planning).allowed(place, prevalence)
    return {
        package_name(p) for p, ok in zip(all_packages(planning.measures), mask, strict=True) if ok
    }


def test_eligibility_by_season_stratum_and_prevalence():
    place = PlaceTerms("A", stratum="low", seasonal=None)
    assert allowed(place) == {"none", "PBO nets", "vaccine", "PBO nets + vaccine"}
    assert len(allowed(place, eligibility={"SMC": {"season": "false"}})) == 8
    rules = {"vaccine": {"least_prevalence": "10%"}, "nets": {"strata": ["High", "moderate"]}}
    assert allowed(place, 0.1, eligibility=rules) == {"none", "vaccine"}
    assert allowed(place, 0.09, eligibility=rules) == {"none"}
    assert allowed(replace(place, stratum="high"), np.nan, eligibility=rules) == {
        "none",
        "PBO nets",
    }
    # A rule of the user's own adds to the need for a season.
    assert len(allowed(place, eligibility={"SMC": {"least_prevalence": "5%"}})) == 4


def test_what_must_be_kept_needs_no_eligibility_but_cannot_be_barred():
    place = PlaceTerms("A", keep=["today"], today=["chemoprevention"], bar=["nets", "vaccine"])
    assert allowed(place) == {"chemoprevention"}
    with pytest.raises(InputError, match="leave A no package"):
        allowed(replace(place, bar=["SMC"]))


def by_hand():
    """Nets cost 100 in each place, and avert 30, 20 and 10 on average. Reported rates run the other
    way. In the first quarter of the draws, B's avert more than A's."""
    planning = PlanningSettings(measures=FEW_MEASURES[:1], prices={"pbo_net": 1}, aim="cases")
    swing = np.where(np.arange(DRAWS) < DRAWS / 4, -15, 5)
    places = []
    for name, rate, averted in (
        ("A", 1, 30 + swing),
        ("B", 2, 20 + 0 * swing),
        ("C", 3, 10 + swing),
    ):
        own = place_options(planning, np.random.default_rng(0))
        burden = np.array([np.full(DRAWS, 100.0), 100 - averted])
        own = replace(
            own, burden=dict.fromkeys(own.burden, burden), quantities=100 * (own.quantities > 0)
        )
        places.append(
            (
                PlaceTerms(
                    name,
                    rate=rate,
                    today=["PBO nets"],
                    own_package="PBO nets" if name == "C" else None,
                ),
                own,
            )
        )
    return Options.of(places, planning.model_copy(update={"own_plan": "a file"}))


def test_a_plan_worked_by_hand():
    plan = plan_of(by_hand(), 150)
    tables = plan_tables(plan)
    assert tables["plan"]["package"].tolist() == ["PBO nets", "none", "none"]
    assert tables["plan"]["chosen_share"].tolist() == [0.75, 0.75, 1]
    assert plan.at_budget.marginal_cost == pytest.approx(100 / 20)
    assert tables["plan_cuts"].values.tolist() == [["A", "PBO nets", "none", -100, -30]]
    assert tables["plan_additions"]["location"].tolist() == ["B", "C"]
    comparison = tables["plan_comparison"].set_index("plan")
    assert comparison["cases_averted"].tolist() == [30, 0, 10, 60, 10, 30]
    assert comparison["cost"].tolist() == [100, 0, 100, 300, 100, 100]
    certainty = plan.certainty
    assert certainty.if_all_were_known == 0.25 * 20 + 0.75 * 35
    assert (certainty.claimed.tolist(), certainty.held_out.tolist()) == ([25, 35], [35, 25])
    assert plan.agreement == {"bed_nets": 0.75}
    assert (certainty.with_weak_nets, certainty.best_for_weak_nets) == (15, 20)


def test_an_error_that_places_share_does_not_average_away():
    averted = plan_of(by_hand(), 300).best.averted["cases"]
    assert (averted.min(), averted.max()) == (60 - 2 * 15, 60 + 2 * 5)


def test_each_cut_and_addition_keeps_the_rules_and_its_sums():
    options = ruled(1)
    plan = plan_of(options, BUDGET)
    for changes in (plan.cuts, plan.additions):
        choice = plan.best.choice.copy()
        for change in changes:
            assert choice[change.place] == change.before
            choice[change.place] = change.after
            assert chosen(options.allowed, choice).all()
            assert chosen(options.quantities, choice)[:, 5].sum() <= 70_000
        extra = chosen(options.costs, choice).sum() - plan.best.cost
        assert changes and extra == pytest.approx(sum(change.cost for change in changes))


def test_a_place_with_no_fit_borrows_from_its_region_by_its_people_and_cases():
    planning = PlanningSettings(measures=FEW_MEASURES)
    rng = np.random.default_rng(0)
    north, south = place_options(planning, rng), place_options(planning, rng)
    fitted = [
        (PlaceTerms("N", "North", people=1000, cases=100), north),
        (PlaceTerms("S", "South", people=3000, cases=100), south),
    ]
    like_north = borrowed(PlaceTerms("X", "North", people=500, cases=200), fitted)
    assert like_north.quantities == pytest.approx(north.quantities / 2)
    assert like_north.burden["dalys"] == pytest.approx(2 * north.burden["dalys"])
    uncounted = borrowed(PlaceTerms("X", "West", cases=100), fitted)
    assert uncounted.quantities == pytest.approx((north.quantities + south.quantities) / 2)
    assert not borrowed(PlaceTerms("X", people=500, cases=0), fitted).burden["cases"].any()
    assert borrowed(PlaceTerms("X"), fitted) is None
