"""How young a place's population is."""

import numpy as np

from malariafit.ages import partition
from malariafit.read.place import YEAR_DAYS, Place

LIFESPAN_YEARS = 65.0
# Growth outside this range, a year, comes from migration, which says little about ages.
NATURAL_GROWTH = 1e-6, 0.04


def share_under_15(place: Place, growth: float) -> float:
    """From the place's age table, or else from its `growth` a day.

    Where everybody lives L years and births grow at the rate g, that share is
    (1 - exp(-15 g)) / (1 - exp(-L g)): 23% with no growth, and 42% at 3% a year.
    """
    if place.people_by_age:
        bands = partition(place.people_by_age)
        edges = np.array([lower for lower, _ in bands.values()])[1:]
        younger = np.cumsum([place.people_by_age[label] for label in bands])[:-1]
        # Between edges, and beyond them, ages are taken to be exponential.
        return float(-np.expm1(15 * np.interp(15, edges, np.log1p(-younger) / edges)))
    yearly = np.clip(growth * YEAR_DAYS, *NATURAL_GROWTH)
    return float(np.expm1(-15 * yearly) / np.expm1(-LIFESPAN_YEARS * yearly))
