"""The `malariafit` command."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from malariafit import __version__
from malariafit.analyse.dynamics.command import add_simulate_arguments, run_simulate
from malariafit.errors import InputError
from malariafit.machine import print_or_raise
from malariafit.project import init
from malariafit.read import command as read
from malariafit.steps.models import add_analyse_arguments, run_analyse

_USER_FILES = {
    "cases": "a table of cases, or the files of one series",
    "population": "a table of population, unless the cases have that column",
    "tests": "a table of the tests done",
    "boundaries": "a GeoJSON file of the places' outlines, for maps",
}


def _add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")


def _add_init_arguments(parser: argparse.ArgumentParser) -> None:
    _add_folder(parser)
    for name, meaning in _USER_FILES.items():
        count: Any = 1 if name == "boundaries" else "+"
        parser.add_argument(f"--{name}", type=Path, nargs=count, metavar="FILE", help=meaning)
    read.add_options(parser.add_argument_group("how to read the cases, as for `malariafit read`"))


def _run_init(arguments: argparse.Namespace) -> None:
    files = {name: getattr(arguments, name) for name in _USER_FILES if getattr(arguments, name)}
    options = read.given_options(arguments)
    if arguments.cases:
        from malariafit.starter import start

        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")
        print(*start(arguments.folder, files, options), sep="\n")
    elif files or options:
        raise InputError("there is no file of cases", "Name it with --cases.")
    else:
        init(arguments.folder)
        print(f"Made a project in {arguments.folder}. Go there and run: snakemake --cores 4")


def _run_chap(arguments: argparse.Namespace) -> None:
    from malariafit.chap.folder import write_folder

    write_folder(arguments.folder)
    print(f"Made a model for CHAP. Give it to `chap eval` as --model-name {arguments.folder}")


class _Subcommand(NamedTuple):
    purpose: str
    add_arguments: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], None]


_COMMANDS = {
    "init": _Subcommand(
        "make a project, for your files or Greater Accra's", _add_init_arguments, _run_init
    ),
    "read": _Subcommand("print a data file as it is understood", read.add_arguments, read.run),
    "analyse": _Subcommand(
        "R0, equilibria and thresholds of a model", add_analyse_arguments, run_analyse
    ),
    "simulate": _Subcommand("a model's trajectory, as CSV", add_simulate_arguments, run_simulate),
    "chap": _Subcommand("write a forecasting model for DHIS2's CHAP", _add_folder, _run_chap),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns the exit status: 1 after an error in the user's input."""
    parser = argparse.ArgumentParser(
        prog="malariafit",
        description="Fit malaria transmission models to case series.",
        epilog="To fit and report, run `snakemake --cores 4` in a project folder.",
    )
    parser.add_argument("--version", action="version", version=f"malariafit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        subparser = commands.add_parser(name, help=command.purpose, description=command.purpose)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        print_or_raise(error)
        return 1
    return 0
