"""plan.html, for made-up options in the example's districts."""

import html
import re
from dataclasses import replace
from importlib.resources import files

import pytest
from browsing import faults_in, needs_chromium
from plans import options_of, plan_of

from malariafit.analyse.allocation.packages import DEFAULT_MEASURES
from malariafit.analyse.allocation.tables import plan_tables
from malariafit.analyse.allocation.terms import PlaceTerms
from malariafit.example.setting import REGION_OF
from malariafit.read.places.ingest import atlas_for, ingest
from malariafit.read.settings import DataSettings
from malariafit.report.allocation.basis import Shortfalls, prices_table
from malariafit.report.allocation.page import plan_page
from malariafit.report.allocation.wording import ReportedPlan, amount, change_of_package
from malariafit.report.assets import Assets
from malariafit.report.page import write_page

PLACES = [PlaceTerms(name, rate=n, seasonal=n < 4) for n, name in enumerate(REGION_OF)]
ON_RECORD = [replace(p, has_record=True, today=["PBO nets"], own_package="vaccine") for p in PLACES]


def page(folder, options, budget, shortfalls=None, atlas=None):
    plan = plan_of(options, budget)
    reported = ReportedPlan(plan, "USD", "2026-01-01", 5, deaths_are_scaled=False)
    tables = plan_tables(plan) | {"plan_prices": prices_table(reported)}
    assets = Assets(folder, light=True)
    lead, sections = plan_page(reported, tables, shortfalls or Shortfalls(), [], atlas, assets)
    write_page(folder, "plan.html", "A plan", lead, sections, "")
    markup = (folder / "plan.html").read_text(encoding="utf-8").split("<body>")[1]
    return plan, " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@needs_chromium
def test_a_whole_page_is_sound_in_a_browser(tmp_path):
    data = DataSettings(boundaries="data/districts.geojson")
    root = files("malariafit.example") / "project"
    atlas = atlas_for(data, ingest(data, (), root), root)
    options = options_of(ON_RECORD, measures=DEFAULT_MEASURES, own_plan="ours.csv")
    page(tmp_path, options, 3e6, Shortfalls(stand_ins={"Ixmorel": "It has no population"}), atlas)
    (tmp_path / "report.html").touch()
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count("<title>Ixmorel: ") > 3
    assert faults_in([tmp_path / "plan.html"]) == []


def test_the_first_screen_has_the_plans_own_figures_and_says_what_none_means(tmp_path):
    plan, text = page(tmp_path, options_of(PLACES), 2e6)
    opening = text.split("Contents")[0]
    assert amount(plan.best.cost, 3) in opening and "2026 to 2030" in opening
    assert f"avert? {amount(plan.best.averted['dalys'].mean())} (" in opening
    assert "on top of the control that is in place" in opening and "today" not in opening
    _, text = page(tmp_path, options_of([*ON_RECORD[:5], *PLACES[5:]], aim="deaths"), 2e5)
    assert "not renewing today's control in the 5 places with campaigns on record" in text
    assert re.search("does not renew nets in [345]", text) and "cost of the last death" in text


def test_an_own_plan_is_told_what_it_breaks_and_weak_places_are_named(tmp_path):
    places = [replace(ON_RECORD[0], bar=["vaccine"]), *ON_RECORD[1:4], PLACES[4]]
    options = options_of(places, own_plan="ours.csv", ceilings={"r21_dose": 100})
    shortfalls = Shortfalls({"Corvezhi": "It has no population"}, {"<i>Z": "No counts"})
    _, text = page(tmp_path, options, 1e5, shortfalls)
    assert re.search(
        "over the budget by USD.*a rule in Azhvomba; it passes the ceiling on doses", text
    )
    assert "does not list Eskrimbo" in text and "Corvezhi *" in text
    assert "no money set aside: <i>Z" in text.split("Contents")[0]


@pytest.mark.parametrize(
    ("places", "budget", "expected"),
    [(1, 0, "It buys nothing"), (1, 1e12, "already buys the most"), (3, 10, "averts as much as")],
)
def test_the_page_holds_at_the_extremes(tmp_path, places, budget, expected):
    _, text = page(tmp_path, options_of(places), budget)
    assert expected in text and not re.search(r"\b(nan|inf)\b|-0\b", text)


def test_amounts_and_changes_in_words():
    assert [amount(n) for n in (0.5, 23_456, 999_999, -3.14e9)] == [
        "0.5",
        "23,000",
        "1 million",
        "-3.1 billion",
    ]
    assert change_of_package("none", "PBO nets + vaccine") == "add PBO nets and vaccine"
    assert (
        change_of_package("PBO nets + vaccine", "spraying + vaccine")
        == "spraying in place of PBO nets"
    )
