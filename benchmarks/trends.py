"""How often a fit claims a trend, when errors last: python -m benchmarks.trends

Places of 60 months are simulated apart from the fit's own likelihood, with log errors that follow a
first-order autoregression. Set OPENBLAS_NUM_THREADS=1, as the workflow's jobs have it.
"""

import argparse

import numpy as np

from benchmarks.invented import series
from malariafit.arrays import Array
from malariafit.fit.fitting import fit_problem, random_stream
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import find_model
from malariafit.model.prior import Prior
from malariafit.read.place import Place
from malariafit.read.places.screening import screen

MONTHS, PEOPLE = 60, 250_000
# Each place draws its own from these ranges, which are about those of Uganda's districts.
YEARLY_RATE, LOG_ERROR, LOG_SEASON = (0.03, 0.3), (0.15, 0.35), (0.1, 0.6)


def simulated_place(change: float, correlation: float, rng: np.random.Generator) -> Place:
    """Cases per person change by the share `change` a year."""
    years = (np.arange(MONTHS) + 0.5) / 12
    errors = rng.normal(size=MONTHS)
    for month in range(1, MONTHS):
        new = np.sqrt(1 - correlation**2) * errors[month]
        errors[month] = correlation * errors[month - 1] + new
    season = rng.uniform(*LOG_SEASON) * np.sin(2 * np.pi * (years + rng.random()))
    rate = rng.uniform(*YEARLY_RATE) * (1 + change) ** years
    mean = PEOPLE * rate / 12 * np.exp(season + rng.uniform(*LOG_ERROR) * errors)
    cases = series("2020-01", rng.poisson(mean))
    return screen(Place("Invented", "invented", cases, series("2020", [PEOPLE] * 5)))


def intervals(
    model: str, count: int, change: float, correlation: float, independent: bool = False
) -> Array:
    """[place, 2]: the 95% interval of `reported_change`. A fit can assume `independent` errors."""
    priors = {"scatter_correlation": Prior(value=0)} if independent else {}
    bounds = []
    converged = 0
    for number in range(count):
        rng = random_stream(1, "trends", f"{change} {correlation} {number}")
        place = simulated_place(change, correlation, rng)
        fit = fit_problem(Problem(place, find_model(model), priors=priors), seed=number)
        converged += fit.convergence.converged
        bounds.append(np.quantile(fit.quantities["reported_change"], [0.025, 0.975]))
    print(f"({converged} of {count} fits converged.)")
    return np.array(bounds)


def main(model: str, places: int) -> None:
    lower, upper = intervals(model, places, change=0, correlation=0.7).T
    claims = np.sum((lower > 0) | (upper < 0))
    print(f"Steady places that claim a trend: {claims} of {places}.", flush=True)

    lower, upper = intervals(model, places // 3, change=-0.3, correlation=0.7).T
    held = np.sum((lower < -0.3) & (upper > -0.3))
    print(f"A fall of 30% a year is found in {np.sum(upper < 0)} of {len(upper)},", end=" ")
    print(f"and is inside the interval in {held}.", flush=True)

    fitted, fixed = (
        np.ptp(intervals(model, places // 5, 0, 0, independent), axis=1)
        for independent in (False, True)
    )
    ratios = fitted / fixed
    print(f"With independent errors, the interval is {np.median(ratios):.2f} times as wide", end="")
    print(f" as if that were known, and at most {ratios.max():.2f}, in {len(ratios)} places.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="seirs_sei")
    parser.add_argument("--places", type=int, default=100)
    main(**vars(parser.parse_args()))
