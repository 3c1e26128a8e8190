"""No place takes its namesake's figures, and none loses its own to a word such as District."""

import pytest

from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity, match


def listing(text):
    """From `Nemwe < North < Velmora`."""
    label, *ancestors = text.split(" < ")
    return Listing(label, tuple(ancestors))


def matched(ours, theirs):
    """For each of ours, the one of theirs that it gets, or ""."""
    places = {text: Identity((listing(text),)) for text in ours}
    text_of = {listing(text): text for text in theirs}
    found = match(places, list(text_of)).found
    return [text_of[found[text][0]] if text in found else "" for text in ours]


@pytest.mark.parametrize(
    "other",
    [
        "Nemwe District",
        "DS Nemwe",
        "D.S. Nemwe",
        "Nemwe.",
        "District sanitaire de Némwé",
        "ZS Nemwe",
    ]
    + [
        "NEMWE HEALTH DISTRICT",
        "Distrito de Nemwe",
        "Nemwe LGA",
        "Nemwe (District)",
        "Nemwe Dist.",
    ],
)
def test_a_title_is_passed_over(other):
    assert matched(["Nemwe"], [other]) == [other]
    assert matched([other], ["Nemwe"]) == ["Nemwe"]
    assert matched(["DS Nemwe"], [other]) == [other]


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (["Arua District"], ["Arua City"], [""]),
        (["Arua", "Arua City"], ["Arua City", "Arua District"], ["Arua District", "Arua City"]),
        (["Gulu District"], ["Gulu Region"], [""]),
        (["Gulu"], ["Gulu District", "Gulu County"], [""]),
        (["Gulu", "Gulu District"], ["Gulu District"], ["", "Gulu District"]),
        (["Gulu", "Lira"], ["Gulu Region", "Gulu District", "Lira District"], ["Gulu District"]),
        (["Zone 1"], ["District 1"], [""]),
        (["Kampala (urban)"], ["Kampala"], [""]),
        (["Tete < Tete", "Moatize < Tete"], ["Tete Province"], [""]),
        (["Tete < Tete", "Moatize < Tete", "Beira < Sofala"], ["Tete", "Sofala"], [""]),
        (["Tete < Tete", "Moatize < Tete"], ["Tete", "Moatize"], ["Tete"]),
    ],
)
def test_a_name_is_joined_only_where_there_is_no_doubt(ours, theirs, expected):
    assert matched(ours, theirs)[: len(expected)] == expected


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (["A < South", "B < South"], ["A < North", "B < South"], ""),
        (["A < South", "B < North"], ["A < North", "B < North"], ""),
        (["Ab < South < V", "B < South < V"], ["Ab District < North < V", "B < South < V"], ""),
        (["A < South"], ["A < North", "A < South Region"], "A < South Region"),
        (["A (South)"], ["A < North", "A < South"], "A < South"),
        (["A < South"], ["A (North)", "A (South)"], "A (South)"),
        (["A < South"], ["A (North)"], ""),
        (["A"], ["A < North", "A < South"], ""),
        (["A (South) < South", "A (North) < North"], ["A"], ""),
        (["A < South < V"], ["A < V"], "A < V"),
        # The other file is in French, or from before a region was divided.
        (["A < South", "B < South"], ["A < Nord", "A < Sud", "B < Sud"], "A < Sud"),
        (["A < South", "B < South", "C < South"], ["A < Nord", "B < Sud", "C < Sud"], ""),
        (["A < New", "B < New", "C < Old"], ["A < Old", "B < Old", "C < Old"], "A < Old"),
        (["Cap < Cap", "B < Central"], ["Cap < Central", "B < Central"], "Cap < Central"),
    ],
)
def test_regions_tell_namesakes_apart(ours, theirs, expected):
    assert matched(ours, theirs)[0] == expected


CASES = "province,district,year,cases;South,Nemwe,2022,20;South,Nemwe,2023,22;South,Oubali,2023,10"
PEOPLE = "province,district,year,population;South,Nemwe,2023,2000;South,Oubali,2023,1000"


def test_every_join_refuses_a_namesake(joined):
    def of_north(heading, first, second):
        rows = f"North,Nemwe,2022,{first};North,Nemwe,2023,{second};South,Oubali,2023,{first}"
        return f"province,district,year,{heading};{rows}"

    counts = {key: of_north(key, 50, 60) for key in ("tests", "deaths", "suspected")}
    nemwe, oubali = joined(
        cases=CASES,
        population=PEOPLE,
        surveys=of_north("positives,tested", "5,50", "6,60"),
        completeness=of_north("completeness", 0.5, 0.6),
        **counts,
    ).places
    assert list(nemwe.counted) == ["cases"] and not nemwe.surveys and not nemwe.completeness
    assert len(oubali.counted) == 4 and oubali.surveys and oubali.completeness
    rain = of_north("rain", 5, 6) + ";South,Oubali,2022,9"
    (skipped,) = joined(cases=CASES, population=PEOPLE, rain=rain).skipped
    assert skipped.name == "Nemwe" and "namesake" in skipped.reason


def test_regions_that_merely_differ_are_noted(joined):
    result = joined(cases=CASES, population=PEOPLE.replace("South", "Sud"))
    assert len(result.places) == 2 and "Nemwe (Sud) = Nemwe (South)" in " ".join(result.notes)


def test_the_user_can_overrule_the_regions(joined):
    people = PEOPLE.replace("South,Nemwe", "North,Nemwe")
    assert len(joined(cases=CASES, population=people).places) == 1
    same = {"Nemwe": ["Nemwe (North)"]}
    assert len(joined(cases=CASES, population=people, same_place=same).places) == 2


def test_a_table_of_regions_tells_namesakes_apart(joined):
    (nemwe,) = joined(
        cases="location,year,cases;Nemwe,2023,20",
        population=PEOPLE + ";North,Nemwe,2023,9000",
        regions="location,region;Nemwe,North",
    ).places
    assert nemwe.population.value[0] == 9000


def test_a_district_takes_its_regions_rain(joined):
    rain = "region,year,rain;South,2022,5;South,2023,7;Nemwe Province,2023,9"
    nemwe, _ = joined(cases=CASES, population=PEOPLE, rain=rain).places
    assert list(nemwe.covariates["rain"].series.value) == [5, 7]


def test_a_title_that_comes_and_goes_makes_no_second_place(joined):
    cases = "location,year,cases;Nemwe,2021,20;Nemwe District,2022,22;DS Nemwe,2023,21"
    (nemwe,) = joined(cases=cases, population=PEOPLE, locations=["Nemwe District"]).places
    assert (nemwe.name, list(nemwe.cases.value)) == ("Nemwe", [20, 22, 21])
