"""Fits of series with few periods, or with reports missing."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import place_of, series

from malariafit.analyse.assessment import assess
from malariafit.analyse.records import band
from malariafit.fit.fitting import fit_problem
from malariafit.fit.least_squares import least_squares
from malariafit.fit.predictions import quantities_at
from malariafit.fit.problem import Problem
from malariafit.fit.settings import McmcSettings
from malariafit.model.catalogue import find_model
from malariafit.report.place.direction import direction


@pytest.mark.parametrize(("unit", "periods"), [("Y", 1), ("Y", 3), ("M", 1)])
def test_a_short_series_gives_its_level_and_no_trend(unit, periods):
    counts = [12_000 if unit == "Y" else 1000] * periods
    fit = fit_problem(Problem(place_of(counts, [1e5], unit), find_model("sirs_si")))
    reported = fit.quantities["incidence_last"] * fit.quantities["reporting_last"]
    median, lower, upper = band(reported)
    assert fit.convergence.converged and median == pytest.approx(0.12, rel=0.05)
    assert upper > 1.1 * lower and "reported_change" not in fit.quantities
    if periods == 1:
        assert "too short" in direction([assess(fit, McmcSettings())])


@pytest.mark.parametrize(
    ("model", "with_tests"),
    [("seirs_sei", False), ("seirs_sei", True), ("griffin", False), ("griffin", True)],
)
def test_a_fall_in_reports_received_is_no_fall_in_malaria(model, with_tests):
    received = np.linspace(1, 0.5, 48)
    counts = 1000 * received * np.random.default_rng(1).gamma(400, 1 / 400, 48)
    tests = series("2000", 3000 * received, "M") if with_tests else None
    crude = place_of(counts.round(), [1e5] * 4, "M", tests=tests)

    def changes(place):
        problem = Problem(place, find_model(model))
        point = least_squares(problem, np.random.default_rng(1), 1).point[:, None]
        quantities = quantities_at(problem, point)
        return quantities["reported_change"][0], quantities["incidence_change"][0]

    assert changes(crude)[0] < -0.14
    adjusted = replace(crude, completeness=series("2000", received, "M"))
    assert changes(adjusted) == pytest.approx((0, 0), abs=0.02)
