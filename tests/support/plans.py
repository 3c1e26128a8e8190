"""Options for a national plan, made up with no model behind them."""

import numpy as np

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.national import national_plan
from malariafit.analyse.allocation.options import Options, PlaceOptions
from malariafit.analyse.allocation.packages import all_packages
from malariafit.analyse.allocation.terms import PlaceTerms
from malariafit.analyse.scenarios.settings import PlanningSettings

DRAWS = 8
FEW_MEASURES = [
    {"name": "PBO nets", "intervention": "bed_nets", "product": "pbo", "coverage": 0.8},
    {"name": "chemoprevention", "intervention": "preventive_treatment", "coverage": 0.8},
    {"name": "vaccine", "intervention": "vaccination", "coverage": 0.7},
]


def place_options(settings, rng, prevalence=0.2):
    """Each measure leaves a share of the burden, and needs its own number of each commodity."""
    people = rng.uniform(1e4, 1e5)
    left = {each.name: rng.uniform(0.4, 1.05, DRAWS) for each in settings.measures}
    needed = {each.name: people * rng.uniform(0.3, 1.5) for each in settings.measures}
    packages = all_packages(settings.measures)
    cases = people * rng.lognormal() * np.ones((len(packages), DRAWS))
    quantities = np.zeros((len(packages), len(COMMODITIES)))
    for n, package in enumerate(packages):
        for each in package:
            cases[n] *= left[each.name]
            quantities[n, [list(COMMODITIES).index(name) for name in each.commodities]] = needed[
                each.name
            ]
    deaths = rng.uniform(0.001, 0.004) * cases
    burden = {"cases": cases, "deaths": deaths, "dalys": 60 * deaths + cases / 1000}
    return PlaceOptions(burden, quantities, prevalence)


def options_of(places=4, seed=0, **settings):
    """`places` are their terms, or else their number."""
    rng = np.random.default_rng(seed)
    if isinstance(places, int):
        places = [
            PlaceTerms(f"P{n}", rate=rng.uniform(0, 500), seasonal=n % 2 == 0)
            for n in range(places)
        ]
    planning = PlanningSettings(**{"measures": FEW_MEASURES} | settings)
    return Options.of([(terms, place_options(planning, rng)) for terms in places], planning)


def plan_of(options, budget):
    return national_plan(options, budget, nets_error=np.arange(DRAWS))
