"""`malariafit read`: a file as it is understood, so that it can be checked before a fit."""

import argparse
import csv
import io
import math
import sys

_OPTIONS = {
    "location": ("COL", "the column of places"),
    "period": ("COL", "the column of periods, or two such as Year,Month"),
    "value": ("COL", "the column, or the indicator, to read"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "place": ("NAME", "the place of a file that does not name it"),
    "encoding": ("NAME", "the text encoding, such as cp1252"),
}
_CHOICES = {
    "decimal": (("point", "comma"), "the decimal mark"),
    "date_order": (("day_first", "month_first"), "how to read 01/02/2024"),
    "blank": (("missing", "zero"), "what a blank cell means (default: missing)"),
    "repeats": (("add",), "add rows that repeat a place and period"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The arguments of `malariafit read`."""
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV, xlsx, xls or DHIS2 JSON file")
    for name, (metavar, meaning) in _OPTIONS.items():
        parser.add_argument(f"--{name}", metavar=metavar, help=meaning)
    parser.add_argument(
        "--where", metavar="COL=TEXT", action="append", help="keep only these rows; may be repeated"
    )
    for name, (choices, meaning) in _CHOICES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", choices=choices, help=meaning)


def run(args: argparse.Namespace) -> None:
    """Print the file that the arguments name, as it is understood."""
    from malariafit.files import inert
    from malariafit.read.reading import Reading
    from malariafit.read.tables.table import read, source_from

    given = {name: getattr(args, name) for name in (*_OPTIONS, *_CHOICES, "where")}
    source = source_from(args.file, {name: entry for name, entry in given.items() if entry})
    table = read(Reading(source))
    for note in table.reading.notes:
        print(note, file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would otherwise write a pipe in its own code page.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["location", "start", "end", "value"])
    for row in table.rows:
        value = "" if math.isnan(row.value) else f"{row.value + 0:.15g}"
        writer.writerow([inert(row.location), *row.period, value])
