"""The default workflow from cold, by step, and the commands that should feel quick."""

from argparse import Namespace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.markdown import say, table, verdict
from benchmarks.runs import INTERVAL, JOB_MEGABYTES, Job, Project

SINGLE = {"models": ["seirs_sei"], "trends": ["transmission"]}
REPEATS = 5


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")


def _cpu_seconds(jobs: list[Job]) -> float:
    return sum(job.cpu_seconds for job in jobs)


def _step_row(step: str, jobs: list[Job]) -> list[str]:
    longest = max(job.seconds for job in jobs)
    peak = max(job.megabytes for job in jobs)
    return [step, f"{len(jobs)}", f"{_cpu_seconds(jobs):.1f}", f"{longest:.1f}", f"{peak:.0f}"]


def report(options: Namespace) -> None:
    with TemporaryDirectory() as name:
        root = Path(name)
        default = Project(root / "default", root / "caches")
        cold = default.run()
        idle_seconds = median(default.timed("snakemake", "--cores", "4") for _ in range(REPEATS))
        help_seconds = median(default.timed("malariafit", "--help") for _ in range(REPEATS))
        single = Project(root / "single", root / "caches", **SINGLE)
        warm = single.run()
        lines = len(single.said.splitlines())
        fits = default.fit_counts()
        single_fit = single.fit_counts()

    say("## Workflow")
    say(
        "`snakemake --cores 4` in a fresh `malariafit init` folder. Cold means that no model or "
        f"loop is compiled yet. The two short commands are medians of {REPEATS}."
    )
    measures = [
        ("Default workflow from cold", cold.seconds, 150, "s"),
        ("Its largest job", cold.megabytes, JOB_MEGABYTES, "MB"),
        ("Its fits that did not converge", fits.total - fits.converged, 0, f"of {fits.total}"),
        ("One model and one trend, once compiled", warm.seconds, 75, "s"),
        ("Its fits that did not converge", 1 - single_fit.converged, 0, "of 1"),
        ("The lines that it prints", lines, 50, "lines"),
        ("A run with nothing to do", idle_seconds, 2, "s"),
        ("`malariafit --help`", help_seconds, 0.3, "s"),
    ]
    rows = [
        [what, f"{_three_digits(value):g} {unit}", f"{limit:g} {unit}", verdict(value <= limit)]
        for what, value, limit, unit in measures
    ]
    table(["Measure", "Found", "At most", "Target"], rows)
    say(
        f"The cold run, by the function that each rule calls, sampled every {INTERVAL:g} s. Jobs "
        "share the cores, so their times by the clock overlap. Snakemake itself took "
        f"{cold.snakemake_megabytes:.0f} MB."
    )
    by_step = cold.by_step()
    steps = sorted(by_step, key=lambda step: -_cpu_seconds(by_step[step]))
    rows = [_step_row(step, by_step[step]) for step in steps]
    rows.append(_step_row("all", cold.jobs))
    table(["Step", "Jobs", "CPU seconds", "Longest job, s", "Peak MB"], rows)
