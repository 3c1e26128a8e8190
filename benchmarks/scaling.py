"""Whether time grows in step with the number of places, while a job's memory stays flat."""

from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.markdown import say, table, verdict
from benchmarks.runs import JOB_MEGABYTES, Measured, Project
from benchmarks.workflow import SINGLE

YEARS = np.arange(2010, 2022)
# The allowance for timing noise, and for places that differ in how hard they are to fit.
SLACK = 1.25
# Every rule runs, but the analyses after the fit are cut short, so that 100 places take minutes.
SETTINGS = SINGLE | {
    "sensitivity": {"samples": 64},
    "forecast": {"backtest_origins": 0},
    "scenarios": [],
}


def _write_places(data: Path, count: int) -> None:
    """Annual series of varied size, level and trend. A larger set begins with the smaller ones."""
    rng = np.random.default_rng(1)
    elapsed = YEARS - YEARS.mean()
    lines = {name: [f"location,period,{name}"] for name in ("cases", "population")}
    for place in range(1, count + 1):
        people = 10 ** rng.uniform(4.7, 6.7) * np.exp(rng.uniform(0, 0.035) * elapsed)
        trend = rng.uniform(-0.12, 0.06) * elapsed + rng.normal(0, 0.08, len(YEARS))
        cases = rng.poisson(people * 10 ** rng.uniform(-2.3, -0.6) * np.exp(trend))
        for name, values in (("cases", cases), ("population", people)):
            pairs = zip(YEARS, values, strict=True)
            lines[name] += [f"Place {place},{year},{value:.0f}" for year, value in pairs]
    (data / "cases.notes.yaml").unlink(missing_ok=True)
    for name, rows in lines.items():
        (data / f"{name}.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def _peaks(run: Measured) -> dict[str, float]:
    return {step: max(job.megabytes for job in jobs) for step, jobs in run.by_step().items()}


def _verdicts(runs: dict[int, Measured]) -> None:
    """Time is judged on the last two sizes, as the first is mostly start-up and idle cores."""
    first = min(runs)
    before, last = sorted(runs)[-2:]
    growth = (runs[last].seconds / last) / (runs[before].seconds / before)
    say(
        f"Linear time: a place takes {growth:.2f} times as long among {last} as among {before}. "
        f"Target, at most {SLACK:g}: {verdict(growth <= SLACK)}."
    )
    small = _peaks(runs[first])
    large = _peaks(runs[last])
    rise, step = max((large[step] / small[step], step) for step in small.keys() & large.keys())
    met = verdict(rise <= SLACK and runs[last].megabytes <= JOB_MEGABYTES)
    say(
        f"Flat memory: from {first} to {last} places, the step that grows most, `{step}`, peaks "
        f"at {rise:.2f} times as much. Target, at most {SLACK:g}, and {JOB_MEGABYTES} MB: {met}."
    )


def report(options: Namespace) -> None:
    runs = {}
    rows = []
    with TemporaryDirectory() as name:
        root = Path(name)
        Project(root / "compile", root / "caches", **SINGLE).run(
            "results/models/seirs_sei/solver.txt"
        )
        for size in sorted(set(options.sizes)):
            project = Project(root / f"places-{size}", root / "caches", **SETTINGS)
            _write_places(project.folder / "data", size)
            run = runs[size] = project.run()
            cpu = sum(job.cpu_seconds for job in run.jobs)
            figures = [len(run.jobs), run.seconds, run.seconds / size, cpu / size]
            figures += [run.megabytes, run.snakemake_megabytes]
            converged = project.fit_counts().converged
            rows.append([size, converged, *(f"{figure:,.0f}" for figure in figures)])

    say("## Scaling")
    say(f"Synthetic places with {len(YEARS)} annual counts; one model, compiled, and one trend.")
    say("Sensitivity has 64 base samples; there are no backtests or scenarios.")
    header = ["Places", "Converged", "Jobs", "Seconds", "Seconds a place", "CPU seconds a place"]
    table([*header, "Largest job, MB", "Snakemake, MB"], rows)
    if len(runs) > 1:
        peaks = [_peaks(run) for run in runs.values()]
        rows = []
        for step in peaks[-1]:
            megabytes = [f"{by_step.get(step, np.nan):.0f}" for by_step in peaks]
            rows.append([f"`{step}`", *megabytes])
        table(["Peak MB, by number of places", *map(str, runs)], rows)
        _verdicts(runs)
