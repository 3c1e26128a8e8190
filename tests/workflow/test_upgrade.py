"""A project folder made by an earlier release, whose files must never be made again."""

import re
import shutil
from pathlib import Path

import yaml
from projects import Project

STORED = Path(__file__).parents[1] / "stored" / "format-1"


def test_an_earlier_snakefile_and_profile_still_find_the_rules(tmp_path):
    project = Project(tmp_path / "kept", "models: [seirs_sei]")
    shutil.copyfile(STORED / "Snakefile", project.folder / "Snakefile")
    assert "results/report.html" in project.run("--dry-run")
    rules = set(re.findall(r"^\w+$", project.run("--list-rules"), re.M))
    profile = yaml.safe_load((STORED / "slurm.yaml").read_text(encoding="utf-8"))
    assert {"all", "validate", *profile["set-resources"]} <= rules
