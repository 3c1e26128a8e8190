"""The toy kind of observation in CONTRIBUTING.md, added to a copy of the package as it says."""

import re
import shutil

import h5netcdf
import numpy as np
import pandas as pd
from folders import ROOT
from projects import Project

GUIDE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
ADMITTED, REPORTED = 0.05, 0.3


def block(language):
    (text,) = re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)
    return text


def patched(text, lines):
    """Each run of added lines goes after the unchanged line above it, or else before the next."""
    source, position, waiting = text.splitlines(), None, []
    for line in lines:
        if line.startswith("+") and position is None:
            waiting.append(line[1:])
        elif line.startswith("+"):
            source.insert(position, line[1:])
            position += 1
        else:
            at = source.index(line[1:])
            source[at:at] = waiting
            position, waiting = at + len(waiting) + 1, []
    return "\n".join(source) + "\n"


def follow_the_guide(copy):
    """Returns the files that were edited."""
    for name in ("src", "workflow"):
        shutil.copytree(ROOT / name, copy / name)
    new_file = re.search(r"Write `(.*?)`", GUIDE)[1]
    (copy / new_file).write_text(block("python"), encoding="utf-8")
    edited = []
    for edit in block("diff").split("--- ")[1:]:
        name, *lines = edit.splitlines()
        text = (copy / name).read_text(encoding="utf-8")
        (copy / name).write_text(patched(text, lines), encoding="utf-8")
        edited.append(name)
    return edited


def test_one_file_and_three_edits_take_new_data_from_the_config_to_the_report(
    tmp_path, monkeypatch
):
    assert len(follow_the_guide(tmp_path / "copy")) <= 3
    project = Project(
        tmp_path / "project",
        "data: {admissions: data/admissions.csv}\nmodels: [seirs_sei]\ntrends: [transmission]\n"
        f"parameters: {{reporting: {REPORTED}}}\nscenarios: []\nreport: {{light: true}}\n"
        "sensitivity: {samples: 64}\nforecast: {backtest_origins: 0}\n",
    )
    table = pd.read_csv(project.folder / "data" / "cases.csv")
    true_cases = table.pop("cases") / REPORTED
    table["admissions"] = np.random.default_rng(1).poisson(ADMITTED * true_cases)
    project.write("data/admissions.csv", table.drop(columns="deaths").to_csv(index=False))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "copy" / "src"))
    project.run("results/greater-accra/report.html", cores=2)

    folder = project.results / "greater-accra" / "seirs_sei" / "transmission"
    with h5netcdf.File(folder / "posterior.nc") as posterior:
        lower, upper = np.quantile(posterior["posterior/admitted"][...], [0.025, 0.975])
        assert posterior["log_likelihood/admissions"].shape[-1] == len(table)
    assert 0.9 * ADMITTED < lower < ADMITTED < upper < 1.1 * ADMITTED
    page = project.text("greater-accra/report.html")
    assert "Reported admissions and the model" in page
    assert "Admissions were negative binomial" in page
    assert "share of true cases that are admitted" in page
