"""Measure the usual seconds of each rule again: python -m benchmarks.pace FOLDER

It rewrites steps/usual_seconds.json, from which a run and `init` estimate their time. FOLDER is as
for districts.py. The jobs are those of the default run and of a few Ugandan districts with their
survey, campaigns and a plan. It counts CPU seconds, so the machine need not be quiet.
"""

import argparse
import json
import re
import time
from collections import Counter
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from threading import Event, Thread

from benchmarks.districts import UGANDA
from benchmarks.markdown import table
from benchmarks.runs import SERVER, Project
from benchmarks.uganda_sample import sampled_districts
from malariafit.config import load_plan
from malariafit.files import read_json
from malariafit.project import WORKFLOW
from malariafit.steps import probe
from malariafit.steps.pace import IMPORTS, SCHEDULING, USUAL_SECONDS, Pace, Work
from malariafit.steps.paths import MANIFEST
from malariafit.steps.runner import TIMES

# Not that of revision.py's sample, on which the estimate is judged.
SEED = 2
BUDGET_A_DISTRICT = 2e6
FURTHER = {name: f"uganda/{name}.csv" for name in ("campaigns", "regions")}
FURTHER["surveys"] = "uganda/surveys_2016.csv"
PROBE_EVERY_SECONDS = 10
_RULE = re.compile(r"^(?:rule|checkpoint) (\w+):.*?\{log:q\} ([\w.]+)([^\n]*)", re.M | re.S)


def _works(times: Path) -> list[tuple[Work, float]]:
    """Each job that left a line in that file, with its CPU seconds."""
    files = Path(WORKFLOW).parent.glob("rules/*.smk")
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    rules = {step: (rule, arguments) for rule, step, arguments in _RULE.findall(text)}
    works = []
    for line in times.read_text(encoding="utf-8").splitlines():
        seconds, step, *values = line.split()
        rule, arguments = rules[step]
        wildcards = dict(zip(re.findall(r"wildcards\.(\w+)", arguments), values, strict=False))
        works.append((Work(rule, **wildcards), float(seconds)))
    return works


def _column(project: Project) -> tuple[str, dict[str, float]]:
    """Its name in the table, and each row's seconds for a size of 1."""
    times = project.folder.with_suffix(".times")
    project.environment[TIMES] = str(times)
    run = project.run(cores=1)
    plan = load_plan(project.folder / "config.yaml")
    pace = Pace(plan, read_json(project.folder / MANIFEST)["periods"])
    works = _works(times)
    seconds: Counter[str] = Counter()
    sizes: Counter[str] = Counter()
    for work, taken in works:
        seconds[pace.row(work)] += taken
        sizes[pace.row(work)] += pace.size(work)
    column = {row: seconds[row] / sizes[row] for row in sorted(seconds)}
    column[IMPORTS] = max(job.cpu_seconds for job in run.by_step()[SERVER])
    column[SCHEDULING] = (run.cpu_seconds - seconds.total() - column[IMPORTS]) / len(works)
    return pace.column, {row: float(f"{value:.3g}") for row, value in column.items()}


def _projects(root: Path, folder: Path, count: int) -> list[Project]:
    files = []
    for key, name in (UGANDA | FURTHER).items():
        files += [f"--{key}", str(folder.absolute() / name)]
    country = Project(
        root / "country",
        root / "country-caches",
        files,
        locations=sampled_districts(folder, count, SEED),
        planning={"national_budget": count * BUDGET_A_DISTRICT},
    )
    return [Project(root / "default", root / "default-caches"), country]


def main(folder: Path, districts: int) -> None:
    # A shared machine's speed drifts, so it is probed all through the runs.
    rounds = []
    ended = Event()

    def keep_probing() -> None:
        while not ended.wait(PROBE_EVERY_SECONDS):
            rounds.append(probe.rounds_a_second(time.thread_time))

    Thread(target=keep_probing, daemon=True).start()
    with TemporaryDirectory() as root:
        columns = dict(map(_column, _projects(Path(root), folder, districts)))
    ended.set()
    usual = {"rounds_a_second": round(mean(rounds)), "seconds": columns}
    USUAL_SECONDS.write_text(json.dumps(usual, indent=1) + "\n", encoding="utf-8")
    rows = sorted({row for column in columns.values() for row in column})
    cells = [[row, *(column.get(row, "") for column in columns.values())] for row in rows]
    table(["Seconds for a size of 1", *columns], cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--districts", type=int, default=6, help="(default: %(default)s)")
    main(**vars(parser.parse_args()))
