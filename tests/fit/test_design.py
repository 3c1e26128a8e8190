"""What the trend's prior means, and how long a year is."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import place_of, problem_of

from malariafit.analyse.forecast.transmission import future_drift
from malariafit.fit.settings import FitSettings


@pytest.mark.parametrize("knot_years", [0.25, 0.5, 1, 3])
def test_trend_sd_is_a_years_change_in_the_fit_and_in_the_forecast(knot_years):
    place = place_of(np.ones(144), np.full(12, 1e6), "M")
    settings, rng = FitSettings(knot_years=knot_years), np.random.default_rng(1)
    problem = problem_of(place, {"trend_sd": 0.2}, settings=settings, horizon=120)
    unknowns, design = problem.unknowns, problem.design
    points = unknowns.from_scores(rng.normal(size=(len(unknowns), 4000)))
    fitted = (design.trend @ points[unknowns.knots])[design.bounds[:145]]
    assert (fitted[12:] - fitted[:-12]).std() == pytest.approx(0.2, rel=0.03)
    ahead = future_drift(problem, points, rng)[design.bounds[-13::12]]
    assert np.diff(ahead, axis=0).std() == pytest.approx(0.2, rel=0.04)


def test_a_year_of_weeks_is_365_and_a_quarter_days():
    days = np.datetime64("2000-01-03") + 7 * np.arange(161)
    place = place_of(np.ones(160), [1000.0])
    place = replace(place, cases=replace(place.cases, start=days[:-1], end=days[1:] - 1))
    design = problem_of(place).design
    # A case a day for each person, in the week that lies partly in the last year and no other.
    flow = np.zeros((len(design.grid.growth), 1))
    flow[-53] = 7 * 1000
    assert design.per_person_year(flow, design.closes[-1]) == pytest.approx(1.25)
