"""Completeness, suspected and presumed cases, as a place gets them."""

import numpy as np
import pytest

from malariafit.errors import InputError


def monthly(heading, values, place="Nemwe"):
    rows = (f"{place},2023-{n + 1:02},{value}" for n, value in enumerate(values))
    return ";".join([f"location,period,{heading}", *rows])


@pytest.fixture
def nemwe(joined):
    def nemwe(counts=(100, 100, 100, 100), **data):
        population = "location,period,population;Nemwe,2023,9000"
        return joined(cases=monthly("cases", counts), population=population, **data).places[0]

    return nemwe


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (monthly("completeness", [100, 80, 60, 50]), [1, 0.8, 0.6, 0.5]),
        (monthly("received,expected", ["9,10", "11,10", "5,10", "5,10"]), [0.9, 1, 0.5, 0.5]),
        (monthly("completeness", ["", 0.8, "", 0.6]), [0.8, 0.8, 0.7, 0.6]),
        (monthly("completeness", [0.8, 0, 0.6]), [0.8, 0.7, 0.6, 0.6]),
        ("location,period,completeness;Nemwe,2023Q1,0.9;Nemwe,2023Q2,0.7", [0.9, 0.9, 0.9, 0.7]),
        ("location,period,completeness;North,2023,0.75;South,2023,0.5", [0.75] * 4),
        ("location,period,completeness;North,2023,0.75;Nemwe,2023,0.5", [0.5] * 4),
        ("year,completeness;2023,0.75", [0.75] * 4),
    ],
)
def test_completeness_is_put_on_the_periods_of_the_cases(nemwe, table, expected):
    place = nemwe(completeness=table, regions="location,region;Nemwe,North")
    assert place.completeness.value == pytest.approx(expected)
    assert list(place.cases.value) == [100] * 4


def test_a_year_takes_the_mean_of_its_months(joined):
    table = monthly("completeness", [1] * 6 + [0.5] * 6)
    cases = "location,period,cases,population;Nemwe,2023,50,900"
    (place,) = joined(cases=cases, completeness=table).places
    assert place.share_received == pytest.approx([(181 + 184 / 2) / 365])


def test_full_completeness_changes_nothing(nemwe):
    assert nemwe(completeness=monthly("completeness", [100] * 4)).completeness is None


def test_no_cases_from_no_reports_is_no_count(nemwe):
    place = nemwe([90, 0, 80, 0], completeness=monthly("completeness", [90, 0, 80, 0]))
    np.testing.assert_array_equal(place.reported.cases.value, [90, np.nan, 80])


def test_a_count_from_very_few_reports_is_left_out_unless_kept(nemwe):
    data = {"counts": [90, 30, 80, 85], "completeness": monthly("completeness", [90, 4, 80, 85])}
    (discount,) = nemwe(**data).discounts
    assert (discount.reported, discount.reason) == (30, "incomplete")
    assert nemwe(**data, keep=["2023-02"]).discounts == ()


def test_blank_facilities_give_it_to_places_that_are_not_fitted_too(joined, tmp_path):
    rows = [
        f"{d},{f},2023-0{m},{10 * n}"
        for d in "AB"
        for n, f in ((1, "x"), (3, "y"))
        for m in (1, 2, 3)
    ]
    text = "\n".join(["district,facility,period,cases", *rows]).replace(
        "x,2023-02,10", "x,2023-02,"
    )
    (tmp_path / "c.csv").write_text(text)
    cases = {"path": "c.csv", "location": "district"}
    result = joined(cases=cases, population="location,period,population;A,2023,9000")
    for place in (*result.places, *result.unfitted):
        assert place.share_received == pytest.approx([1, 0.75, 1], abs=1e-3)
    assert len(result.unfitted) == 1


def test_completeness_of_no_known_place_is_refused(nemwe):
    with pytest.raises(InputError, match="completeness.csv: none of its names"):
        nemwe(completeness=monthly("completeness", [0.5], place="Elsewhere"))


def test_suspected_and_presumed_cases_are_never_discounted(nemwe):
    slip = [200] * 5 + [9000] + [200] * 6
    counts = {key: monthly(key, slip) for key in ("tests", "suspected", "presumed")}
    place = nemwe([100] * 11 + [5], drop=["2023-01"], **counts)
    assert {discount.series for discount in place.discounts} == {"cases", "tests"}
    assert list(place.counted["suspected"].value) == list(place.counted["presumed"].value) == slip
