"""python -m benchmarks [solver] [sampler] [griffin] [workflow] [scaling]: tables in Markdown."""

import argparse
import os
from importlib import import_module

from malariafit.steps.runner import ONE_THREAD

PARTS = ("solver", "sampler", "griffin", "workflow", "scaling")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    add("--cores", type=int, default=2, help="cores to run on (default: %(default)s)")
    add("--draws", type=int, default=256, help="solver: draws in a batch (default: %(default)s)")
    add("--seconds", type=float, default=300, help="a peer sampler's limit (default: %(default)s)")
    add("--sizes", type=int, nargs="+", default=[1, 10, 100], help="scaling: numbers of places")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    if min(options.cores, options.draws, options.seconds, *options.sizes) <= 0:
        parser.error("every number must be positive")

    os.environ.update(ONE_THREAD)
    try:
        machine = import_module("benchmarks.machine")
        parts = [import_module(f"benchmarks.{name}") for name in options.parts or PARTS]
    except ModuleNotFoundError as missing:
        parser.error(f"{missing.name} is missing: pip install -e '.[benchmark]'")
    machine.report(options.cores)
    for part in parts:
        part.report(options)


if __name__ == "__main__":
    main()
