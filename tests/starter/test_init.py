"""`malariafit init` on files with levels, namesakes, splits and late reports."""

from pathlib import Path

import pytest
import yaml
from folders import FAULTS, REAL, needs_real_files

from malariafit.cli import main
from malariafit.config import load_plan
from malariafit.read.places.ingest import ingest


@pytest.fixture
def init(tmp_path, capsys, monkeypatch):
    """Runs it among the faulty files, and gives what it said."""

    def init(cases, *flags, status=0):
        monkeypatch.chdir(FAULTS)
        arguments = ["init", tmp_path / "new", "--cases", cases, *flags]
        assert main(list(map(str, arguments))) == status
        assert (tmp_path / "new").exists() == (status == 0)
        return "".join(capsys.readouterr())

    return init


@pytest.fixture
def ingested(tmp_path, monkeypatch):
    """What the new project's first job would read."""

    def ingested():
        monkeypatch.chdir(tmp_path / "new")
        return ingest(load_plan(Path("config.yaml")).config.data, None, Path())

    return ingested


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("country_among_districts.csv", ["Read 530 cases", "3 can be fitted, with 70,000 people"]),
        (
            "namesake_one_cases.csv --population namesake_other_pop.csv",
            ["1 can be fitted, with 10,000 people", "'Nemwe (North)', which could be a namesake"],
        ),
        (
            "namesake_one_cases_pop.csv --boundaries namesakes.geojson",
            ["2 have an outline", "Outlines with no place: Nemwe (North)."],
        ),
        ("namesakes_cases.csv --boundaries namesakes.geojson", ["3 have an outline"]),
        (
            "namesake_one_cases.csv --population namesakes_pop.csv",
            ["2 can be fitted, with 30,000 people"],
        ),
        (
            "split_cases.csv --population split_pop.csv",
            ["warning: Nemwe may have been split into Nemwe and Nemwe East from 2020-01-01"],
        ),
        (
            "reporting_rate_column.csv --population population.csv",
            ["Read 930 cases", "down to 50%", "come to 1,200"],
        ),
        ("cases.csv --population pop_district_suffix.csv", ["3 can be fitted, with 70,000 people"]),
        ("cases_prefixed_pop.csv --boundaries plain.geojson", ["3 have an outline"]),
    ],
)
def test_what_it_understands(init, command, expected):
    said = init(*command.split())
    assert [text for text in expected if text not in said] == [], said


def test_advice_on_a_population_in_thousands_can_be_followed(init, ingested):
    files = "velmora.csv", "--population", "pop_fewer_than_cases.csv"
    said = init(*files, status=1)
    assert "more cases than people" in said and "(--set population.scale=1000)" in said
    assert "with 71,300 people" in init(*files, "--set", "population.scale=1000")
    assert ingested().places[0].population.value[-1] == pytest.approx(71_300)


def test_advice_on_a_name_can_be_followed(init, ingested, tmp_path):
    (tmp_path / "p.csv").write_text("location,period,population\nVelmorra,2023,70000\n")
    files = "velmora.csv", "--population", tmp_path / "p.csv"
    assert '--same-place "PLACE=OTHER"' in init(*files, status=1)
    init(*files, "--same-place", "Velmora=Velmorra")
    assert ingested().places[0].population.value[0] == 70_000


def test_advice_names_the_flag_of_the_file_at_fault(init, tmp_path):
    (tmp_path / "p.csv").write_text("location,period,census,projected\nVelmora,2023,70000,72000\n")
    said = init("velmora.csv", "--population", tmp_path / "p.csv", status=1)
    assert "--set population.value=..." in said and "--value" not in said


def test_the_line_for_a_split_can_be_pasted(init, ingested, tmp_path):
    said = init("split_cases.csv", "--population", "split_pop.csv")
    (line,) = [line for line in said.splitlines() if "combine:" in line]
    config = tmp_path / "new" / "config.yaml"
    config.write_text(config.read_text().replace("data:\n", f"data:\n{line}\n"))
    result = ingested()
    (nemwe,) = result.places
    assert list(nemwe.cases.value[2:6]) == [4050, 4200, 2100 + 2050, 2150 + 2100]
    assert list(nemwe.population.value) == [100_000, 62_000 + 61_000]
    assert result.geography.redrawings == () and nemwe.completeness is None


def test_next_months_export_revises_the_counts(init, ingested, tmp_path):
    init("velmora.csv", "--population", "pop_fewer_than_cases.csv", "--set=population.scale=1000")
    export = "location,period,cases\nVelmora,2023-06,85\nVelmora,2023-07,77\n"
    (tmp_path / "new" / "data" / "july.csv").write_text(export)
    config = tmp_path / "new" / "config.yaml"
    settings = yaml.safe_load(config.read_text())
    settings["data"]["cases"]["path"].insert(0, "data/july.csv")
    config.write_text(yaml.safe_dump(settings))
    result = ingested()
    assert list(result.places[0].cases.value[-3:]) == [102, 85, 77]
    assert "from 80 to 85" in " ".join(result.notes)


def test_every_kind_of_file_has_a_flag(init, ingested, tmp_path):
    files = {
        "tests": "location,period,tests\nNemwe,2023-01,80\n",
        "suspected": "location,period,suspected\nNemwe,2023-01,100\n",
        "presumed": "location,period,presumed\nNemwe,2023-01,20\n",
        "completeness": "location,period,completeness\nNorth,2023,80%\n",
        "surveys": "location,period,percent\nNemwe,2023-03,25\n",
        "regions": "location,region\nNemwe,North\nTarsk,North\nOubali,South\n",
        "care-seeking": "location,public,private,none\nall,50,25,25\n",
    }
    flags = ["--population", "population.csv", "--set", "surveys.tested=200"]
    for kind, text in files.items():
        (tmp_path / f"{kind}.csv").write_text(text)
        flags += [f"--{kind}", tmp_path / f"{kind}.csv"]
    assert "They lie in 2 regions" in init("cases.csv", *flags)
    result = ingested()
    nemwe = result.places[0]
    first_counts = {name: series.value[0] for name, series in nemwe.counted.items()}
    assert first_counts == {"cases": 40, "tests": 80, "suspected": 100, "presumed": 20}
    assert nemwe.share_received[0] == pytest.approx(0.8) and nemwe.surveys[0].positives == 50
    assert result.geography.care_seeking["Oubali"].public == 0.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "scale=1000"], "such as population.scale=1000"),
        (["--set", "populaton.scale=1000"], "Did you mean 'population'"),
        (["--set", "population.scal=1000"], "Did you mean 'scale'"),
        (["--set", "population.scale=many"], "cannot be 'many'"),
        (["--set", "tests.value=n"], "Name it with --tests"),
        (["--combine", "Nemwe"], "PLACE=OTHER"),
        (["--combine", "Nemwe=Tarks"], "Did you mean 'Tarsk'"),
        (["--separate", "Tarks"], "Did you mean 'Tarsk'"),
    ],
)
def test_a_mistyped_setting_is_named(init, flags, message):
    assert message in init("cases.csv", "--population", "population.csv", *flags, status=1)


@needs_real_files
@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("uganda", ["141 can be fitted", "15 regions", "Lamwo District is not fitted"]),
        ("ghana_districts", ["Read 16,155,631 cases by year", "261 can be fitted", "16 regions"]),
    ],
)
def test_real_districts_are_fitted_and_none_is_flagged(init, country, expected):
    files = REAL / country
    others = "--population", files / "population.csv", "--regions", files / "regions.csv"
    said = init(files / "cases.csv", *others)
    assert [text for text in expected if text not in said] == [] and "warning" not in said
