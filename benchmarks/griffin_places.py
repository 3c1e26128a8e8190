"""`griffin`'s convergence and time on real places: python -m benchmarks.griffin_places FOLDER

FOLDER is as for districts.py, with the files named below too. Set OPENBLAS_NUM_THREADS=1.
"""

import argparse
import resource
from pathlib import Path

import numpy as np

from benchmarks.districts import GHANA, UGANDA, timed
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_griffin
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings

BY_AGE = UGANDA | {"cases": "uganda/cases_by_age.csv"}
SURVEYED = GHANA | {
    "tests": {"path": "ghana_dhims_monthly_2015_2024.csv", "value": "susp"},
    "surveys": "ghana_north_surveys.csv",
}
REGIONS = ["Northern", "Upper East", "Upper West"]


def main(folder: Path, districts: int, seed: int) -> None:
    accra = ingest(DataSettings(), None, Path(__file__).parents[1]).places
    ghana = ingest(DataSettings.model_validate(SURVEYED), REGIONS, folder).places
    uganda = ingest(DataSettings.model_validate(BY_AGE), None, folder).places
    chosen = np.random.default_rng(seed).permutation(len(uganda))[:districts]
    print("| Fit | Converged | Steps | CPU seconds |")
    for place in (*accra, *ghana, *(uganda[n] for n in chosen)):
        timed(Problem(place, load_griffin()), place.name)
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--districts", type=int, default=10)
    parser.add_argument("--seed", type=int, default=2026, help="of the sample of districts")
    main(**vars(parser.parse_args()))
