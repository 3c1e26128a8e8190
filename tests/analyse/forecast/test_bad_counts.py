"""One bad count leaves the trend and the forecast alone, and an epidemic moves both."""

from functools import cache

import numpy as np
import pytest
from forecast_places import place, seasonal, series

from malariafit.analyse.forecast.backtest import backtest
from malariafit.analyse.forecast.ensemble import forecast_fit
from malariafit.analyse.forecast.scores import MEDIAN
from malariafit.fit.fitting import fit_problem
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.read.places.screening import screen

MODEL = load_model("seirs_sei")


def problem_with(rows, factor):
    values = seasonal(60)
    values[list(rows)] *= factor
    # A reader ends the series at its last count.
    values = values[: np.flatnonzero(np.isfinite(values))[-1] + 1]
    return Problem(screen(place(values.round())), MODEL)


@cache
def trend_and_forecast(rows, factor):
    fit = fit_problem(problem_with(rows, factor))
    assert fit.convergence.converged
    return np.median(fit.quantities["reported_change"]), forecast_fit(fit, 12).year_total[MEDIAN]


@pytest.mark.parametrize(("row", "factor"), [(58, 25), (59, 0.05)])
def test_a_slip_or_a_short_last_month_counts_as_blank(row, factor):
    (trend, total), (blank_trend, blank_total) = (
        trend_and_forecast((row,), f) for f in (factor, np.nan)
    )
    assert trend == pytest.approx(blank_trend, abs=0.03)
    assert total == pytest.approx(blank_total, rel=0.1)


def test_five_months_at_three_times_normal_move_both():
    trend, total = trend_and_forecast(range(55, 60), 3)
    usual_trend, usual_total = trend_and_forecast((58,), np.nan)
    assert trend > usual_trend + 0.1 and total > 1.5 * usual_total


def test_a_backtest_scores_counts_at_full_completeness():
    share = np.r_[np.ones(30), np.full(12, 0.5)]
    halved = place(seasonal(42) * share, completeness=series(share))
    tested = backtest(Problem(halved, MODEL), 1, 2, 1)
    assert (tested.observed[:, 0] == seasonal(42)[tested.origins + 1]).all()
    assert tested.quantiles["statistical"][..., MEDIAN] == pytest.approx(tested.observed, rel=0.3)


def test_a_backtest_neither_scores_a_slip_nor_forecasts_from_it():
    slipped, blank = (backtest(problem_with((50,), factor), 3, 96, 1) for factor in (25, np.nan))
    assert 50 in slipped.origins and np.nanmax(slipped.observed) == np.nanmax(blank.observed)
    for name in slipped.quantiles:
        assert slipped.score(name).wis == pytest.approx(blank.score(name).wis, rel=0.1)
