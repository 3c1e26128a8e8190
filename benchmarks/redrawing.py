"""How often splits, mergers and renamings are found among real districts, and how often invented.

    python -m benchmarks.redrawing FOLDER [--trials 100] [--tuning]

FOLDER is as for districts.py, with Uganda's regions too. Each trial changes the counts at a random
period. A real pair is two districts of one region, taken as one before a split or after a merger.
The method was tuned on every other region, in alphabetical order. The rest are scored.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.markdown import say, table
from malariafit.read.place import Series
from malariafit.read.places.ingest import ingest
from malariafit.read.places.redrawing import find_redrawings
from malariafit.read.settings import DataSettings

# From two districts' counts and a mask of the periods from the change on: the counts of the old
# name and of the new, with NaN where it has none.
Change = Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
PAIRS: dict[str, Change] = {
    "a real pair split": lambda a, b, after: (a + b * ~after, np.where(after, b, np.nan)),
    "a real pair merged": lambda a, b, after: (a + b * after, np.where(after, np.nan, b)),
}
SINGLES: dict[str, Change] = {
    "a district halved": lambda a, _, after: (a / (1 + after), np.where(after, a / 2, np.nan)),
    "a district renamed": lambda a, _, after: (
        np.where(after, np.nan, a),
        np.where(after, a, np.nan),
    ),
}
# Nothing is redrawn in these, so any flag is false.
CONTROLS: dict[str, Change] = {
    "a district starts late": lambda a, b, after: (a, np.where(after, b, np.nan)),
    "a district falls silent": lambda a, b, after: (a, np.where(after, np.nan, b)),
}
CLUES = ("a like name", "the region", "nothing")


def trial(
    cases: dict[str, Series],
    region_of: dict[str, str],
    pair: list[str],
    change: str,
    clue: str,
    rng: np.random.Generator,
) -> tuple[bool, bool]:
    """Whether the change was found, and whether anything else was flagged."""
    old, other = pair
    series = cases[old]
    margin = series.per_year // 4
    after = np.arange(len(series)) >= rng.integers(series.per_year, len(series) - margin)
    counts = (PAIRS | SINGLES | CONTROLS)[change](series.value, cases[other].value, after)
    new = f"{old.split()[0]} East" if clue == "a like name" else "Xyzzy"
    changed = {name: cases[name] for name in cases if name != other or change in SINGLES}
    changed[old] = replace(series, value=counts[0])
    changed[new] = replace(series, value=counts[1])
    regions = region_of | {new: region_of[old]} if clue == "the region" else {}
    flagged = [set(redrawing.places) for redrawing in find_redrawings(changed, regions)]
    is_right = [places == {old, new} and change not in CONTROLS for places in flagged]
    return any(is_right), not all(is_right)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    files = {key: f"uganda/{key}.csv" for key in ("cases", "population", "regions")}
    ingested = ingest(DataSettings.model_validate(files), None, arguments.folder)
    regions = ingested.geography.regions
    cases = {place.name: place.reported.cases for place in ingested.places + ingested.unfitted}
    say(f"Flags on the {len(cases)} districts as they are: {len(ingested.geography.redrawings)}")
    longest = max(map(len, cases.values()))
    groups = [
        [name for name in regions.places_in(region) if len(cases[name]) == longest]
        for region in regions.names[0 if arguments.tuning else 1 :: 2]
    ]
    groups = [names for names in groups if len(names) > 1]
    rows = []
    for change in PAIRS | SINGLES | CONTROLS:
        for clue in CLUES[1:] if change in CONTROLS else CLUES:
            rng = np.random.default_rng(1)
            outcomes = []
            for _ in range(arguments.trials):
                pair = rng.choice(groups[rng.integers(len(groups))], 2, replace=False).tolist()
                outcomes.append(trial(cases, regions.region_of, pair, change, clue, rng))
            found, false = np.mean(outcomes, axis=0)
            rows.append([change, clue, f"{found:.0%}", f"{false:.0%}"])
    table(["Change", "Clue", "Found", "Falsely flagged"], rows)


if __name__ == "__main__":
    main()
