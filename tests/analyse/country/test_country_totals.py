"""Every reported case is in the total, and totals side by side cover the same places."""

from dataclasses import replace

import numpy as np
import pytest
from forecast_places import place, seasonal, series
from overviews import first_screen, in_full, overview_of

from malariafit.analyse.country.tables import region_table
from malariafit.analyse.forecast.scores import MEDIAN
from malariafit.read.places.geography import Geography
from malariafit.read.places.redrawing import Redrawing, find_newcomers, find_redrawings
from malariafit.read.places.regions import Regions
from malariafit.report.country.places import places_table

USUAL = seasonal(36)


def named(name, values, rows=slice(None), unit="M"):
    whole = place(np.round(values), unit)
    return replace(whole, name=name, cases=whole.cases.select(rows))


def split(values, row, share):
    moved = np.round(share * values) * (np.arange(len(values)) >= row)
    return [named("Wa", values - moved), named("Wa East", moved, slice(row, None))]


def as_detected(places):
    cases = {each.name: each.cases for each in places}
    return overview_of(places, Geography(redrawings=tuple(find_redrawings(cases, {}))))


def as_undetected(places):
    cases = {each.name: each.cases for each in places}
    return overview_of(places, Geography(newcomers=tuple(find_newcomers(cases, {}, cases))))


@pytest.mark.parametrize("row", [5, 18, 24, 29, 34, 35])
def test_splitting_a_place_never_changes_the_total_or_its_change(row):
    rng = np.random.default_rng(row)
    wa, other = rng.poisson(USUAL), rng.poisson(3 * USUAL)
    found = as_detected([*split(wa, row, rng.uniform(0.3, 0.7)), named("Tarsk", other)])
    both = wa + other
    tally = found.country.tally
    assert tally.cases == tally.crude.now == both[-12:].sum()
    assert tally.crude.before == both[12:24].sum()
    assert [entry.alert_kind for entry in found.entries] == ["check_data", "check_data", ""]
    assert "may have been split" in first_screen(found) and "fell" not in first_screen(found)


@pytest.mark.parametrize("row", [15, 24, 28])
def test_a_split_that_was_not_found_keeps_the_total_and_the_change_is_a_range(row):
    usual = np.r_[USUAL[:24], np.round(0.9 * USUAL[12:24])]
    found = as_undetected([*split(usual, row, 0.5), named("Tarsk", usual)])
    assert found.country.tally.cases == 2 * usual[-12:].sum()
    seeming_fall = -found.country.tally.crude.change
    assert f"-{seeming_fall:.0%} to -10% change in cases" in first_screen(found)
    said = in_full(found)
    assert seeming_fall > 0.12 and f"were between {seeming_fall:.0%} lower and 10% lower" in said
    assert "10% lower if Wa East" in said
    assert "the likeliest is Wa." in said and "perhaps by a split" in said
    assert [entry.alert_kind for entry in found.entries] == ["check_data", "check_data", ""]


def test_a_place_that_was_divided_whole_counts_in_the_year_before():
    halves = [named(name, USUAL, slice(24, None)) for name in ("East", "West")]
    others = [named(name, USUAL) for name in "AB"]
    found = as_undetected([named("Wa", 2 * USUAL, slice(24)), *halves, *others])
    assert found.newcomers.if_split_off.change == pytest.approx(
        USUAL[24:].sum() / USUAL[12:24].sum() - 1
    )


def test_a_merger_is_neither_an_epidemic_nor_a_silence():
    taken_over = USUAL * np.r_[np.ones(33), 3, 3, 3]
    places = [named("Wa", taken_over), named("Old", 2 * USUAL, slice(33)), named("Tarsk", USUAL)]
    assert overview_of(places).entries[0].alert_kind == "epidemic"
    merger = Redrawing("merger", "2002-10-01", before=("Wa", "Old"), after=("Wa",))
    found = overview_of(places, Geography(redrawings=(merger,)))
    assert [entry.alert_kind for entry in found.entries] == ["check_data", "check_data", ""]
    assert found.country.tally.completed_cases == 4 * USUAL[-12:].sum()
    assert "Silent" not in in_full(found)


def test_new_silent_and_yearly_places_are_counted_and_the_change_leaves_them_out():
    places = [
        *(named(name, USUAL) for name in "ABC"),
        named("New", USUAL, slice(-2, None)),
        named("Gone", USUAL, slice(27)),
        named("Yearly", [700, 800, 900], unit="Y"),
    ]
    found = overview_of(places)
    tally = found.country.tally
    assert tally.cases == 3 * USUAL[-12:].sum() + USUAL[-2:].sum() + USUAL[24:27].sum() + 900
    assert tally.places == 6 and tally.completed_cases == tally.cases
    assert tally.not_compared == ("New", "Gone")
    assert tally.crude.before == 3 * USUAL[12:24].sum() + 800
    forecast_places = f"4 places with a forecast, which reported {found.forecast.tally.cases:,.0f}"
    assert forecast_places in first_screen(found)


def test_a_place_silent_for_six_months_is_said_to_be_so_and_its_rate_is_partial():
    found = overview_of([named("A", USUAL), named("B", USUAL), named("Mute", USUAL, slice(30))])
    table = places_table(found.entries, {}).set_index("location")
    assert table["partial"].tolist() == [False, False, True]
    assert table["alert_reason"]["Mute"] == (
        "Silent for 6 months, with no report since June 2002. Its rate is partial"
    )
    assert "Mute (for 6 months" in in_full(found) and ", partial)" in first_screen(found)


@pytest.mark.parametrize(
    ("ending", "is_silent"), [([0] * 6, True), ([60, 20, 5, 1, 0, 0, 0], False)]
)
def test_zeros_are_a_silence_unless_the_counts_fell_to_them(ending, is_silent):
    counts = np.r_[10 * USUAL[: -len(ending)], ending]
    found = overview_of([named("A", USUAL), named("B", USUAL), named("Nil", counts)])
    said = in_full(found)
    assert ("Nil (for 6 months, with only zeros since June 2002)" in said) == is_silent
    assert found.entries[2].standing.is_partial == is_silent
    assert ("fell in Nil" in said) != is_silent
    assert found.country.tally.cases == 2 * USUAL[-12:].sum() + counts[-12:].sum()


def test_a_fall_in_completeness_is_no_fall_in_malaria():
    usual = np.tile(2 * seasonal(12), 3)
    share = np.r_[np.ones(24), np.full(12, 0.5)]
    found = overview_of([place(usual * share, completeness=series(share))])
    (row,) = places_table(found.entries, {}).itertuples()
    assert (row.change, row.adjusted_change, row.alert) == (-0.5, 0, "")
    assert "No clear change in cases at full completeness" in first_screen(found)
    said = in_full(found)
    assert "much the same" in said and "fell" not in said and "lower" not in said
    assert found.forecast.expected.year_total[MEDIAN] == pytest.approx(usual[:12].sum(), rel=0.1)
    assert "if every report comes in" in said


def test_regions_add_up_to_the_country_and_pool_their_rates():
    people = {"A": 1000, "B": 3000, "C": 2000, "D": np.nan}
    places = [
        replace(named(name, [200, 100], unit="Y"), population=series([count], "Y"))
        for name, count in people.items()
    ]
    regions = Regions({"A": "North", "B": "North", "C": "", "D": "North"})
    table = region_table(overview_of(places, Geography(regions))).set_index("region")
    assert table["cases"].to_dict() == {"North": 300, "": 100, "all": 400}
    assert table["crude"].tolist() == pytest.approx([50, 50, 50])
    assert table["places_with_rate"].tolist() == [2, 1, 3] and (table["change"] == -0.5).all()
