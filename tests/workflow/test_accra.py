"""The workflow on the shipped data, with a built-in model and the manual's own. These tests share
one project and run in order."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import psutil
import pytest
from browsing import faults_in, needs_chromium
from folders import ROOT
from projects import SNAKEMAKE, Project

from malariafit.config import load_plan
from malariafit.errors import InputError
from malariafit.steps.data import read_data

FIT = "greater-accra/seirs_sei/transmission"
CONFIG = "seed: 1\nmodels: [seirs_sei, ross_macdonald.yaml]\nsensitivity: {samples: 256}\n"
BRIEF = """
models: [seirs_sei]
trends: [transmission]
sensitivity: {samples: 64}
forecast: {backtest_origins: 0}
scenarios: []
report: {light: true}
"""
HEADERS = {
    "summary.csv": "location,model,trend,quantity,median,lower,upper",
    "diagnostics.csv": "location,model,trend,rhat_max,ess_min,converged",
    "forecast.csv": "model_id,reference_date,target,horizon,location,target_end_date,output_type,"
    "output_type_id,value",
    "backtest.csv": "location,forecaster,horizon,wis,relative_wis,coverage_95",
    "scenarios.csv": "location,model,trend,scenario,quantity,median,lower,upper",
    f"{FIT}/fitted.csv": "start,end,observed,median,lower,upper",
    f"{FIT}/sobol.csv": "output,parameter,s1,s1_conf,st,st_conf",
    f"{FIT}/prcc.csv": "output,parameter,prcc,lower,upper,p_value",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    made = Project(tmp_path_factory.mktemp("accra") / "my project", CONFIG)
    manual = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.S)
    made.write("ross_macdonald.yaml", next(text for text in examples if "flows:" in text))
    made.said = made.run()
    return made


def test_the_result_files_keep_the_contract(project):
    for name, header in HEADERS.items():
        table = project.table(name)
        assert ",".join(table) == header and len(table), name
    diagnostics = project.table("diagnostics.csv")
    assert len(diagnostics) == 3 and diagnostics["converged"].all()
    assert diagnostics["rhat_max"].max() <= 1.01 and diagnostics["ess_min"].min() >= 1000
    quantities = set(project.table("summary.csv")["quantity"])
    assert quantities >= {"r0_first", "r0_last", "prevalence_last", "reporting"}
    optimum = json.loads((project.results / FIT / "least_squares.json").read_text())
    assert len(optimum["start_costs"]) == 12 and optimum["standard_errors"]["r0_last"] > 0


def test_every_file_is_written_by_one_job(project):
    project.assert_that_every_file_has_one_writer()


def test_the_terminal_gives_the_plan_the_progress_and_last_the_findings(project):
    lines = [line for line in project.said.splitlines() if not line.startswith("Using")]
    assert len(lines) < 20 and not re.search(r"jobid|Rule|\r", project.said)
    assert re.match(r"Fitting ross_macdonald and seirs_sei to Greater Accra .*: about", lines[0])
    assert "% done, about" in lines[1] and "928,220 cases were reported" in project.said
    assert "warning: " in lines[-2] and lines[-1].endswith("report.html")


def test_sobol_follows_the_exponents_in_the_formula_for_r0(project):
    total = project.table(f"{FIT}/sobol.csv").query("output == 'r0'").set_index("parameter")["st"]
    assert total["biting_rate"] / total["p_to_human"] == pytest.approx(4, rel=0.2)
    assert total["dummy"] == total["immunity_loss"] == 0


def test_the_report_says_what_the_data_cannot(project):
    text = project.text()
    for words in ("rose by", "cannot choose", "none is ranked", "Laboratory testing", "0.68"):
        assert words in text
    assert "far below field measurements" in text.split("How much malaria")[0]
    opening = text.split("Contents")[0]
    assert opening.count("See the warning.") == 2
    assert opening.index("the model fit?") < opening.index("What drives R0")
    assert not re.search(r"\bnan\b|\binf\b", text)
    assert (project.results / "report.html").stat().st_size < 8e6


@needs_chromium
def test_every_page_is_sound_in_a_browser(project):
    assert faults_in(sorted(project.results.rglob("report.html"))) == []


def test_a_second_run_does_nothing_and_snakemakes_own_report_works(project):
    assert "Nothing to be done" in project.run()
    project.run("--report", "overview.html")
    assert (project.folder / "overview.html").stat().st_size > 1e6


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("2003", "2002", "line 5"),
        ("420115", "many", "line 4.*many"),
        (",cases,deaths", ",tests,deaths", "line 1.*no 'cases' column"),
        (None, "", "empty"),
    ],
)
def test_bad_data_are_named(tmp_path, monkeypatch, old, new, expected):
    project = Project(tmp_path / "project", "models: [seirs_sei]\n")
    good = (project.folder / "data/cases.csv").read_text()
    project.write("data/cases.csv", good.replace(old, new) if old else new)
    monkeypatch.chdir(project.folder)
    with pytest.raises(InputError) as raised:
        read_data(load_plan(project.folder / "config.yaml"))
    assert re.fullmatch(f"data.cases.csv.*{expected}.*", str(raised.value))


def test_bad_data_stop_the_run_and_leave_the_report(project):
    report = project.text()
    project.replace("data/cases.csv", "420115", "-420115")
    said = project.run(succeeds=False)
    project.replace("data/cases.csv", "-420115", "420115")
    assert re.fullmatch("(Using.*\n)?error: data.cases.csv.*line 4.*negative.*\n", said)
    assert project.text() == report


def wait_for_the_sampler(project, running):
    log = project.results / "logs" / "greater-accra" / "seirs_sei-transmission-fit.log"
    while not (log.exists() and "found the optimum" in log.read_text()):
        assert running.poll() is None
        time.sleep(0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
def test_ctrl_c_ends_a_run_with_one_line_and_no_traceback(tmp_path):
    def as_on_a_terminal():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    own = Project(tmp_path / "own", "models: [seirs_sei]\n")
    command = [*SNAKEMAKE, f"results/{FIT}/fitted.csv", "--cores", "1"]
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_on_a_terminal}
    with subprocess.Popen(command, cwd=own.folder, **options) as running:
        wait_for_the_sampler(own, running)
        os.killpg(running.pid, signal.SIGINT)
        said = running.communicate()[1]
    assert "Traceback" not in said and "error" not in said
    assert said.endswith("The run was stopped. The same command carries on from here.\n")


def test_a_killed_run_on_one_core_ends_with_the_same_numbers(project, tmp_path):
    other = Project(tmp_path / "other", "seed: 1\nmodels: [seirs_sei]\n")
    target = f"results/{FIT}/fitted.csv"
    command = [*SNAKEMAKE, target, "--cores", "1"]
    with subprocess.Popen(command, cwd=other.folder, stderr=subprocess.DEVNULL) as running:
        wait_for_the_sampler(other, running)
        parent = psutil.Process(running.pid)
        for process in [parent, *parent.children(recursive=True)]:
            process.kill()
    assert not other.fit_times()
    assert "rule fit:" in other.run(target, "--printshellcmds", cores=1)
    assert other.table(f"{FIT}/fitted.csv").equals(project.table(f"{FIT}/fitted.csv"))


def test_a_new_year_refits_and_the_report_opens_with_what_changed(project):
    before = project.fit_times()
    project.write("config.yaml", BRIEF)
    project.append("data/cases.csv", "Greater Accra,2012,1000000,7000\n")
    project.append("data/population.csv", "Greater Accra,2012,4272559\n")
    project.run()
    assert project.fit_times() != before and len(project.table(f"{FIT}/fitted.csv")) == 13
    opening = project.text().split("How much malaria")[0]
    assert "1 row of cases added" in opening and "95% interval: 1 of 1" in opening
    assert len(list((project.results / "history").iterdir())) == 2
