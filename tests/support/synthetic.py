"""Case series from the thesis's model, written out by hand in counts and solved by SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.model.prior import Prior
from malariafit.read.place import Place, Series, day_number

RATES = {
    "biting_rate": 0.4,
    "p_to_human": 0.0655,
    "p_to_mosquito": 0.42,
    "disease_death": 2.7e-6,
    "human_death": 1 / (64 * 365),
    "human_incubation": 1 / 14,
    "recovery": 1 / 7,
    "immunity_loss": 1 / 90,
    "mosquito_death": 0.04,
    "mosquito_incubation": 1 / 11,
}


def series(first, values, unit="Y"):
    edges = (np.datetime64(first, unit) + np.arange(len(values) + 1)).astype("datetime64[D]")
    return Series(edges[:-1], edges[1:] - 1, np.array(values, dtype=float))


def simulate(r0_at, periods, unit="Y", people=3e6, growth=0.03 / 365.25):
    """True cases and mean prevalence in each period from 2000. `r0_at` takes years since then."""
    a, b, c, delta, mu, rho, nu, gamma, theta, rho_v = RATES.values()
    cycle = a * a * b * c * rho * rho_v / ((rho + mu) * (nu + mu + delta) * (rho_v + theta) * theta)

    def rates(day, y):
        s, e, i, r, u, v, w = y[:7]
        n, years = s + e + i + r, day / 365.25
        density = r0_at(years % 1 if day < 0 and unit != "Y" else max(years, 0)) ** 2 / cycle
        bitten, biting = a * b * w * s / n, a * c * i * u / n
        return [
            (growth + mu) * n + delta * i + gamma * r - mu * s - bitten,
            bitten - (rho + mu) * e,
            rho * e - (nu + mu + delta) * i,
            nu * i - (gamma + mu) * r,
            (theta + growth) * density * n - biting - theta * u,
            biting - (rho_v + theta) * v,
            rho_v * v - theta * w,
            rho * e,
            i / n,
        ]

    frame = series("2000", np.zeros(periods), unit)
    edges = np.append(day_number(frame.start), day_number(frame.end[-1]) + 1)
    edges -= edges[0]
    run_in = 30 * 365.25
    start = people * np.exp(-growth * run_in) * np.array([0.9, 0.02, 0.01, 0.07, 3, 0.1, 0.1, 0, 0])
    path = solve_ivp(rates, (-run_in, edges[-1]), start, "LSODA", edges, rtol=1e-10, atol=1e-9).y
    population = people * np.exp(growth * (np.arange(round(edges[-1] / 365)) + 0.5) * 365.25)
    return np.diff(path[7]), np.diff(path[8]) / np.diff(edges), population.round()


def place_of(cases, population, unit="Y", name="Testland", **more):
    return Place(name, "testland", series("2000", cases, unit), series("2000", population), **more)


def simulated_place(r0_at, periods=12, unit="Y", reporting=0.3, scatter=0.01, seed=1, **more):
    cases, _, population = simulate(r0_at, periods, unit)
    rng = np.random.default_rng(seed)
    counts = rng.poisson(reporting * cases.clip(0) * rng.gamma(scatter**-2, scatter**2, periods))
    return place_of(counts, population, unit, **more)


def problem_of(place, fixed=None, model="seirs_sei", **more):
    priors = {name: Prior(value=value) for name, value in (fixed or {}).items()}
    return Problem(place, load_model(model), priors=priors, **more)
