"""From a country's own files to its overview."""

import json

import numpy as np
import pandas as pd
import pytest
from browsing import browser_tab, faults_in, needs_chromium
from projects import Project

from malariafit.cli import main
from malariafit.config import load_plan

AMHARIC, SCRIPTED = "ጎንደር", "</script><b>Slip"
# Each place's usual cases a month, its people, and the factor on its last two months.
PLACES = {
    "Calm": (500, 100_000, (1, 1)),
    "Surge": (2000, 100_000, (3, 3)),
    SCRIPTED: (1500, 100_000, (25, 1)),
    AMHARIC: (4000, 100_000, (1, 1)),
    "Uncounted": (700, None, (1, 1)),
    "Free": (0, 100_000, (1, 1)),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("given"), np.random.default_rng(1)
    months, tables, features = pd.period_range("2021-01", "2024-12", freq="M"), [], []
    for n, (name, (usual, _, last)) in enumerate(PLACES.items()):
        mean = usual * np.exp(0.4 * np.sin(np.pi * np.arange(48) / 6) + rng.normal(0, 0.05, 48))
        mean[-2:] *= last
        tables.append(pd.DataFrame({"district": name, "month": months, "cases": rng.poisson(mean)}))
        ring = [[n % 3 + x, n // 3 + y] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
        label = "Lake" if name == "Free" else f"{name} District"
        features.append(
            {"properties": {"n": label}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        )
    pd.concat(tables).to_csv(folder / "my cases.csv", index=False)
    people = [(name, 2023, count) for name, (_, count, _) in PLACES.items() if count]
    pd.DataFrame(people, columns=["district", "year", "population"]).to_csv(
        folder / "p.csv", index=False
    )
    (folder / "b.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    (folder / "rounds.csv").write_text(
        "district,date,intervention,product\nCalm,2022-06,IRS,Actellic\nUncounted,2022-06,ITN,<b>\n"
    )
    return [
        "--cases",
        folder / "my cases.csv",
        "--population",
        folder / "p.csv",
        "--boundaries",
        folder / "b.geojson",
        "--campaigns",
        folder / "rounds.csv",
    ]


@pytest.fixture(scope="module")
def project(files, tmp_path_factory):
    made = Project(tmp_path_factory.mktemp("country") / "project", None, *files)
    # Nothing below rests on the fits' having converged, or on how many backtests there are.
    made.replace("config.yaml", "mcmc: {", "mcmc: {max_steps: 30, ")
    made.replace("config.yaml", "backtest_origins: 8", "backtest_origins: 2")
    made.said = made.run("overview")
    return made


def test_init_says_what_it_read_and_suits_the_config_to_it(files, tmp_path, capsys, monkeypatch):
    Project(tmp_path / "new", None, *files)
    said = capsys.readouterr().out
    assert "by month, from January 2021 to December 2024, in 6 places" in said
    assert "Did you mean" not in said
    assert "4 can be fitted" in said and "Uncounted is not fitted" in said and "Lake" in said
    monkeypatch.chdir(tmp_path / "new")
    plan = load_plan(tmp_path / "new" / "config.yaml")
    assert plan.fits == [("seirs_sei", "transmission"), ("griffin", "transmission")]
    assert (
        plan.config.report.light
        and plan.config.data.cases.path.read_bytes() == files[1].read_bytes()
    )


def test_init_writes_nothing_if_a_file_cannot_be_read(files, tmp_path, capsys):
    assert main(["init", str(tmp_path / "new"), *map(str, files[:2])]) == 1
    assert "--population" in capsys.readouterr().err and not (tmp_path / "new").exists()


def test_the_overview_does_not_wait_for_the_analysis(project):
    assert not list(project.results.rglob("assessment.json")) + list(project.results.rglob("*.svg"))
    assert project.said.endswith("overview.html\n") and "Likely epidemic: Surge" in project.said
    assert set(project.table("forecast.csv")["location"]) == set(PLACES)
    assert project.table("backtest.csv")["location"].nunique() == 4
    assert "Nothing to be done" in project.run("overview")


def test_each_place_has_its_rate_change_and_alert(project, files):
    table = project.table("places.csv").set_index("location")
    assert table["alert"].dropna().to_dict() == {"Surge": "epidemic", SCRIPTED: "check_data"}
    given = pd.read_csv(files[1])
    yearly = given.groupby(["district", given["month"].str[:4]])["cases"].sum().unstack()
    for name in ("Calm", "Surge"):
        assert table["cases_per_1000"][name] == pytest.approx(yearly["2024"][name] / 100)
    for name in ("Surge", "Uncounted"):
        assert table["change"][name] == pytest.approx(
            yearly["2024"][name] / yearly["2023"][name] - 1
        )
    assert abs(table["change"][SCRIPTED]) < 0.05 and np.isnan(table["cases_per_1000"]["Uncounted"])
    assert table["stratum"][[AMHARIC, "Free"]].tolist() == ["high", "no cases"]
    text = project.text("overview.html")
    assert "Source: my cases.csv." in text and "What changed" not in text
    assert "They rose in Surge" in text and "forecast for 2025" in text
    assert "Places with no outline: Free. Outlines with no place: Lake." in text


def test_the_programmes_tables_are_written(project):
    incidence = project.table("incidence.csv").set_index(["location", "year"])
    rate = project.table("places.csv").set_index("location")["cases_per_1000"]["Calm"]
    assert incidence.loc["Calm", 2024].to_dict() == dict.fromkeys(["crude", "n1", "n2", "n3"], rate)
    (country,) = project.table("region_totals.csv").itertuples()
    assert f"6 places reported {country.cases:,} cases" in project.text("overview.html")


def test_campaigns_are_reviewed_with_no_fit_and_no_population(project):
    table = project.table("campaigns.csv")
    assert set(table["location"]) == {"Calm", "Uncounted"} and set(table["kind"]) == {"observed"}
    assert table.query("year == 1")["median"].tolist() == pytest.approx([1, 1], abs=0.1)
    text = project.text("overview.html")
    assert "IRS (Actellic), in 1 place, was followed in its first year by no clear change" in text
    page = (project.results / "overview.html").read_text(encoding="utf-8")
    assert page.count('<path class="campaign"') == 2 and "ITN (<b>)" not in page


@needs_chromium
def test_the_overview_is_sound_in_a_browser(project):
    assert faults_in([project.results / "overview.html"]) == []


@needs_chromium
@pytest.mark.parametrize("width", [390, 1280])
def test_maps_sorting_and_search(project, width):
    with browser_tab() as tab:
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto((project.results / "overview.html").as_uri())

        def names():
            return tab.locator("#places tbody tr:visible th").all_inner_texts()

        rates = tab.locator(".maps svg").first
        assert tab.locator(".maps svg").count() == 2 and 300 < rates.bounding_box()["width"] < width
        fills = [each.get_attribute("fill") for each in rates.locator("use[fill]").all()]
        assert (fills[3], fills[4]) == ("#bd0026", "#bdbdbd")
        assert rates.locator("title").all_text_contents()[3].startswith(AMHARIC)
        assert names()[0] == "Surge"
        by_rate = [AMHARIC, "Surge", SCRIPTED, "Calm", "Free"]
        for expected in (by_rate, by_rate[::-1]):
            tab.get_by_role("button", name="Per 1,000").click()
            assert names() == [*expected, "Uncounted"]
        for typed, expected in {"cÁl": "Calm", "ጎን": AMHARIC, "epidemic": "Surge"}.items():
            tab.get_by_role("searchbox").fill(typed)
            assert names() == [expected]
        rates.locator("use").first.click()
        assert len(names()) == 6 and tab.locator("tr:target th").inner_text() == "Calm"
