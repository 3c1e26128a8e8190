"""`data.combine`: places joined as one throughout."""

import numpy as np
import pytest

from malariafit.errors import InputError


def table(heading, **by_place):
    """From 2018 on. None is a year with no row."""
    rows = [
        f"{name},{2018 + n},{value}"
        for name, values in by_place.items()
        for n, value in enumerate(values)
        if value is not None
    ]
    return ";".join([f"location,period,{heading}", *rows])


_ = None
SPLIT = {"A": [40, 40, 20, 20], "B": [_, _, 21, 22]}
REPLACED = {"A": [40, 40], "B": [_, _, 20, 20], "C": [_, _, 21, 22]}
MERGED = {"A": [20, 20, 41, 42], "B": [20, 20]}
RENAMED = {"A": [40, 40], "B": [_, _, 41, 42]}


@pytest.mark.parametrize(
    ("cases", "people", "expected"),
    [
        (SPLIT, {"A": [900, _, _, 500], "B": [_, _, _, 450]}, [900, 950]),
        (SPLIT, {"A": [480, _, _, 500], "B": [420, _, _, 450]}, [900, 950]),  # counted again
        (SPLIT, {"A": [900, _, _, 950]}, [900, 950]),  # from before the split
        (SPLIT, {"A": [900, _, 490, 500], "B": [_, _, _, 450]}, [900, 950]),
        ({"A": SPLIT["A"], "B": [0, 0, 21, 22]}, {"A": [900, _, _, 950]}, [900, 950]),
        (REPLACED, {"A": [900, _, _, 950], "B": [_, _, _, 500], "C": [_, _, _, 450]}, [900, 950]),
        (REPLACED, {"B": [480, _, _, 500], "C": [420, _, _, 450]}, [900, 950]),
        (MERGED, {"A": [480, _, _, 950], "B": [420]}, [900, 950]),
        (RENAMED, {"A": [900, _, _, 950], "B": [900, _, _, 950]}, [900, 950]),
        (RENAMED, {"B": [_, _, _, 950]}, [950]),
        ({"A": [40, 40, 41, 42]}, {"A": [900, _, _, 500], "B": [_, _, _, 450]}, [900, 950]),
    ],
)
def test_every_case_and_every_person_is_counted_once(joined, cases, people, expected):
    result = joined(
        cases=table("cases", **cases),
        population=table("population", **people),
        combine={"A": list(cases | people)},
    )
    (place,) = result.places
    assert (place.name, list(place.cases.value)) == ("A", [40, 40, 41, 42])
    assert list(place.population.value) == expected
    assert place.completeness is None and not result.skipped


def test_the_whole_can_have_a_new_name_and_be_asked_for_by_a_part(joined):
    (place,) = joined(
        cases=table("cases", **SPLIT, Other=[5, 5, 5, 5]),
        population=table("population", Greater=[900], A=[480], B=[420], Other=[100]),
        combine={"Greater": ["a", "B"]},
        locations=["B"],
        drop={"A": 2019},
    ).places
    assert (place.name, place.slug, list(place.population.value)) == ("Greater", "greater", [900])
    assert [discount.reported for discount in place.discounts] == [40]


def test_the_other_series_are_joined_too(joined):
    (place,) = joined(
        cases=table("cases", **SPLIT),
        population=table("population", A=[900]),
        tests=table("tests", A=[90, 90, 45, 45], B=[_, _, 50]),
        completeness=table("completeness", A=[1, 1, 1, 1], B=[_, _, 0.5, 1]),
        rain=table("rain", A=[1, 2, 3, 4], B=[_, _, 5, 6]),
        surveys=table("positives,tested", A=["10,50", _, "20,50"]),
        combine={"A": ["B"]},
    ).places
    np.testing.assert_array_equal(place.tests.value, [90, 90, 95, np.nan])
    assert place.share_received == pytest.approx([1, 1, 41 / (20 + 42), 1])
    assert list(place.covariates["rain"].series.value) == [1, 2, 4, 5]
    assert [survey.positives for survey in place.surveys] == [10]


def test_a_part_with_a_gap_makes_the_whole_incomplete(joined):
    cases = table("cases", A=[30, 30, 30], B=[8, "", 12])
    people = table("population", A=[900], B=[300])
    (place,) = joined(cases=cases, population=people, combine={"A": ["B"]}).places
    assert list(place.cases.value) == [38, 30, 42]
    assert place.share_received == pytest.approx([1, 0.75, 1])


@pytest.mark.parametrize(
    ("combine", "message"),
    [
        ({"A": ["B"]}, "No period has the population of each of 'A', 'B'"),
        ({"A": ["B"], "Z": ["B"]}, "'B' in both 'A' and 'Z'"),
        ({"A": ["Z"]}, "'Z' in `data.combine` is not in"),
        ({"Aa": ["B"]}, "'Aa' in `data.combine` is not in"),
    ],
)
def test_what_cannot_be_joined_is_refused(joined, combine, message):
    cases = table("cases", A=[30, 30], B=[8, 12])
    with pytest.raises(InputError, match=message):
        joined(cases=cases, population=table("population", A=[900]), combine=combine)
