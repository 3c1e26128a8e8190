"""From files to the overview's account of prevalence, with one fit standing for each place."""

from dataclasses import replace

import numpy as np
import pytest
from overviews import overview_of
from projects import Project
from quick_fits import sampled_griffin

from malariafit.analyse.history import PlaceRecord
from malariafit.analyse.pooling.regional import last_year_quantiles
from malariafit.config import load_plan
from malariafit.files import read_json, write_json
from malariafit.fit.store import save_failure, save_fit
from malariafit.read.place import Place
from malariafit.read.places.geography import Geography
from malariafit.read.places.redrawing import Redrawing
from malariafit.report import surveys, words
from malariafit.report.assets import Assets
from malariafit.report.country import prevalence
from malariafit.report.country.places import places_table
from malariafit.steps import data, paths, pooling
from malariafit.steps.jobs import Job, made_from
from malariafit.steps.place_parts import PlaceParts
from malariafit.steps.prevalence import CountryEstimates
from malariafit.steps.receipts import fingerprint

FIT = ("griffin", "transmission")
REGIONS = {"Ada": "Coast", "Bawa": "Coast", "Cheku": "Hills", "Dua": "Hills", "Failed": "Hills"}
SURVEYS = "location,period,percent,test,age\nCoast,2017,10,rdt,6-59 months\n"
CONFIG = "models: [griffin]\ntrends: [transmission]\ndata: {regions: r.csv, surveys: s.csv}\n"


@pytest.fixture
def project(tmp_path, monkeypatch):
    made = Project(tmp_path / "project", CONFIG)
    monkeypatch.chdir(made.folder)
    rows = [
        f"{name},{year},{2e5 + sum(name.encode()) * year % 997:.0f},1000000"
        for name in REGIONS
        for year in range(2010, 2018)
    ]
    made.write("data/cases.csv", "location,period,cases,population\n" + "\n".join(rows))
    made.write("r.csv", "location,region\n" + "\n".join(map(",".join, REGIONS.items())))
    made.write("s.csv", SURVEYS)
    return made


def read(project, **overrides):
    plan = load_plan(project.folder / "config.yaml", overrides)
    data.read_data(plan)
    return plan


def test_a_regions_survey_refits_no_place_and_without_surveys_no_place_waits_for_another(project):
    def sources(step, plan):
        settings, files = made_from(Job(step, ("ada", *FIT)), plan)
        return settings, {path.name: fingerprint(path) for path in files}

    before = sources("fits.fit", read(project))
    project.append("s.csv", "Hills,2015,30,rdt,6-59 months\n")
    assert sources("fits.fit", read(project)) == before
    pooled = ["posterior.nc", "transmission.json", "own_truths.json"]
    assert list(sources("fits.assess", read(project))[1]) == pooled
    for overrides in ({"pooling": False}, {"data": {"surveys": None}}):
        assert list(sources("fits.assess", read(project, **overrides))[1]) == ["posterior.nc"]


def test_the_map_the_regions_and_each_places_draws_agree(project):
    project.append("s.csv", "Hills,2017,45,rdt,6-59 months\n")
    plan = read(project)
    names = read_json(paths.MANIFEST)["places"]
    fit = replace(sampled_griffin(), known_quantities=None, trace=None)
    fit = replace(fit, draws=fit.draws[:, :, ::4])
    for slug, name in names.items():
        path = paths.fit_folder(slug, *FIT) / "posterior.nc"
        problem = replace(fit.problem, place=replace(fit.problem.place, name=name))
        if name == "Failed":
            save_failure("no solution", path)
        else:
            save_fit(replace(fit, problem=problem), path, checks=False)
        pooling.own(plan, slug, *FIT)
    pooling.together(plan, *FIT)

    draws = {}
    for slug, name in names.items():
        if is_fitted := name != "Failed":
            draws[name] = pooling.pooled_fit(plan, slug, *FIT).quantities
        record = PlaceRecord({}, "griffin", is_fitted, {}, [])
        quantiles = last_year_quantiles(draws.get(name, {}))
        write_json(paths.place_parts(slug), PlaceParts([], [], {}, record, quantiles, failure=""))
    places = [Place.load(paths.place_data(slug)) for slug in names]
    overview = overview_of(places, Geography.load(paths.GEOGRAPHY))
    found = CountryEstimates.load(plan, names, overview)

    tables = found.tables(places_table(overview.entries, {}))
    rdt = tables["places"].set_index("location")["rdt"]
    assert rdt["Ada"] == pytest.approx(np.median(draws["Ada"]["rdt_6_59_months_last"]))
    assert rdt["Ada"] < rdt["Cheku"] / 2 and np.isnan(rdt["Failed"])
    assert np.median(draws["Ada"]["eir_last"]) < np.median(draws["Cheku"]["eir_last"])
    regions = tables["regions"].query("quantity == 'rdt_6_59_months'").set_index("region")
    assert regions["median"].to_dict() == pytest.approx(
        {"Coast": 0.1, "Hills": 0.45, "all": 0.275}, abs=0.07
    )
    check = tables["survey_check"]
    assert ",".join(check) == "location,start,end,test,age,observed,median,lower,upper"
    assert check["observed"].tolist() == [0.1, 0.45] and check["median"][0] > check["median"][1]

    (level,) = prevalence.prevalence_answers(found.places, found.areas, found.pooling, unsound=1)
    assert level.figure == words.percent(regions["median"]["all"])
    assert "in Coast to" in level.sentence and "without 1 place" in level.sentence
    assets = Assets(paths.RESULTS, light=True)
    account = prevalence.prevalence_section(found.places, found.areas, found.pooling, [], assets)
    assert "found 10% in 2017 in Coast and 45%" in account.blocks[0].text
    (latest,) = surveys.place_answers("Ada", found.pooling)
    assert latest.figure == "10%" and "rapid test in Coast" in latest.unit
    assert "In Coast, surveys by rapid test found 10%" in surveys.of_place("Ada", found.pooling)
    section = surveys.place_section("Ada", found.pooling, assets)
    assert section.blocks[-1].items[1][4] == "250, assumed"
    assert "could not be pooled" in surveys.of_place("Failed", found.pooling)

    merger = Redrawing("merger", "2016-01-01", before=("Ada", "Bawa"), after=("Ada",))
    write_json(paths.GEOGRAPHY, Geography(redrawings=(merger,)))
    assert [area.places for area in found.areas] == [2, 2, 4]
    assert [area.places for area in CountryEstimates.load(plan, names, overview).areas] == [1, 2, 3]
