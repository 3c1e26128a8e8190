"""Slips and late reports are discounted, epidemics are not, and the config overrules both."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from synthetic import place_of

from malariafit.errors import InputError
from malariafit.files import plain
from malariafit.read.place import Place
from malariafit.read.places.ingest import ingest
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.settings import DataSettings

PER_YEAR = {"M": 12, "Y": 1, "W": 52}


def counts(size, per_year=12, noise=0.12, seed=0, mean=2000):
    rng, season = np.random.default_rng(seed), np.sin(2 * np.pi * np.arange(size) / per_year)
    return rng.poisson(mean * np.exp(0.7 * season + rng.normal(0, noise, size))).astype(float)


def place(values, unit="M"):
    made = place_of(np.round(values), [1e6], "Y" if unit == "Y" else "M")
    if unit != "W":
        return made
    days = np.datetime64("2000-01-03") + 7 * np.arange(len(values) + 1)
    return replace(made, cases=replace(made.cases, start=days[:-1], end=days[1:] - 1))


def discounted(values, unit="M"):
    found = screen(place(values, unit))
    rows = np.flatnonzero(np.isnan(found.cases.value) & np.isfinite(values))
    return dict(zip(rows.tolist(), (each.reason for each in found.discounts), strict=True))


@pytest.mark.parametrize(("unit", "size"), [("M", 60), ("M", 14), ("W", 130), ("Y", 12), ("Y", 6)])
@pytest.mark.parametrize("factor", [25, 1 / 25, 0])
def test_a_slip_is_found_wherever_it_is(unit, size, factor):
    for row in {0, 1, size // 2, size - 2, size - 1}:
        values = counts(size, PER_YEAR[unit])
        values[row] *= factor
        reason = "high" if factor > 1 else "incomplete" if row == size - 1 else "low"
        assert discounted(values, unit) == {row: reason}


@pytest.mark.parametrize(
    ("unit", "factors", "expected"),
    [
        ("M", {59: 0.4}, {59: "incomplete"}),
        ("M", {58: 0.3, 59: 0.05}, {58: "incomplete", 59: "incomplete"}),
        ("M", {58: 25, 59: 0.2}, {58: "high", 59: "incomplete"}),
        ("M", {20: 25, 21: 25}, {20: "high", 21: "high"}),
        ("M", {20: 25, 22: 25}, {20: "high", 22: "high"}),
        ("M", dict.fromkeys((20, 21, 22), 0), dict.fromkeys((20, 21, 22), "low")),
        ("M", {19: np.nan, 20: 25}, {20: "high"}),
        ("W", {57: 0.3, 58: 0.2, 59: 0.1}, dict.fromkeys((57, 58, 59), "incomplete")),
        # Epidemics, at the end or over; a lasting fall; a bad year.
        ("M", dict.fromkeys(range(55, 60), 3), {}),
        ("M", dict.fromkeys(range(54, 59), 3), {}),
        ("M", dict.fromkeys(range(30, 33), 20), {}),
        ("M", {58: 8, 59: 8}, {}),
        ("M", {58: 4, 59: 16}, {}),
        ("M", {57: 3.5, 58: 12, 59: 42}, {}),
        ("M", {28: 4, 29: 16, 30: 70, 31: 16, 32: 4}, {}),
        ("M", {57: 3, 58: 3, 59: 75}, {59: "high"}),
        ("M", dict.fromkeys(range(56, 60), 0.2), {}),
        ("Y", {30: 4}, {}),
    ],
)
def test_runs_of_odd_counts(unit, factors, expected):
    values = counts(60, PER_YEAR[unit])
    values[list(factors)] *= list(factors.values())
    assert discounted(values, unit) == expected


@pytest.mark.parametrize(("noise", "mean"), [(0.05, 2000), (0.3, 2000), (0.6, 2000), (0.3, 3)])
def test_ordinary_series_seldom_lose_a_count(noise, mean):
    lost = [len(discounted(counts(60, 12, noise, seed, mean))) for seed in range(100)]
    assert np.mean(np.array(lost) > 0) <= 0.06


@pytest.mark.parametrize("unit", PER_YEAR)
def test_whatever_the_counts_screening_loses_none_of_what_was_reported(unit):
    rng = np.random.default_rng(1)
    for size in [*range(4, 30)] * 2:
        values = rng.choice([0, 1, 30, 1000, 1e6, np.nan], size, p=rng.dirichlet(np.ones(6)))
        values[[0, -1]] = 1000
        found = screen(place(values, unit))
        assert np.array_equal(found.reported.cases.value, values, equal_nan=True)
        assert screen(found).discounts == found.discounts


def test_deaths_and_tests_are_screened_and_everything_comes_back_from_json():
    whole = place(counts(48))
    tests = replace(whole.cases, value=counts(48, seed=1) * np.r_[np.ones(47), 0.05] // 1)
    found = screen(replace(whole, tests=tests))
    assert [(each.series, each.start) for each in found.discounts] == [("tests", "2003-12-01")]
    back = Place.from_json(plain(found))
    assert back.discounts == found.discounts and (back.reported.tests.value == tests.value).all()


@pytest.mark.parametrize(("share", "least", "most"), [(0.6, 24, 30), (1, 0, 2)])
def test_a_last_month_that_is_short_nearly_everywhere_is_seen_in_noisy_places(share, least, most):
    short = np.r_[np.ones(47), share]
    alone = [screen(place(counts(48, 12, 0.25, seed) * short)) for seed in range(30)]
    assert sum(bool(each.discounts) for each in alone) <= most / 2
    assert least <= sum(bool(each.discounts) for each in screen_together(alone)) <= most


@pytest.mark.parametrize(("size", "factors"), [(48, [3] * 5 + [1]), (20, [1]), (22, [1])])
def test_the_end_of_an_epidemic_or_of_a_first_season_is_no_common_shortfall(size, factors):
    factors = np.r_[np.ones(size - len(factors)), factors]
    alone = [screen(place(counts(size, seed=seed) * factors)) for seed in range(12)]
    assert [each.discounts for each in screen_together(alone)] == [each.discounts for each in alone]


def test_incomplete_cases_take_their_few_deaths_with_them():
    whole = place(counts(48) * np.r_[np.ones(47), 0.05])
    found = screen(replace(whole, deaths=replace(whole.cases, value=np.r_[np.full(47, 15.0), 1])))
    assert [each.series for each in found.discounts] == ["cases", "deaths"]
    assert np.isnan(found.deaths.value[-1])


@pytest.fixture
def read(tmp_path):
    values = counts(36) * np.r_[np.ones(20), 25, np.ones(15)]
    rows = [
        f"{name},{2000 + n // 12}-{n % 12 + 1:02},{value:.0f},100000\n"
        for name in ("Wa", "Ségou")
        for n, value in enumerate(values)
    ]
    text = "location,period,cases,population\n" + "".join(rows)
    (tmp_path / "cases.csv").write_text(text, encoding="utf-8")

    def read(**settings):
        data = DataSettings.model_validate({"cases": "cases.csv", **settings})
        found = {place.name: place for place in ingest(data, None, tmp_path).places}
        return [[each.start[:7] for each in found[name].discounts] for name in ("Wa", "Ségou")]

    return read


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [["2001-09"], ["2001-09"]]),
        ({"keep": {"segou": "Sep 2001"}}, [["2001-09"], []]),
        ({"keep": "all"}, [[], []]),
        ({"keep": "all", "drop": "2002Q4"}, [["2002-10", "2002-11", "2002-12"]] * 2),
        ({"keep": ["2001"], "drop": [{"Wa": ["2001-02-14"]}]}, [["2001-02"], []]),
        ({"keep": {"Wa": "all"}, "drop": "2000-03"}, [[], ["2000-03", "2001-09"]]),
    ],
)
def test_the_config_keeps_or_drops_any_count(read, settings, expected):
    assert read(**settings) == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"keep": {"Segu": "2001"}}, "'Segu' in `data.keep` is not in this file. Did you mean"),
        ({"drop": {"Wa": "2019-01"}}, "holds no whole period of 'Wa'"),
        ({"keep": "2001-09", "drop": "2001-09"}, "in both"),
        ({"drop": "Wa"}, "'Wa' is not a period"),
        ({"drop": "01/02/2001"}, "day first or month first"),
        ({"drop": "all"}, "only cases are in counts that are left out"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(read, settings, message):
    with pytest.raises((InputError, ValidationError), match=message):
        read(**settings)


STEEP_FALL = [40_000, 41_000, 39_000, 40_500, 38_000, 30_000, 17_000, 6000, 1200, 110]


@pytest.mark.parametrize("unit", ["Y", "M"])
@pytest.mark.parametrize(
    "values",
    [
        STEEP_FALL,
        STEEP_FALL[:-2],
        [*STEEP_FALL, 0],
        [*STEEP_FALL, 500],
        [40_000, 4000, 400, 40, 45],
    ],
)
def test_a_steep_fall_that_continues_a_fall_is_believed(unit, values):
    assert discounted(np.array(values, float), unit) == {}


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ([0.75, 0.42, 0.15, 0.03, 0.003], {}),
        ([0.5, 0.25, 0.12, 0.06, 0.03], {}),
        ([0.5] * 6 + [0.025], {59: "incomplete"}),
        ([*0.93 ** np.arange(24), 0.05 * 0.93**24], {59: "incomplete"}),
    ],
)
def test_a_fall_excuses_only_a_last_month_that_is_in_keeping_with_it(factors, expected):
    assert discounted(counts(60) * np.r_[np.ones(60 - len(factors)), factors]) == expected


def test_a_steep_fall_in_every_place_is_no_common_shortfall():
    alone = [screen(place(np.array(STEEP_FALL) * size, "Y")) for size in range(1, 13)]
    assert not any(each.discounts for each in screen_together(alone))


def test_a_low_count_that_completeness_explains_is_believed():
    share = np.ones(48)
    share[[20, 47]] = 0.1, 0.3
    short = place(counts(48) * share)
    assert [each.reason for each in screen(short).discounts] == ["low", "incomplete"]
    explained = replace(short, completeness=replace(short.cases, value=share))
    assert not any(each.discounts for each in screen_together([screen(explained)] * 12))
