"""A plan's settings and the user's own plan, as people type them."""

from pathlib import Path

import numpy as np
import pytest
from campaign_rows import campaign
from quick_fits import series

from malariafit.analyse.allocation.terms import PlaceNames, plan_terms
from malariafit.analyse.country.settings import SeasonSettings, StrataSettings
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.config import load_plan
from malariafit.errors import InputError
from malariafit.read.place import Place
from malariafit.read.places.geography import Geography
from malariafit.read.places.regions import Regions

REGIONS = {"Gulu District": "Acholi", "Kitgum District": "Acholi", "Ségou": "South"}


def terms(campaigns=None, were_chosen=False, **settings):
    wet_months = np.tile(np.where(np.arange(12) // 4 == 2, 900, 50), 4)
    places = [
        Place(name, "slug", series("M", cases), series("Y", np.full(4, 1e4)))
        for name, cases in zip(
            REGIONS, (wet_months, np.full(48, 400), np.full(48, 10)), strict=True
        )
    ]
    geography = Geography(Regions(REGIONS))
    names = PlaceNames(geography, {"Kitgum District": ["Chua"]}, were_chosen)
    standards = StrataSettings(), SeasonSettings()
    return plan_terms(
        places, geography, campaigns or {}, PlanningSettings(**settings), standards, names
    )


def column(found, name):
    return [getattr(place, name) for place in found.places]


def test_each_place_has_its_figures_and_todays_control():
    campaigns = {
        "Gulu District": [
            campaign("2012-06", "LLIN", "PBO"),
            campaign("2013-04", "IRS", "SumiShield"),
        ],
        "Ségou": [campaign("2010-04", "IRS", "Actellic")],
    }
    found = terms(campaigns)
    assert found.first_day == "2014-01-01"
    assert column(found, "cases") == pytest.approx([4000, 4800, 120], rel=0.01)
    assert column(found, "stratum") == ["moderate", "high", "very low"]
    assert column(found, "seasonal") == [True, False, False]
    assert column(found, "today") == [["PBO nets", "spraying"], [], []]
    assert column(found, "has_record") == [True, False, True]


def test_rules_and_prices_go_by_place_region_or_all():
    found = terms(
        keep={"Today": "all", "IRS": ["gulu", "segou"]},
        bar={"vaccine": "Acholi Region"},
        local_prices={"Chua": {"pbo_net": 7}, "Acholi": {"pbo_net": 5, "r21_dose": 9}},
    )
    assert column(found, "keep") == [["today", "IRS"], ["today"], ["today", "IRS"]]
    assert column(found, "bar") == [["vaccine"], ["vaccine"], []]
    assert [prices.get("pbo_net") for prices in column(found, "prices")] == [5, 7, None]
    assert [prices.get("r21_dose") for prices in column(found, "prices")] == [9, 9, None]


def test_an_unknown_place_is_an_error_unless_only_some_places_are_run():
    with pytest.raises(InputError, match=r"`planning.bar` names a place.*Did you mean 'Ségou'"):
        terms(bar={"vaccine": "Segu"})
    assert "'Segu'" in terms(were_chosen=True, bar={"vaccine": "Segu"}).notes[0]


def own_plan(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "ours.csv"
    path.write_bytes(text.encode(encoding))
    return column(terms(own_plan=str(path)), "own_package")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "location,package\nGulu District,PBO nets + vaccine\n"
            "Kitgum District,spraying\nSégou,none\n",
            "utf-8",
        ),
        (
            "District;Interventions\r\nGULU;R21, Olyset Plus\r\nkitgum ;IRS\r\nSégou;0\r\nNote:;b",
            "cp1252",
        ),
        (
            "Our plan\n\nRegion,District,Package\nAcholi,Gulu,PBO and vaccine\n"
            "Acholi,Kitgum,Actellic\nSouth,Segou,-\n",
            "utf-8-sig",
        ),
        (
            "location\tpackage\tcost\nGulu\tvaccine\t1\nGulu\tPBO LLINs\t2\n"
            "Acholi\tspraying\t3\nall\tnone\t0\nTotal\t\t6\n",
            "utf-16",
        ),
    ],
)
def test_a_plan_of_ones_own_however_it_was_typed(tmp_path, text, encoding):
    assert own_plan(tmp_path, text, encoding) == ["PBO nets + vaccine", "spraying", "none"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Gulu,nets", r"ours.csv, line 3: 'nets' can mean .*'PBO nets'.* Name one"),
        ("Gulu,larviciding", r"line 3: 'larviciding' is not one of `planning.measures`"),
        ("Gulu,SumiShield", r"line 3: 'SumiShield' is not one of"),
        ('Gulu,"RTS,S"', r"line 3: 'RTS,S' is not one of"),
        ("Gulu,PBO nets + IG2", r"line 3: Gulu District is given both"),
        ("Guloo,IRS", r"line 3: the row names a place that is not in the cases"),
        ("Gulu,PBO IRS", r"line 3: 'PBO IRS' names several measures"),
        (",IRS", r"line 3: the row names no place"),
    ],
)
def test_a_mistake_in_it_is_named_with_its_line(tmp_path, rows, expected):
    with pytest.raises(InputError, match=expected):
        own_plan(tmp_path, f"location,package\nKitgum,IRS\n{rows}\nSégou,none\n")


def planning(tmp_path, text):
    path = Path(tmp_path, "config.yaml")
    path.write_text(text, encoding="utf-8")
    return load_plan(path).config.planning


@pytest.mark.parametrize(
    "budget",
    [
        "2500000",
        "2,500,000",
        "2.500.000",
        "2 500 000",
        "25,00,000",
        "2.5e6",
        "2.5 million",
        "2,5 Millions",
        "$2.5M",
        "USD 2,500,000.00",
        "2_500_000",
    ],
)
def test_a_budget_however_it_is_written(tmp_path, budget):
    assert planning(tmp_path, f"planning:\n  national_budget: {budget}").national_budget == 2.5e6


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("national_budget: 250.000", "line 2: .*two ways. Write 250 or 250000"),
        ("national_budget: -5", "line 2: .*'-5' is not an amount"),
        ("national_budget: 1,2,3", "line 2: .*not an amount"),
        ("prices: {pbo_nets: 3}", "line 2: .*Did you mean 'pbo_net'"),
        ("keep: {spraing: all}", "line 2: .*Did you mean 'spraying'"),
        ("bar: {none: all}", "line 2: .*names no measure"),
        ("eligibility: {vaccine: {least_prevalence: 10}}", "Write 10% or 0.1"),
        ("national_budget: 1\n  currency: UGX", "in US dollars.*Add `exchange_rate`"),
        ("national_budget: 1\nmodels: [seirs_sei]", "line 2: .*Add griffin"),
        ("measures: [{name: a, intervention: larval_control, coverage: 1}]", "no price for larval"),
        ("measures: [{name: None, intervention: bed_nets, coverage: 1}]", "Rename it"),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, line, expected):
    with pytest.raises(InputError, match=expected):
        planning(tmp_path, f"planning:\n  {line}")


def test_default_prices_are_converted_and_the_users_are_not():
    settings = PlanningSettings(currency="UGX", exchange_rate=3700, prices={"pbo_net": 15000})
    assert (settings.price("pbo_net"), settings.price("r21_dose")) == (15000, 7 * 3700)


def test_no_simulation_depends_on_a_budget_a_price_or_a_rule():
    changed = PlanningSettings(
        national_budget=5,
        aim="cases",
        prices={"pbo_net": 1},
        keep={"nets": "all"},
        eligibility={"SMC": {"season": False}},
        ceilings={"r21_dose": 1},
        own_plan="ours.csv",
    )
    usual = PlanningSettings()
    assert (changed.of_packages, changed.of_scenarios) == (usual.of_packages, usual.of_scenarios)
    assert PlanningSettings(years=3).of_packages != usual.of_packages
    assert PlanningSettings(measures=usual.measures[1:]).of_packages != usual.of_packages
