"""The CPU time and memory of `malariafit read`: python -m benchmarks.reading

At its limit, and for a workbook beside the same table as CSV.
"""

import csv
import datetime as dt
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import openpyxl

MONTHS = [f"{2000 + n // 12}-{n % 12 + 1:02}" for n in range(250)]


def down(places: int) -> Iterator[str]:
    """A row for each place and month."""
    yield "location,period,cases\n"
    for place in range(places):
        yield from (f"Place {place},{month},{random.randrange(5000)}\n" for month in MONTHS)


def across(places: int) -> Iterator[str]:
    """A column for each month."""
    yield ",".join(["location", *MONTHS]) + "\n"
    for place in range(places):
        yield ",".join([f"Place {place}", *(str(random.randrange(5000)) for _ in MONTHS)]) + "\n"


class Run(NamedTuple):
    result: str
    seconds: float
    megabytes: float


def measured(*arguments: str | Path) -> Run:
    """One run of Python."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet)
    _, status, used = os.wait4(process.pid, 0)
    return Run(
        "refused" if status else "read", used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
    )


def at_the_limit(folder: Path) -> None:
    print("| Layout | Values | Result | CPU seconds | MB |")
    path = folder / "cases.csv"
    for layout in (down, across):
        for places in (4000, 4400):
            with path.open("w") as file:
                file.writelines(layout(places))
            run = measured("-m", "malariafit", "read", path)
            print(
                f"| {layout.__name__} | {places * len(MONTHS):,} | {run.result} | "
                f"{run.seconds:.1f} | {run.megabytes:.0f} |"
            )


def workbooks(folder: Path) -> None:
    """100,000 rows of names, dates, counts and percentages. The target is a ratio of at most 3."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["location", "month", "cases", "positivity"])
    for place in range(400):
        for month in MONTHS:
            day = dt.date.fromisoformat(f"{month}-01")
            sheet.append([f"Place {place}", day, random.randrange(5000), round(random.random(), 3)])
    for cell in sheet["D"]:
        cell.number_format = "0.0%"
    book.save(folder / "cases.xlsx")
    with (folder / "cases.csv").open("w", newline="") as file:
        csv.writer(file).writerows(sheet.values)
    code = (
        "import sys, python_calamine; "
        "python_calamine.load_workbook(sys.argv[1]).get_sheet_by_index(0).to_python()"
    )
    library = measured("-c", code, folder / "cases.xlsx").seconds
    print("| Result | Workbook | CSV | calamine | Workbook / (CSV + calamine) |")
    for column in ("cases", "absent"):
        # As cases they would be screened too, which takes as long for either file.
        read = ("-m", "malariafit", "read", "--as", "tests", "--value", column)
        workbook = measured(*read, folder / "cases.xlsx")
        text = measured(*read, folder / "cases.csv").seconds
        print(
            f"| {workbook.result} | {workbook.seconds:.2f} | {text:.2f} | {library:.2f} | "
            f"{workbook.seconds / (text + library):.2f} |"
        )


def main() -> None:
    random.seed(1)
    with tempfile.TemporaryDirectory() as folder:
        at_the_limit(Path(folder))
        workbooks(Path(folder))


if __name__ == "__main__":
    main()
