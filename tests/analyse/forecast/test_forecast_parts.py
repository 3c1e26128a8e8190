"""Scores, members and origins, each against an answer known beforehand."""

from itertools import pairwise

import numpy as np
import pytest
from forecast_places import series
from scipy import stats

from malariafit.analyse.forecast.backtest import Backtest, choose_origins
from malariafit.analyse.forecast.baseline import naive_quantiles
from malariafit.analyse.forecast.ensemble import average
from malariafit.analyse.forecast.previous import check_previous
from malariafit.analyse.forecast.scores import (
    LEVELS,
    MEDIAN,
    covered,
    quantiles,
    weighted_interval_score,
)
from malariafit.analyse.forecast.statistical import statistical_paths


def test_wis_is_the_weighted_sum_of_interval_scores():
    predictive, observed = stats.gamma(3, scale=40), np.array([0.0, 30, 107, 200, 900])
    total = abs(observed - predictive.median()) / 2
    for alpha in (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9):
        low, high = predictive.interval(1 - alpha)
        miss = np.maximum(low - observed, 0) + np.maximum(observed - high, 0)
        total += alpha / 2 * (high - low + 2 / alpha * miss)
    assert weighted_interval_score(predictive.ppf(LEVELS), observed) == pytest.approx(total / 11.5)


def test_relative_wis_is_a_ratio_of_means_on_the_same_targets():
    # The WIS of a forecast with no spread is its absolute error.
    def points(values):
        return np.array(values, float)[..., None] * np.ones(23)

    made = {"baseline": points([[12, 120], [60, 7]]), "ensemble": points([[10, 105], [40, 7]])}
    made["transmission"] = points([[11, 110], [np.nan, np.nan]])
    tested = Backtest(np.arange(2), np.array([[10, 100], [50, np.nan]]), made, np.zeros((2, 23)))
    score = tested.score("ensemble")
    assert (score.wis, score.relative_wis, score.coverage_95) == pytest.approx((5, 15 / 32, 1 / 3))
    assert tested.score("ensemble", 2).relative_wis == pytest.approx(5 / 20)
    assert tested.score("transmission").relative_wis == pytest.approx(11 / 22)


def test_the_baseline_repeats_the_last_count_seen_at_that_time_of_year():
    values = 100.0 + np.arange(36)
    values[25] = np.nan
    median = naive_quantiles(series(values), 14, LEVELS)[:, MEDIAN]
    assert median.tolist() == [124, 113, *range(126, 136), 124, 113]


def test_the_baseline_is_calibrated_on_a_random_walk():
    walks = (300 + np.random.default_rng(1).normal(0, 5, (1500, 9)).cumsum(axis=1)) ** 2
    held = [covered(naive_quantiles(series(w[:6], "Y"), 3, LEVELS), w[6:]) for w in walks]
    assert np.mean(held, axis=0) == pytest.approx([0.95] * 3, abs=0.02)


def test_the_statistical_member_finds_a_known_season_and_its_noise():
    rng = np.random.default_rng(2)
    mean = 5000 * np.exp(np.sin(2 * np.pi * np.arange(108) / 12))
    values = np.round(mean * rng.lognormal(0, 0.1, 108))
    values[[5, 40, 41, 90]] = np.nan
    whole = series(values)
    past, future = whole.select(slice(96)), whole.select(slice(96, None))
    paths = statistical_paths(past, future, 2000, rng)
    assert quantiles(paths)[:, MEDIAN] == pytest.approx(mean[96:], rel=0.15)
    assert 0.09 < np.log(paths[0]).std() < 0.15


def test_averaging_keeps_the_first_members_dependence():
    rng = np.random.default_rng(3)
    roots = rng.multivariate_normal([100, 100], [[25, 20], [20, 25]], 4000).T
    mixed = np.sqrt(average([roots**2, rng.normal(200, 15, (2, 4000)) ** 2], rng))
    assert (mixed.mean(), mixed.std()) == pytest.approx((150, 10), rel=0.03)
    assert np.corrcoef(mixed)[0, 1] == pytest.approx(0.8, abs=0.03)


def test_capped_origins_cover_every_month():
    origins = choose_origins(series(np.ones(36 + 24 * 12)), 12, 24)
    assert np.bincount(origins % 12).tolist() == [2] * 12
    assert origins[0] < 48 and origins[-1] > 310


def test_a_new_month_replaces_at_most_one_origin_and_they_stay_spread():
    chosen = [choose_origins(series(np.ones(months)), 12, 8) for months in range(48, 130)]
    assert max(len(np.setdiff1d(now, before)) for before, now in pairwise(chosen)) == 1
    for months, origins in enumerate(chosen, 48):
        assert len(set(origins % 12)) == 8
        assert np.diff([35, *origins, months - 2]).max() <= (months - 36) / 3


def test_an_origin_has_a_count_and_something_to_score():
    values = [1, 1, 1, 1, 1, 1, np.nan, np.nan, 1, 1]
    assert choose_origins(series(values, "Y"), 2, 96).tolist() == [4, 8]


def test_new_counts_are_held_against_the_previous_forecast():
    rows = [
        {"reference_date": "2000-12-31", "horizon": str(n), "target_end_date": f"{2000 + n}-12-31"}
        | {"output_type_id": level, "value": value}
        for n in range(1, 5)
        for level, value in (("0.025", 10), (0.5, 20), (0.975, "30"))
    ]
    found = check_previous(rows, series([5, 30, np.nan, 31], "Y"))
    assert [(o.start, o.observed, o.lower, o.upper, o.inside) for o in found] == [
        ("2001-01-01", 30, 10, 30, True),
        ("2003-01-01", 31, 10, 30, False),
    ]
    assert check_previous(rows, series(np.ones(48))) == []
