"""Figures on the overview that could be misread."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from forecast_places import place, seasonal, series
from overviews import first_screen, in_full, overview_of

from malariafit.analyse.scenarios.results import CredibleInterval
from malariafit.read.place import Series
from malariafit.report import discounts, words
from malariafit.report.amounts import signed, whole_percent
from malariafit.report.assets import Assets
from malariafit.report.campaigns.phrases import change
from malariafit.report.country.places import places_block, places_table
from malariafit.report.country.total_words import past_skill


def yearly(**counts):
    return overview_of([replace(place(each, "Y"), name=name) for name, each in counts.items()])


def monthly(name, rows):
    whole = place(np.full(48, 100))
    return replace(whole, name=name, cases=whole.cases.select(rows))


def table_of(found):
    (table,) = places_block(found, {}, {}, linked=False).items
    return {row.name: row for row in [*table["rows"], table["total"]]}


@pytest.mark.parametrize("last", [99_700, 100_000, 100_300])
def test_a_change_that_rounds_to_nothing_has_no_direction(last):
    found = yearly(A=[100_000, last], B=[50, 50])
    assert "No clear change" in first_screen(found) and "much the same" in in_full(found)
    assert "0%" not in first_screen(found) + in_full(found)
    assert table_of(found)["A"].cells[1].text == "0%"


def test_nor_is_any_other_change_rounded_to_nothing_or_to_everything():
    assert [whole_percent(x) for x in (0, -0.004, 0.14, -0.997, 1)] == [
        *("0%", "under 1%", "14%", "over 99%", "100%")
    ]
    assert [signed(x) for x in (0.004, 0.14, -0.997, -1)] == ["0%", "+14%", "-99.7%", "-100%"]
    assert change(CredibleInterval(0.8, 0.6, 0.998)) == "20% fewer cases (under 1% to 40%)"
    scores = {"horizon": "all", "forecaster": ["ensemble", "baseline"], "wis": [1001, 1000]}
    assert "about the same error" in past_skill(pd.DataFrame(scores | {"coverage_95": 0.9}))


def test_a_large_change_in_a_few_cases_may_be_chance():
    assert "40% more cases" in (few := first_screen(yearly(A=[5, 7]))) and "by chance" in few
    assert "by chance" not in first_screen(yearly(A=[5000, 7000]))


def test_a_place_with_no_cases_is_not_among_the_highest():
    found = yearly(A=[900, 1020], B=[3, 0], C=[0, 0])
    assert "highest in A (1)." in first_screen(found) and "highest in A (1)." in in_full(found)
    found = yearly(A=[9, 0], B=[3, 0])
    assert "highest" not in first_screen(found) + in_full(found)


def test_half_a_year_is_not_shown_as_a_year():
    found = overview_of([monthly("Old", slice(6, 42)), monthly("New", slice(36, 42))])
    rows = table_of(found)
    assert rows["Old"].years == [
        *("2000: 600 in 6 of 12 months", "2001: 1,200", "2002: 1,200"),
        "2003: 600 in 6 of 12 months",
    ]
    assert [rows[name].cells[2][1:] for name in ("Old", "New")] == [
        *(("1,200", ""), ("600", "6 of 12 months"))
    ]
    table = places_table(found.entries, {})
    assert table["partial_years"].tolist() == ["2000 2003", "2003"]
    assert table["cases_2003"].tolist() == [600, 600]


def test_counts_by_half_year_are_called_so():
    edges = np.arange("2000-01", "2002-08", 6, dtype="M8[M]").astype("M8[D]")
    cases = Series(edges[:-1], edges[1:] - 1, np.full(5, 500.0))
    halves = replace(place([1]), cases=cases, population=series([10_000], "Y"))
    found = overview_of([halves, replace(halves, name="Other")])
    assert (words.cadence(cases), words.period(cases, -1)) == (
        "half-year",
        "the first half of 2002",
    )
    assert table_of(found)["Other"].years[-1] == "2002: 500 in 1 of 2 half-years"
    assert found.entries[0].yearly_incidence[2000].crude == pytest.approx(100)


def test_the_charts_share_one_axis_of_time():
    spans = {"Whole": slice(48), "Also": slice(48), "Late": slice(24, 48), "Gone": slice(24)}
    rows = table_of(overview_of([monthly(name, span) for name, span in spans.items()]))
    x = {
        name: [float(point.split()[0]) for point in rows[name].chart.line[1:].split("L")]
        for name in spans
    }
    assert len(x["Whole"]) == 48 and x["Gone"] + x["Late"] == x["Whole"]


def test_the_total_row_pools_the_rates_and_adds_the_cases():
    places = [
        replace(place(counts, "Y"), name=name, population=series([people], "Y"))
        for name, counts, people in (("A", [400, 500], 1000), ("B", [600, 700], 9000))
    ]
    total = table_of(overview_of(places))["All places"]
    assert [cell.text for cell in total.cells] == ["120", "+20%", "1,200", "–"]
    assert total.cells[0].second_line == "low"


def test_a_count_that_is_left_out_is_called_nothing_else(tmp_path):
    counts = seasonal(36)
    counts[-3] *= 30
    found = overview_of([place(counts)])
    blocks = discounts.of_places([found.entries[0].place], Assets(tmp_path, light=True))
    said = " ".join([first_screen(found), in_full(found), blocks[0][0].text])
    said += blocks[1].blocks[0].text
    assert said.count("left out") >= 4
    assert [word for word in ("discount", "doubtful", "not used", "believed") if word in said] == []
