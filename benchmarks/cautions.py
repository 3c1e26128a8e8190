"""How many of Uganda's districts get a caution from `griffin`: python -m benchmarks.cautions FOLDER

FOLDER is as for griffin_places.py. Set OPENBLAS_NUM_THREADS=1.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.districts import timed
from benchmarks.griffin_places import BY_AGE
from malariafit.analyse.assessment import assess
from malariafit.fit.problem import Problem
from malariafit.fit.settings import McmcSettings
from malariafit.model.catalogue import load_griffin
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings
from malariafit.report.fit.cautions import cautions


def main(folder: Path, districts: int, seed: int, named: list[str] | None) -> None:
    places = ingest(DataSettings.model_validate(BY_AGE), named, folder).places
    chosen = np.random.default_rng(seed).permutation(len(places))[:districts]
    converged = cautioned = 0
    for place in (places[n] for n in chosen):
        fit, _ = timed(Problem(place, load_griffin()), place.name)
        assessment = assess(fit, McmcSettings())
        reasons = cautions(assessment)
        print(f"  At most {assessment.course.peak_bites:.0f} bites a year.", *reasons, flush=True)
        converged += fit.convergence.converged
        cautioned += bool(reasons)
    print(f"Of {len(chosen)} districts, {converged} converged and {cautioned} have a caution.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--districts", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2026, help="of the sample of districts")
    parser.add_argument("--named", nargs="+", help="districts to fit, in place of a sample")
    main(**vars(parser.parse_args()))
