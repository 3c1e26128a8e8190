"""Adjusted incidence against figures worked by hand, and the strata and seasons that go with it."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from forecast_places import place, series
from overviews import overview_of
from pydantic import ValidationError

from malariafit.analyse.country.incidence import yearly_incidence
from malariafit.analyse.country.seasons import Seasonality, seasonality, smc_eligible
from malariafit.analyse.country.settings import SeasonSettings, StrataSettings
from malariafit.read.places.care_seeking import CareSeeking
from malariafit.read.places.geography import Geography
from malariafit.report.assets import Assets
from malariafit.report.country.strata import strata_section

CARE = CareSeeking(public=0.5, private=0.2, none=0.3)
NAN = np.nan
# August to November hold 400 of 560 cases, or 71%. No three months hold 60%.
SAHEL = np.array([20] * 7 + [100] * 4 + [20])


def quarters(cases=(100, 200, 300, 400), completeness=None, **counts):
    made = replace(place(cases, "Q"), population=series([10_000], "Y"))
    made = made.with_counts({name: series(values, "Q") for name, values in counts.items()})
    return replace(made, completeness=completeness and series(completeness, "Q"))


def test_n1_to_n3_are_worked_out_by_period():
    # Positivity is 1/4, 1/2, 3/4 and 1/2, of 200, 100, 0 and 40 presumed cases.
    # So N1 is 150 + 250 + 300 + 420, and N2 is 150 + 500 + 375 + 420.
    made = quarters(
        tests=[400, 400, 400, 800], suspected=[600, 500, 350, 840], completeness=[1, 0.5, 0.8, 1]
    )
    assert astuple(yearly_incidence(made, CARE)[2000]) == pytest.approx((100, 112, 144.5, 289))


@pytest.mark.parametrize(
    ("counts", "n1"),
    [
        ({}, 100),
        ({"presumed": [80] * 4}, 100),
        ({"tests": [400] * 4, "presumed": [80] * 4, "suspected": [9000] * 4}, 120),
        ({"tests": [400] * 4, "presumed": [80, NAN, NAN, NAN]}, 102),
        ({"tests": [50] * 4, "presumed": [10] * 4}, 104),  # a positivity cannot pass 1
        ({"cases": [0, 200, 300, 400], "tests": [0, 600, 600, 600], "suspected": [600] * 4}, 120),
    ],
)
def test_n1_uses_what_there_is_and_the_later_steps_repeat_it(counts, n1):
    rates = yearly_incidence(quarters(**counts), None)[2000]
    assert (rates.n1, rates.n2, rates.n3) == pytest.approx((n1, n1, n1))


def test_a_year_that_the_series_does_not_span_has_no_rate():
    assert list(yearly_incidence(place([100] * 30), None)) == [2000, 2001]


def test_the_strata_follow_the_chosen_level_and_the_page_names_the_steps_without_data(tmp_path):
    places = [quarters()]
    geography = Geography(care_seeking={"Test place": CARE})
    assert overview_of(places, geography).entries[0].stratum == "low"
    found = overview_of(places, geography, strata=StrataSettings(level="N3", moderate=150))
    assert found.entries[0].stratum == "moderate"
    n1, n2, n3 = strata_section(found, None, Assets(tmp_path)).blocks[1].items
    assert "repeats the crude rate" in n1 and "repeats N1" in n2 and "repeats" not in n3


def test_thresholds_out_of_order_are_refused():
    with pytest.raises(ValidationError, match="should rise in that order"):
        StrataSettings(low=300)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (np.tile(SAHEL, 3), Seasonality(start=8, months=4)),
        (np.tile(np.roll(SAHEL, 3), 4), Seasonality(start=11, months=4)),
        (np.where(np.arange(48) % 12 == 2, NAN, np.tile(SAHEL, 4)), Seasonality(8, 4)),
        (np.tile([20] * 5 + [300] * 3 + [20] * 4, 3), Seasonality(start=6, months=3)),
        (np.tile([20] * 6 + [40] * 6, 3), Seasonality()),
        (np.r_[[20] * 12, SAHEL, [20] * 12], Seasonality()),  # one epidemic
        (np.round(1e5 * 0.9 ** np.arange(48) + 500), Seasonality()),  # a steep fall
        (np.tile(SAHEL, 3)[:35], None),
        (np.tile(SAHEL // 100, 3), None),
    ],
)
def test_seasons(values, expected):
    assert seasonality(place(values), SeasonSettings()) == expected


def test_weeks_give_the_same_season_and_missing_reports_give_none():
    weeks = series(np.zeros(160), "W")
    by_week = SAHEL[weeks.middle.astype("M8[D]").astype("M8[M]").astype(int) % 12]
    assert seasonality(place(by_week, "W"), SeasonSettings()) == Seasonality(8, 4)
    share = np.tile(SAHEL, 3) / 100
    patchy = place(100 * share, completeness=series(share))
    assert seasonality(patchy, SeasonSettings()) == Seasonality()


@pytest.mark.parametrize(
    ("season", "rate", "eligible"),
    [
        (Seasonality(8, 4), 300, True),
        (Seasonality(8, 4), 2, False),
        (Seasonality(8, 4), NAN, None),
        (Seasonality(), 300, False),
        (None, 300, None),
    ],
)
def test_chemoprevention_needs_a_season_and_enough_malaria(season, rate, eligible):
    assert smc_eligible(season, rate, SeasonSettings()) is eligible
