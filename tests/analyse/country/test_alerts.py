"""A larger or longer rise never gets a weaker alert, and the first screen says what it may be."""

from dataclasses import replace

import numpy as np
import pytest
from forecast_places import place, seasonal, series
from overviews import overview_of

from malariafit.analyse.country.alerts import judge
from malariafit.read.places.screening import screen
from malariafit.report.country.attention import attention
from malariafit.report.country.places import places_table

STRENGTH = {"": 0, "check_data": 1, "epidemic": 2}


def alert_of(values, unit="M", **more):
    return judge(screen(place(np.round(values), unit, **more)), np.random.default_rng(1))


def ending(values, factors):
    return values * np.r_[np.ones(len(values) - len(factors)), factors]


def entries_of(*places):
    return overview_of([replace(each, name=f"P{n}") for n, each in enumerate(places)]).entries


@pytest.mark.parametrize(
    ("unit", "size", "lengths", "seed"),
    [("M", 40, (1, 2, 4, 9), 1), ("M", 37, (1, 2, 3, 6), 2), ("Y", 12, (1, 2, 3), 3)],
)
def test_a_larger_or_longer_rise_never_gets_a_weaker_alert(unit, size, lengths, seed):
    rng = np.random.default_rng(seed)
    season = np.sin(np.pi * np.arange(size) / 6) if unit == "M" else 0
    usual = rng.poisson(rng.uniform(50, 5000) * np.exp(0.5 * season + rng.normal(0, 0.1, size)))
    strength = np.array(
        [
            [STRENGTH[alert_of(ending(usual, [factor] * length), unit).kind] for length in lengths]
            for factor in (1, 3, 6, 12, 100)
        ]
    )
    assert (np.diff(strength, axis=0) >= 0).all() and (np.diff(strength, axis=1) >= 0).all()
    assert (strength[0] == 0).all() and (strength[1:] == 2).all()


@pytest.mark.parametrize("count", [6, 19, 25, 40, 4000])
def test_a_cluster_among_few_cases_is_an_epidemic_of_any_size(count):
    values = np.r_[np.random.default_rng(1).poisson(0.3, 47), count]
    said = attention(entries_of(place(values)))
    assert alert_of(values).kind == "epidemic" and "No likely epidemic" not in said
    assert ("slip" in said) == (count > 20)
    assert ("likely a slip" in said) == (count == 4000)


@pytest.mark.parametrize("factor", [3, 25])
@pytest.mark.parametrize("share_in", [0.02, 0.33, 0.5, 0.7])
def test_a_part_reported_month_does_not_end_an_epidemic(factor, share_in):
    values = ending(seasonal(48), [factor, factor, factor * share_in])
    assert alert_of(values).kind == "epidemic"


def test_an_epidemic_that_is_over_raises_no_alert():
    assert alert_of(ending(seasonal(48), [3, 3, 3, 1, 1])).kind == ""


def test_a_slip_that_has_passed_is_not_under_an_all_clear():
    said = attention(entries_of(place(ending(seasonal(48), [25, 1]))))
    assert said == "Check the data: November 2003 is far too high in P0."


def test_a_fall_that_continues_a_fall_is_nothing_to_check():
    values = [40_000, 41_000, 39_000, 40_500, 38_000, 30_000, 17_000, 6000, 1200, 110]
    assert alert_of(values, "Y").kind == ""


@pytest.mark.parametrize(("factor", "kind"), [(1, ""), (3, "epidemic")])
def test_a_count_is_judged_by_the_share_of_reports_that_came_in(factor, kind):
    share = ending(np.ones(48), [0.3])
    alert = alert_of(ending(seasonal(48), [0.3 * factor]), completeness=series(share))
    assert alert.kind == kind
    assert alert.expected == pytest.approx(0.3 * seasonal(48)[-1], rel=0.25)


def test_reports_that_come_back_are_no_epidemic():
    share = ending(np.ones(48), [0.3] * 10 + [1])
    assert alert_of(seasonal(48) * share).kind == "epidemic"
    assert alert_of(seasonal(48) * share, completeness=series(share)).kind == ""


def test_more_cases_than_people_are_to_be_checked_and_have_no_rate():
    crowded = replace(place(seasonal(48)), population=series([1000] * 4, "Y"))
    entries = entries_of(crowded, place(seasonal(48)))
    table = places_table(entries, {})
    assert table["alert"].tolist() == ["check_data", ""]
    assert table["cases_per_1000"].isna().tolist() == [True, False]
    assert "more cases than people in P0" in attention(entries)


def test_places_of_one_to_three_periods_are_said_once_to_be_too_short():
    entries = entries_of(*(place([900, 1000, 1200][:size], "Y") for size in (3, 3, 3)))
    assert [entry.alert_kind for entry in entries] == [""] * 3
    assert attention(entries).count("too few to judge") == 1
    assert entries[0].standing.crude.change == pytest.approx(0.2) and entries[0].expected is None
