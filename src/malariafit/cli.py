"""The `malariafit` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from malariafit import __version__
from malariafit.analyse.dynamics.command import add_simulate_arguments, run_simulate
from malariafit.errors import InputError
from malariafit.read import command as read
from malariafit.steps.models import add_analyse_arguments, run_analyse


def _add_init_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")


def _run_init(arguments: argparse.Namespace) -> None:
    from malariafit.project import init

    init(arguments.folder)
    print(f"Made a project in {arguments.folder}. Go there and run: snakemake --cores 4")


_COMMANDS = (
    ("init", "make a project folder with the Greater Accra data", _add_init_arguments, _run_init),
    ("read", "print a data file as it is understood", read.add_arguments, read.run),
    ("analyse", "R0, equilibria and thresholds of a model", add_analyse_arguments, run_analyse),
    ("simulate", "a model's trajectory, as CSV", add_simulate_arguments, run_simulate),
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns the exit status: 1 after an error in the user's input."""
    parser = argparse.ArgumentParser(
        prog="malariafit",
        description="Fit malaria transmission models to case series.",
        epilog="To fit and report, run `snakemake --cores 4` in a project folder.",
    )
    parser.add_argument("--version", action="version", version=f"malariafit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose, add_arguments, run in _COMMANDS:
        command = commands.add_parser(name, help=purpose, description=purpose)
        add_arguments(command)
        command.set_defaults(run=run)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as with `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
