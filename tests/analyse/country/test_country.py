"""Standings, alerts and totals, each against an answer known beforehand."""

from dataclasses import replace

import numpy as np
import pytest
from forecast_places import place, series
from overviews import overview_of
from scipy import stats

from malariafit.analyse.country import national
from malariafit.analyse.country.alerts import judge, watch, who_threshold
from malariafit.analyse.country.settings import StrataSettings
from malariafit.analyse.country.standing import standing
from malariafit.analyse.forecast.scores import LEVELS, MEDIAN
from malariafit.analyse.forecast.statistical import Structural
from malariafit.read.places.screening import screen, screen_together


def months(count=48, seed=1):
    noise = np.random.default_rng(seed).normal(0, 0.1, count)
    return np.round(2000 * np.exp(0.7 * np.sin(np.pi * np.arange(count) / 6) + noise))


@pytest.mark.parametrize(
    ("last_two", "kind", "reason", "row"),
    [
        ((1, 1), "", "", 47),
        ((3, 3), "epidemic", "high", 47),
        ((1, 2.2), "epidemic", "high", 47),
        ((2.2, 0.05), "epidemic", "high", 46),
        ((25, 1), "check_data", "high", 46),
        ((1, 25), "epidemic", "high", 47),
        ((25, 0.05), "epidemic", "high", 46),
        ((1, 0.05), "check_data", "incomplete", 47),
    ],
)
def test_an_epidemic_is_told_from_a_count_to_check(last_two, kind, reason, row):
    values = months()
    values[-2:] = np.round(values[-2:] * last_two)
    alert = judge(screen(place(values)), np.random.default_rng(1))
    assert (alert.kind, alert.reason, alert.row, alert.count) == (kind, reason, row, values[row])


def test_a_handful_of_cases_is_no_epidemic_and_a_cluster_after_none_is():
    found = [judge(place([0] * 40 + [n]), np.random.default_rng(1)).kind for n in (3, 15)]
    assert found == ["", "epidemic"]


def test_the_replay_counts_past_alerts():
    calm, struck = months(), months()
    struck[38:42] *= 3
    quiet, loud = (watch(place(v), 12, np.random.default_rng(1)) for v in (calm, struck))
    assert (quiet.replayed, quiet.raised) == (12, 0)
    # The alert stands for the four months, and for one more whose reports might be late.
    assert (loud.raised, loud.who_raised) == (5, 4)


def test_whos_threshold_is_the_mean_and_two_deviations_of_five_years():
    values = np.ones(84)
    values[11::12] = [900, 10, 20, np.nan, 30, 40, 500]
    assert who_threshold(series(values), 83) == pytest.approx(25 + 2 * np.sqrt(500 / 3))
    assert np.isnan(who_threshold(series(values), 24))


def test_an_incomplete_month_is_neither_a_fall_nor_a_lower_rate():
    values = np.tile(months(12), 4)
    whole = standing(place(values))
    values[-1] = 5
    short = standing(screen(place(values)))
    assert short.crude.change == 0 == short.crude.direction and short.cases == values[-12:-1].sum()
    assert short.incidence.crude == pytest.approx(whole.incidence.crude, rel=0.03)
    assert whole.incidence.crude == pytest.approx(1000 * whole.cases / whole.people)


@pytest.mark.parametrize(
    ("rate", "stratum"),
    [
        (0, "no cases"),
        (99, "very low"),
        (100, "low"),
        (250, "moderate"),
        (450, "high"),
        (np.nan, ""),
    ],
)
def test_strata(rate, stratum):
    assert StrataSettings().stratum(rate) == stratum


@pytest.mark.parametrize("rho", [0, 0.5, 1])
def test_a_total_has_the_spread_of_a_sum_of_correlated_normals(rho):
    own = stats.norm(10_000, 300).ppf(LEVELS)
    expected = stats.norm(200_000, 300 * np.sqrt(20 + 20 * 19 * rho))
    found = national.total([own] * 20, rho, np.random.default_rng(1))
    assert (found - 200_000) / expected.std() == pytest.approx(stats.norm.ppf(LEVELS), abs=0.15)


@pytest.mark.parametrize("rho", [0.1, 0.7])
def test_the_correlation_between_places_is_recovered(rho):
    rng = np.random.default_rng(2)
    logs = np.sqrt(rho) * rng.normal(size=500) + np.sqrt(1 - rho) * rng.normal(size=(30, 500))
    assert national.correlation(5000 * np.exp(0.2 * logs), 1) == pytest.approx(rho, abs=0.05)


def test_places_out_of_step_are_brought_to_the_same_year():
    lengths = {"a": 48, "b": 48, "c": 48, "late": 47, "early": 49, "gone": 20}
    places = [replace(place(months(n)), name=name) for name, n in lengths.items()]
    places.append(replace(place([9000] * 4, "Y"), name="yearly"))
    found = overview_of(places)
    assert found.forecast.names == ("a", "b", "c", "late", "early")
    assert [e.place.name for e in found.entries if e.watch.alert.reason == "missing"] == [
        "late",
        "gone",
    ]
    assert len(found.entries[4].place.cases) == 49 > len(found.periods)
    assert found.forecast.expected.year_total[MEDIAN] == pytest.approx(
        5 * months()[-12:].sum(), rel=0.1
    )


def test_many_candidates_bear_weight_and_the_mode_is_the_best():
    whole, rng = series(months(108)), np.random.default_rng(1)
    model = Structural.of(whole.select(slice(96)), whole.select(slice(96, None)))
    weights, _ = model.candidates(rng)
    assert 1 / (weights**2).sum() > 10
    mode, _ = model.mode()
    steps = (*np.eye(7) / 2, *-np.eye(7) / 2)
    around = [model.conditioned(mode + step).log_posterior for step in steps]
    assert model.conditioned(mode).log_posterior > max(around)


def test_no_report_is_not_no_cases_and_half_a_season_has_no_rate():
    assert np.isnan(standing(place([900, 800, np.nan], "Y")).cases)
    assert np.isnan(standing(place(months(8))).incidence.crude)


def test_a_blank_or_an_early_report_does_not_upset_the_check_of_the_last_month():
    def doubted(share, odd_one):
        places = [place(months(seed=n) * np.r_[np.ones(47), share]) for n in range(12)]
        return sum(bool(each.discounts) for each in screen_together([*places, place(odd_one)]))

    assert doubted(1, [*months(47), np.nan]) == 0
    assert doubted(0.6, months(49)) == 12
