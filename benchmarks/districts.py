"""Convergence and time on real monthly data: python -m benchmarks.districts FOLDER

FOLDER holds the files named below. Their owners state no licence, so they are not in this project.
Set OPENBLAS_NUM_THREADS=1, as the workflow's jobs have it.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from malariafit.config import plan_from
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.fit.problem import Problem
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings
from malariafit.yamlfile import Document

UGANDA = {"cases": "uganda/cases.csv", "population": "uganda/population.csv"}
GHANA = {
    "cases": {"path": "ghana_dhims_monthly_2015_2024.csv", "value": "pos"},
    "population": "ghana_census_regions.csv",
}


def timed(problem: Problem, label: str) -> tuple[Fit, float]:
    """Least squares and MCMC with the default settings, once the solver is compiled."""
    problem.dynamics.warm_up()
    start = time.process_time()
    fit = fit_problem(problem)
    took = time.process_time() - start
    run = fit.convergence
    print(
        f"| {label} | {'yes' if run.converged else 'no'} | {run.total_steps:,} | {took:.1f} |",
        flush=True,
    )
    return fit, took


def main(folder: Path, count: int, seed: int) -> None:
    plan = plan_from(Document(Path("defaults"), {}))
    places = ingest(DataSettings.model_validate(UGANDA), None, folder).places
    chosen = np.random.default_rng(seed).permutation(len(places))[:count]
    primary = plan.models[plan.primary.model]
    print("| Fit | Converged | Steps | CPU seconds |")
    runs = [timed(Problem(places[n], primary), places[n].name) for n in chosen]
    seconds = [took for _, took in runs]
    print(f"{sum(fit.convergence.converged for fit, _ in runs)} of {len(chosen)} converged.")
    print(f"The median is {np.median(seconds):.1f} s, and the most {max(seconds):.1f}.")
    (region,) = ingest(DataSettings.model_validate(GHANA), ["Upper East"], folder).places
    times = [
        timed(Problem(region, plan.models[m], trend), f"{m}, {trend}")[1]
        for m, trend in plan.fits
        if not plan.models[m].costly
    ]
    print(f"On Upper East the slowest takes {max(times) / times[0]:.1f} times the primary's time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--districts", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1, help="of the sample of districts")
    given = parser.parse_args()
    main(given.folder, given.districts, given.seed)
