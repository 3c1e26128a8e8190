"""`malariafit read`: a file as it is understood, so that it can be checked before a fit."""

import argparse
import csv
import io
import math
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from malariafit.read.tables.table import Table

_OPTIONS = {
    "location": ("COL", "the column of places"),
    "period": ("COL", "the column of periods, or two such as Year,Month"),
    "value": ("COL", "the column or indicator to read, or several columns to add: A,B"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "place": ("NAME", "the place of a file that does not name it"),
    "encoding": ("NAME", "the text encoding, such as cp1252"),
    "age": ("COL", "the column of age bands"),
    "scale": ("NUMBER", "what the values are to be multiplied by"),
    "year": ("YEAR", "the year of a table, or of its weeks or months, if it gives none"),
    "year_starts": ("MONTH", "the first month of years that are named for their start"),
    "year_ends": ("MONTH", "the last month of years that are named for their end"),
}
_CHOICES = {
    "decimal": (("point", "comma"), "the decimal mark"),
    "date_order": (("day_first", "month_first"), "how to read 01/02/2024"),
    "blank": (("missing", "zero"), "what a blank cell means (default: missing)"),
    "repeats": (("add", "once"), "add rows that repeat a place and period, or take copies once"),
    "totals": (("keep",), "keep rows that are the sums of others"),
    "counts": (("new", "cumulative"), "whether counts are each period's own, or running totals"),
    "revised": (
        ("newest", "last"),
        "which of two files wins: the one that reaches the latest period, or the last one listed",
    ),
    "calendar": (("gregorian", "ethiopian"), "the calendar of periods that do not show it"),
    "week_starts": (("monday", "sunday"), "the first day of numbered weeks"),
    "per": (("week", "month", "year"), "the period by which a list of patients is counted"),
}
MOST_WARNINGS = 12
# Screening takes a moment a place, so it is left to the run for a file with more rows than this.
MOST_SCREENED = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments of `malariafit read`."""
    parser.add_argument(
        "file", metavar="FILE", nargs="+", help="a table, or the files of one series"
    )
    parser.add_argument(
        "--as",
        dest="role",
        choices=("cases", "population", "deaths", "tests", "suspected", "presumed", "completeness"),
        help="read it for this purpose, and refuse what a run would",
    )
    add_options(parser)


def add_options(parser: argparse.ArgumentParser | argparse._ArgumentGroup) -> None:
    """The flags that say how to read a file."""
    for name, (metavar, meaning) in _OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=meaning)
    parser.add_argument(
        "--where", metavar="COL=TEXT", action="append", help="keep only these rows; may be repeated"
    )
    parser.add_argument(
        "--parts", metavar="COL", action="append", help="add over this column; may be repeated"
    )
    for name, (choices, meaning) in _CHOICES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", choices=choices, help=meaning)


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those of `add_options` that were given, as keys of a `Source`."""
    options = {name: getattr(args, name) for name in (*_OPTIONS, *_CHOICES, "where", "parts")}
    return {name: entry for name, entry in options.items() if entry}


def run(args: argparse.Namespace) -> None:
    """Print the file that the arguments name, as it is understood."""
    from malariafit.read.reading import Reading
    from malariafit.read.tables.series import read_series, source_from, without_collection

    source = source_from(args.file, given_options(args))
    with without_collection():
        table = read_series(Reading(source, role=args.role))
        for note in [*table.reading.notes, *_warnings(table)]:
            print(note, file=sys.stderr)
        _write(table)


def _warnings(table: "Table") -> list[str]:
    """Those that a run would give, if these are cases."""
    cases = table.kind == "count" and table.reading.role in (None, "cases")
    if not cases or sum(map(len, table.places.values())) > MOST_SCREENED:
        return []
    from malariafit.read.places.preview import warnings_of

    warnings = [f"As cases, {warning}" for warning in warnings_of(table.places, table.completeness)]
    if len(warnings) <= MOST_WARNINGS:
        return warnings
    more = len(warnings) - MOST_WARNINGS
    return [*warnings[:MOST_WARNINGS], f"And {more:,} more such warnings."]


def _write(table: "Table") -> None:
    from malariafit.files import inert

    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would otherwise write a pipe in its own code page.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["location", "start", "end", "value"])
    iso_date = cache(str)
    for name, rows in table.places.items():
        location = inert(name)
        for row in rows:
            # Adding 0 turns -0 into 0.
            value = "" if math.isnan(row.value) else f"{row.value + 0:.15g}"
            writer.writerow((location, iso_date(row.period.start), iso_date(row.period.end), value))
