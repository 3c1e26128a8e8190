"""The time and memory of `malariafit read` at its limit: python -m benchmarks.reading"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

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


def main() -> None:
    random.seed(1)
    print("| Layout | Values | Result | Seconds | MB |")
    with tempfile.TemporaryDirectory() as folder:
        for layout in (down, across):
            for places in (4000, 4400):
                with (path := Path(folder, "cases.csv")).open("w") as file:
                    file.writelines(layout(places))
                start, quiet = time.perf_counter(), subprocess.DEVNULL
                command = [sys.executable, "-m", "malariafit", "read", str(path)]
                _, status, used = os.wait4(
                    subprocess.Popen(command, stdout=quiet, stderr=quiet).pid, 0
                )
                result, took = "refused" if status else "read", time.perf_counter() - start
                print(
                    f"| {layout.__name__} | {places * len(MONTHS):,} | {result} | {took:.1f} | "
                    f"{used.ru_maxrss / 1024:.0f} |"
                )


if __name__ == "__main__":
    main()
