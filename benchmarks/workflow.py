"""The default workflow from cold, by step, and the commands that should feel quick."""

from argparse import Namespace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.markdown import say, table, verdict
from benchmarks.runs import INTERVAL, JOB_MEGABYTES, Project

SINGLE = {"models": ["seirs_sei"], "trends": ["transmission"]}
REPEATS = 5


def report(options: Namespace) -> None:
    with TemporaryDirectory() as name:
        root = Path(name)
        default = Project(root / "default", root / "caches")
        cold = default.run()
        idle = median(default.timed("snakemake", "--cores", "4") for _ in range(REPEATS))
        helped = median(default.timed("malariafit", "--help") for _ in range(REPEATS))
        single = Project(root / "single", root / "caches", **SINGLE)
        warm, lines = single.run(), single.lines
        (good, fits), (single_good, _) = default.converged(), single.converged()

    say("## Workflow")
    say(
        "`snakemake --cores 4` in a fresh `malariafit init` folder. Cold means that no model or "
        f"loop is compiled yet. The two short commands are medians of {REPEATS}."
    )
    measures = [
        ("Default workflow from cold", cold.seconds, 150, "s"),
        ("Its largest job", cold.megabytes, JOB_MEGABYTES, "MB"),
        ("Its fits that did not converge", fits - good, 0, f"of {fits}"),
        ("One model and one trend, once compiled", warm.seconds, 75, "s"),
        ("Its fits that did not converge", 1 - single_good, 0, "of 1"),
        ("The lines that it prints", lines, 50, "lines"),
        ("A run with nothing to do", idle, 2, "s"),
        ("`malariafit --help`", helped, 0.3, "s"),
    ]
    rows = [
        [what, f"{float(f'{found:.3g}'):g} {unit}", f"{limit:g} {unit}", verdict(found <= limit)]
        for what, found, limit, unit in measures
    ]
    table(["Measure", "Found", "At most", "Target"], rows)
    say(
        f"The cold run, by the function that each rule calls, sampled every {INTERVAL:g} s. Jobs "
        "share the cores, so their times by the clock overlap. Snakemake itself took "
        f"{cold.snakemake_megabytes:.0f} MB."
    )
    steps = sorted(cold.by_step().items(), key=lambda pair: -sum(j.cpu_seconds for j in pair[1]))
    rows = [
        [step, f"{len(jobs)}", f"{sum(job.cpu_seconds for job in jobs):.1f}"]
        + [f"{max(job.seconds for job in jobs):.1f}", f"{max(job.megabytes for job in jobs):.0f}"]
        for step, jobs in [*steps, ("all", cold.jobs)]
    ]
    table(["Step", "Jobs", "CPU seconds", "Longest job, s", "Peak MB"], rows)
