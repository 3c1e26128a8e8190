"""Several places, with awkward names. These tests share one project and run in order."""

import json
import os
import shutil
import time
from pathlib import Path

import openpyxl
import pytest
from browsing import faults_in, needs_chromium
from projects import Project

from malariafit.config import load_plan
from malariafit.model.catalogue import model_path
from malariafit.steps.jobs import Job
from malariafit.steps.receipts import close_receipt, open_receipt

CONFIG = """
models: [own.yaml]
trends: [transmission]
scenarios: [{name: "=2+2", intervention: bed_nets, coverage: 20%}]
forecast: {backtest_origins: 0}
sensitivity: {samples: 64}
fit: {starts: 2}
mcmc: {walkers: 24, store_checks: false}
report: {light: true, notice: "Draft <i>1</i>"}
"""
FLAT = [5000, 5300, 4800, 5100, 4900, 5200, 4950, 5050]
CASES = {
    "../x": [90000, 71000, 60000, 45000, 38000, 29000, 24000, 18000],
    "=1+1": FLAT,
    "<b>x</b>": [2 * count * (25 if n == 3 else 1) for n, count in enumerate(FLAT)],
}
ACCRA = ("Accra", "thesis's R0", "Laboratory", "rose by")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    made = Project(tmp_path_factory.mktemp("places") / "project", CONFIG)
    made.write("own.yaml", model_path("sirs_si").read_text(encoding="utf-8"))
    rows = [
        f"{name},{2010 + n},{count}\n"
        for name, counts in CASES.items()
        for n, count in enumerate(counts)
    ]
    made.write("data/cases.csv", "location,period,cases\n" + "".join(rows) + "Short,2010,0\n")
    people = [f"{name},2014,500000\n" for name in (*CASES, "Short")]
    made.write("data/population.csv", "location,period,population\n" + "".join(people))
    made.said = made.run()
    return made


def page_of(project, name):
    pages = (path.relative_to(project.results) for path in project.results.glob("*/report.html"))
    return next(page for page in pages if f"Malaria in {name}" in project.text(page))


def test_names_stay_text_and_do_not_collide(project):
    assert len({page_of(project, name) for name in CASES}) == 3
    assert not (project.folder / "x").exists()
    assert "<b>x</b>" not in (project.results / "report.html").read_text(encoding="utf-8")
    assert set(project.table("summary.csv")["location"]) == {"../x", "'=1+1", "<b>x</b>"}
    book = openpyxl.load_workbook(project.results / "tables.xlsx")
    assert {"places", "incidence", "region_totals"} <= set(book.sheetnames)
    cells = [
        cell for sheet in book for row in sheet for cell in row if cell.value in ("=1+1", "=2+2")
    ]
    assert cells and all(cell.data_type == "s" for cell in cells)


def test_the_notice_is_on_every_page_and_the_terminal(project):
    pages = [path.relative_to(project.results) for path in project.results.rglob("*.html")]
    assert len(pages) >= 10 and "Draft <i>1</i>" in project.said.splitlines()
    assert [page for page in pages if "Draft <i>1</i>" not in project.text(page)[:40]] == []


def test_a_place_that_cannot_be_fitted_is_listed_with_its_reason(project):
    assert "Short: It has no case" in project.text()


def test_the_findings_follow_the_data(project):
    falling, flat = (project.text(page_of(project, name)) for name in ("../x", "=1+1"))
    assert "fell by" in falling and "no clear change" in flat
    assert not [words for words in ACCRA if words in falling + flat]


def test_a_discounted_count_is_named_on_each_first_screen(project):
    assert "<b>x</b>'s 255,000 cases in 2013, far above" in project.text().split("Contents")[0]
    opening = project.text(page_of(project, "<b>x</b>")).split("How much malaria")[0]
    assert "255,000 cases in 2013" in opening and "data.keep" in opening
    assert project.table("data/discounted.csv")["reported"].tolist() == [255_000]


def test_the_full_run_adds_prevalence_and_links_to_the_overview(project):
    fitted = project.table("places.csv").dropna(subset="prevalence")
    assert len(fitted) == 3 and project.text().index("Every place") < project.text().index(
        "Provenance"
    )
    page = (project.results / "overview.html").read_text(encoding="utf-8")
    assert f'href="{page_of(project, "../x").as_posix()}"' in page


def test_every_file_is_written_by_one_job(project):
    project.assert_that_every_file_has_one_writer()


def test_the_reproduction_is_made_for_the_reports_link_and_no_place_waits_for_it(project):
    sections = "results/reproduction/sections.json"
    readers = [name for name, receipt in project.receipts().items() if sections in receipt["read"]]
    assert readers == ["summary.main_report"]
    assert 'href="reproduction/report.html"' in (project.results / "report.html").read_text("utf-8")
    assert (project.results / "reproduction" / "report.html").exists()


def test_the_overview_alone_shows_prevalence_only_while_it_is_current(project, tmp_path):
    other = project.copied_to(tmp_path / "other")
    assert "Nothing to be done" in other.run("overview")
    (other.results / "overview.html").unlink()
    assert "Nothing to refit" in other.run("overview")
    assert other.text("overview.html") == project.text("overview.html")
    assert other.table("places.csv").equals(project.table("places.csv"))
    assert "rule assess:" not in other.run("overview", "--forceall", "--dry-run")

    other.replace("data/cases.csv", "18000", "17000")
    assessed = {path: path.stat().st_mtime_ns for path in other.results.rglob("assessment.json")}
    assert "(1 fit)" in other.run("overview")
    assert all(path.stat().st_mtime_ns == time for path, time in assessed.items())
    assert other.table("places.csv")["prevalence"].isna().all()
    assert "What the model estimates" not in other.text("overview.html")
    assert "Nothing to be done" in other.run("overview")
    assert "Revised: 1 count in" in other.text("overview.html")

    assert "Nothing to refit" in other.run("overview", "all")
    opening = other.text().split("Contents")[0]
    assert "Revised: 1 count in" in opening and "Since the full run of" in opening
    assert other.table("places.csv")["prevalence"].notna().sum() == 3
    assert "Nothing to be done" in other.run()


def test_a_file_that_another_job_has_taken_over_is_not_removed(project, tmp_path, monkeypatch):
    """Earlier releases had the main report write the overview's files too."""
    other = project.copied_to(tmp_path / "other")
    stored = other.receipts()
    own, taken_over = (stored[job]["wrote"] for job in ("summary.main_report", "overview.page"))
    earlier = stored["summary.main_report"] | {"wrote": own | taken_over}
    other.write("results/data/receipts/summary.main_report.json", json.dumps(earlier))
    monkeypatch.chdir(other.folder)
    receipt = open_receipt(Job("summary.main_report"), load_plan(Path("config.yaml")))
    close_receipt(receipt, written=[Path(name) for name in own if "tables.xlsx" not in name])
    assert [name for name in own | taken_over if not Path(name).exists()] == ["results/tables.xlsx"]


@pytest.fixture(scope="module")
def clone(project, tmp_path_factory):
    """As git may leave it. Each file is older than those it was made from, and all are ahead of
    the clock."""
    clone = project.copied_to(tmp_path_factory.mktemp("places") / "clone")
    shutil.rmtree(clone.folder / ".snakemake")
    paths = sorted((p for p in clone.folder.rglob("*") if p.is_file()), key=os.path.getmtime)
    for n, path in enumerate(paths):
        if path.suffix in (".csv", ".json") and path.is_relative_to(clone.results):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        os.utime(path, (time.time() + 9000 - n,) * 2)
    return clone


def test_a_clone_is_judged_by_its_content_and_not_by_its_dates(clone):
    assert "Nothing to be done" in clone.run()
    (clone.results / "data" / "joined.csv").unlink()
    assert "Nothing to refit" in clone.run() and len(clone.table("data/joined.csv")) == 24


def test_a_revised_row_refits_only_its_place_and_lost_files_are_made_again(clone):
    falling = clone.results / page_of(clone, "../x").parent
    lost = [falling / "figures" / "forecast.png", clone.results / "models" / "own" / "solver.txt"]
    for path in lost:
        path.unlink()
    began = time.time_ns()
    clone.replace("data/cases.csv", "5050", "5051")
    shutil.rmtree(clone.folder / ".snakemake")
    said = clone.run()
    assert all(path.exists() for path in lost)
    refitted = [path for path, made in clone.fit_times().items() if began < made < time.time_ns()]
    assert [path.parents[2].name for path in refitted] == [page_of(clone, "=1+1").parent.name]
    assert "to =1+1 (1 fit)" in said and "=1+1: 1 row of cases revised" in clone.text()


@needs_chromium
def test_the_overview_is_sound_in_a_browser(project):
    assert (
        faults_in([project.results / "report.html", project.results / page_of(project, "<b>x</b>")])
        == []
    )


def test_report_and_sensitivity_settings_refit_nothing_and_a_changed_model_does(project):
    project.replace("config.yaml", "samples: 64", "samples: 128")
    project.replace("config.yaml", "light: true", "light: true, title: Ours")
    planned = project.run("--dry-run")
    assert "rule sensitivity:" in planned and "rule fit:" not in planned
    project.replace("own.yaml", "sigma: 0.3", "sigma: 0.35")
    assert "rule fit:" in project.run("--dry-run")


def test_an_unconverged_fit_gives_a_warning_and_no_findings(project):
    (project.results / "kept").mkdir()
    shutil.copy(
        project.results / page_of(project, "../x").with_name("place.json"), project.results / "kept"
    )
    project.write("config.yaml", CONFIG + "locations: ['=1+1']\n")
    project.replace("config.yaml", "mcmc: {", "mcmc: {max_steps: 30, ")
    project.run()
    assert not project.table("diagnostics.csv")["converged"].any()
    assert "has not converged" in project.text()[:200] and "How much malaria" not in project.text()


def test_a_dropped_place_is_marked_and_the_one_that_stays_is_not(project):
    assert not list((project.results / "kept").rglob("OUT_OF_DATE.txt"))
    for name, dropped in (("../x", True), ("=1+1", False)):
        page = page_of(project, name)
        assert project.text(page).startswith("Out of date") == dropped
        for folder in (page.parent, page.parent / "own" / "transmission"):
            assert (project.results / folder / "OUT_OF_DATE.txt").exists() == dropped


def test_a_fit_that_cannot_be_made_is_reported_and_not_fatal(project):
    project.write("data/surveys.csv", "location,period,positives,tested\n=1+1,2012,5,100\n")
    surveys = "data: {surveys: {path: data/surveys.csv, quantity: anaemia}}\n"
    project.write("config.yaml", CONFIG + "locations: ['=1+1']\n" + surveys)
    project.run()
    assert "could not be fitted: a survey measures 'anaemia'" in project.text()
    assert project.table("summary.csv").empty


def test_init_overwrites_nothing_and_a_mistyped_key_stops_the_run(project, capsys):
    from malariafit.cli import main

    assert main(["init", str(project.folder)]) == 1 and "already exists" in capsys.readouterr().err
    project.write("config.yaml", "sead: 1\n")
    said = project.run(succeeds=False)
    assert "Did you mean 'seed'?" in said and "Traceback" not in said
    assert (project.results / "report.html").exists()
