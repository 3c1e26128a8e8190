"""What each package would truly avert in an invented country.

Each district's true model is run through its past, with the campaigns that truly reached people,
and on through the plan. No fit has a part in it, and children with drugs or a vaccine are followed
apart.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from malariafit.analyse.allocation.options import Options
from malariafit.analyse.allocation.purchases import Purchase, not_renewed, with_rounds
from malariafit.analyse.burden.harm import AGES
from malariafit.analyse.burden.prognosis import Prognosis
from malariafit.analyse.scenarios.deployments import PlanCalendar, deployment_of
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.config import Plan
from malariafit.example import records, setting
from malariafit.example.country import InventedCountry
from malariafit.fit.fitting import random_stream
from malariafit.model.control import COARSE_STRIDE, LOCAL
from malariafit.read.place import Place
from malariafit.steps.data import campaigns_of
from malariafit.steps.jobs import slugs
from malariafit.steps.paths import place_data

# The first has every effect at its median, as the country's data do. The others have effects that
# are drawn from the errors that the model allows.
TRUTHS = 16


def true_gains(country: InventedCountry, plan: Plan, options: Options, seed: int) -> np.ndarray:
    """[place, package, truth]: DALYs averted, by the packages that a place may get."""
    gains = np.zeros((*options.allowed.shape, TRUTHS))
    rows = [place.name for place in options.places]
    for slug in slugs():
        place = Place.load(place_data(slug))
        control = ControlInPlace(place, campaigns_of(plan, slug), plan.config.planning)
        row = rows.index(place.name)
        allowed = np.flatnonzero(options.allowed[row])
        dalys = _dalys(country, control, [(), *(options.packages[n] for n in allowed)], seed)
        gains[row, allowed] = dalys[0] - dalys[1:]
    return gains


def _dalys(
    country: InventedCountry, control: ControlInPlace, packages: list, seed: int
) -> np.ndarray:
    name = control.place.name
    district = country.districts[name]

    @cache
    def scores(error: str) -> np.ndarray:
        whose = name if error.startswith(LOCAL) else ""
        return np.append(0, random_stream(seed, whose, error).normal(size=TRUTHS - 1))

    # The outlook holds every district of the country, and picks its members' scores out of these.
    outlook = district.outlook.take(np.zeros(TRUTHS, int))
    people = outlook.people.divided(outlook.members, parts=1)
    outlook = replace(outlook, people=people, members=np.arange(TRUTHS), all_scores=scores)
    prognosis = Prognosis.drawn(lambda _: np.zeros(TRUTHS))

    last_year = np.repeat(district.episodes[-12:], 2)
    calendar = PlanCalendar(control.first_day, last_year / last_year.sum())
    years = setting.YEARS + control.planning.years
    middles = (np.arange(12 * years) + 0.5) / 12
    person_years = records.people(name, middles) / 12 * (middles > setting.YEARS)
    dalys = []
    for package in packages:
        deployments = not_renewed(district.measures, control.planning.measures)
        for offered in package:
            purchase = Purchase.of(offered, control, calendar)
            measure = purchase.measure
            if measure.intervention in ("bed_nets", "indoor_spraying"):
                later = replace(purchase, times=purchase.times + setting.YEARS)
                deployments = with_rounds(deployments, later.rounds(), measure.intervention)
            else:
                added = deployment_of(measure, np.array(measure.coverage), calendar)
                deployments = [*deployments, replace(added, start=added.start + setting.YEARS)]
        run = outlook.run(deployments, years, list(AGES.values()), COARSE_STRIDE)
        dalys.append(prognosis.harm(run.illness, person_years[:, None]).at_all_ages["dalys"])
    return np.array(dalys)
