"""The working tree's time beside a git revision's: python -m benchmarks.revision REVISION FOLDER

FOLDER is as for districts.py. The cases are the default run, a sample of Uganda's districts, and
their next month. Each version starts with nothing compiled, and with the config that its own `init`
writes. Run nothing beside it.
"""

import argparse
import compileall
import re
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import machine
from benchmarks.markdown import say, table, verdict
from benchmarks.runs import FitCounts, Measured, Project
from benchmarks.uganda_sample import NEXT_MONTH, THIS_MONTH, sampled_districts, write_sample

WORKING_TREE = Path(__file__).parents[1]
CASES = ("default", "sample")
MOST_RATIO, MOST_RATIO_NEXT_MONTH, MOST_MISS = 0.6, 0.5, 1.5
_UNITS = {"seconds": 1, "minute": 60, "minutes": 60, "hours": 3600}


@dataclass(frozen=True)
class Outcome:
    run: Measured
    estimate: float  # the seconds that it announced
    fits: FitCounts
    results_megabytes: float


@dataclass(frozen=True)
class Pair:
    case: str
    old: Outcome
    new: Outcome
    most_ratio: float = MOST_RATIO


def _checked_out(revision: str, root: Path) -> Path:
    archive = root / "revision.tar"
    command = ["git", "-C", str(WORKING_TREE), "archive", "--output", str(archive), revision]
    if subprocess.run(command, check=False).returncode:
        raise SystemExit(f"git cannot give the revision {revision}")
    with tarfile.open(archive) as files:
        files.extractall(root / "revision", filter="data")
    return root / "revision"


def _outcome(project: Project) -> Outcome:
    run = project.run()
    announced = re.search(r": about (a|[\d.]+) (\w+)\.", project.said)
    if not announced:
        raise SystemExit(f"{project.said}\nThe run gave no estimate of its time.")
    number, unit = announced.groups()
    estimate = (1 if number == "a" else float(number)) * _UNITS[unit]
    return Outcome(run, estimate, project.fit_counts(), project.results_megabytes)


def _measure(options: argparse.Namespace, root: Path) -> list[Pair]:
    checkouts = {"old": _checked_out(options.revision, root), "new": WORKING_TREE}
    for checkout in checkouts.values():
        compileall.compile_dir(checkout / "src", quiet=1)  # as an installation would
    settings = {"models": options.models} if options.models else {}

    def projects(case: str, files: list[str]) -> list[Project]:
        return [
            Project(
                root / f"{case}-{side}", root / f"{case}-{side}-caches", files, tree, **settings
            )
            for side, tree in checkouts.items()
        ]

    pairs = []
    if "default" in options.cases:
        pairs.append(Pair("The default run", *map(_outcome, projects("default", []))))
    if "sample" in options.cases:
        districts = sampled_districts(options.folder, options.districts, options.seed)
        say(f"The sample is {', '.join(districts)}.")
        old, new = projects("sample", write_sample(options.folder, districts, THIS_MONTH, root))
        first = Pair(f"{len(districts)} districts", _outcome(old), _outcome(new))
        write_sample(options.folder, districts, NEXT_MONTH, new.folder / "data")
        later = Pair("Their next month", first.old, _outcome(new), MOST_RATIO_NEXT_MONTH)
        pairs += [first, later]
    return pairs


def _time_row(pair: Pair) -> list[str]:
    old, new = pair.old.run, pair.new.run
    ratio = new.seconds / old.seconds
    return [
        pair.case,
        f"{old.seconds:.0f}",
        f"{new.seconds:.0f}",
        f"{ratio:.2f}",
        f"{pair.most_ratio:g}, {verdict(ratio <= pair.most_ratio)}",
        f"{new.cpu_seconds:.0f} / {old.cpu_seconds:.0f} = {new.cpu_seconds / old.cpu_seconds:.2f}",
    ]


def _estimate_row(pair: Pair) -> list[str]:
    new = pair.new
    ratio = new.estimate / new.run.seconds
    return [
        pair.case,
        f"{new.estimate:.0f}",
        f"{ratio:.2f}, {verdict(1 / MOST_MISS <= ratio <= MOST_MISS)}",
        f"{new.fits.converged} of {new.fits.total}",
        f"{new.run.megabytes:.0f}",
        f"{new.results_megabytes:.1f}",
    ]


def _step_rows(pair: Pair) -> list[list[str]]:
    old, new = (
        {step: sum(job.cpu_seconds for job in jobs) for step, jobs in side.run.by_step().items()}
        for side in (pair.old, pair.new)
    )
    steps = sorted(old | new, key=lambda step: -new.get(step, 0))
    return [[step, f"{old.get(step, 0):.1f}", f"{new.get(step, 0):.1f}"] for step in steps]


def main(options: argparse.Namespace) -> None:
    machine.report(options.cores)
    say(f"## Beside {options.revision}")
    with TemporaryDirectory() as root:
        pairs = _measure(options, Path(root))
    say("Seconds by the clock. The next month is set against the revision's first run.")
    header = ["Case", options.revision, "Working tree", "Ratio", "At most", "CPU seconds"]
    table(header, map(_time_row, pairs))
    header = ["Case", "Estimate, s", "Over the time taken", "Fits converged"]
    table([*header, "Largest job, MB", "Results, MB"], map(_estimate_row, pairs))
    for pair in pairs:
        table([f"{pair.case}: CPU seconds", options.revision, "Working tree"], _step_rows(pair))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("revision")
    add("folder", type=Path)
    add("--cases", nargs="+", choices=CASES, default=CASES)
    add("--districts", type=int, default=12, help="at least 4 (default: %(default)s)")
    add("--seed", type=int, default=1, help="of the sample (default: %(default)s)")
    add("--cores", type=int, default=2, help="to run on (default: %(default)s)")
    add("--models", nargs="+", help="in place of the config's, for a quick trial")
    main(parser.parse_args())
