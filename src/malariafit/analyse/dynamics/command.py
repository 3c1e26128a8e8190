"""`malariafit analyse` and `malariafit simulate`. Imports wait, so that `--help` is quick."""

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from malariafit.errors import InputError

if TYPE_CHECKING:
    from malariafit.analyse.dynamics.analysis import Analysis
    from malariafit.analyse.dynamics.griffin import GriffinAnalysis


def add_analyse_arguments(parser: ArgumentParser) -> None:
    """The arguments of `malariafit analyse`."""
    _add_model_arguments(parser)
    parser.add_argument(
        "--critical",
        action="append",
        default=[],
        metavar="NAME",
        help="find the value of this parameter that brings R0 to 1; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def add_simulate_arguments(parser: ArgumentParser) -> None:
    """The arguments of `malariafit simulate`."""
    _add_model_arguments(parser)
    parser.add_argument("--days", type=int, required=True, metavar="N", help="days to run for")
    parser.add_argument(
        "--start",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="start a compartment at this value; may be repeated",
    )


def print_analysis(args: Namespace) -> "Analysis | GriffinAnalysis":
    """Print the analysis that the arguments ask for, as text or JSON, and return it."""
    from malariafit.analyse.dynamics.kinds import kind_of
    from malariafit.files import json_text
    from malariafit.model.catalogue import find_model

    changes = _assignments(args.set, "--set")
    model = find_model(args.model)
    kind = kind_of(model)
    analysis = kind.analyse(model, changes)
    for name in changes:
        if name not in analysis.parameters:
            print(f"Note: {name} is not in the published equations.", file=sys.stderr)
    critical = [analysis.critical_value(name) for name in args.critical]
    if args.json:
        sys.stdout.write(json_text(analysis.content(critical)))
    else:
        sys.stdout.write(kind.text(analysis, critical))
    return analysis


def run_simulate(args: Namespace) -> None:
    """Print the trajectory that the arguments ask for, as CSV."""
    from malariafit.analyse.dynamics.published import simulate
    from malariafit.files import csv_text

    changes = _assignments(args.set, "--set")
    start = _assignments(args.start, "--start")
    sys.stdout.write(csv_text(simulate(args.model, args.days, changes, start)))


def _add_model_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a built-in model's name, or a model file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="replace a parameter's default (rates are per day); may be repeated",
    )


def _assignments(entries: list[str], flag: str) -> dict[str, float]:
    values = {}
    for entry in entries:
        name, _, text = entry.partition("=")
        try:
            values[name.strip()] = float(text)
        except ValueError:
            mend = f"Write {flag} NAME=VALUE, where VALUE is a number such as 0.25 or 1e-4."
            raise InputError(f"cannot read {flag} {entry}", mend) from None
    return values
