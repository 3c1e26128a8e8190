"""A seeded sample of Uganda's districts, as the files that a user would give to `init`."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.districts import UGANDA
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings

# The files end with December 2024, which is incomplete nearly everywhere.
THIS_MONTH, NEXT_MONTH = "2024-10", "2024-11"


def sampled_districts(folder: Path, count: int, seed: int) -> list[str]:
    """From those that can be fitted."""
    places = ingest(DataSettings.model_validate(UGANDA), None, folder).places
    names = sorted(place.name for place in places)
    return sorted(np.random.default_rng(seed).choice(names, count, replace=False).tolist())


def write_sample(folder: Path, districts: list[str], last_month: str, into: Path) -> list[str]:
    """Write their cases.csv and population.csv, and return the flags of `init` that name them."""
    into.mkdir(exist_ok=True)
    flags = []
    for key, name in UGANDA.items():
        rows = pd.read_csv(folder / name, dtype=str)
        rows = rows[rows["location"].isin(districts) & (rows["period"] <= last_month)]
        rows.to_csv(into / f"{key}.csv", index=False)
        flags += [f"--{key}", str(into / f"{key}.csv")]
    return flags
