"""Regions and care-seeking."""

import pytest
from folders import FAULTS

from malariafit.errors import InputError
from malariafit.files import json_text, write_json
from malariafit.read.places.care_seeking import CareSeeking
from malariafit.read.places.geography import Geography

CASES = (
    "country,province,district,year,cases,population;V,North,Nemwe,2023,40,4000;"
    "V,North,Tarsk,2023,21,2000;V,South,Oubali,2023,10,1000"
)
CARE = "location,public,private,none;"


def test_regions_are_the_level_above_the_places(joined):
    regions = joined(cases=CASES).geography.regions
    assert regions.names == ["North", "South"]
    assert regions.places_in("NORTH Region") == ["Nemwe", "Tarsk"]
    assert regions.places_in("all") == ["Nemwe", "Tarsk", "Oubali"]
    assert regions.places_in("Nemwe") == regions.places_in("") == []


@pytest.mark.parametrize(
    "table",
    [
        "location,region;Nemwe,Lake;Tarsk,Hills;Oubali,Hills",
        "Zone,Name;Lake,Nemwe District;Hills,TARSK;hills,Oubali;Hills,Oubali;Coast,Other",
        "ADM1_EN,ADM1_PCODE,ADM2_EN,pop;Lake,V1,Nemwe,4;Hills,V2,Tarsk,2;Hills,V2,Oubali,1",
        "Regions of Velmora;district,region;Nemwe,Lake;Tarsk,Hills;Oubali,Hills;Source: census",
    ],
)
def test_a_table_of_regions_overrules_the_cases_file(joined, table):
    region_of = joined(cases=CASES, regions=table).geography.regions.region_of
    assert region_of == {"Nemwe": "Lake", "Tarsk": "Hills", "Oubali": "Hills"}


def test_a_place_in_two_regions_or_none_is_noted(joined):
    result = joined(cases=CASES, regions="location,region;Nemwe,B;Nemwe,C;Tarsk,A")
    assert result.geography.regions.region_of == {"Nemwe": "", "Tarsk": "A", "Oubali": ""}
    notes = " ".join(result.notes)
    assert "given none: 'Nemwe'" in notes and "no region: 'Oubali'" in notes


def test_a_place_has_its_own_care_seeking_or_its_regions_or_that_of_all(joined):
    table = CARE + "North,60%,20%,20%;Tarsk,200,100,100;Total,1.5,0.75,0.75"
    care = joined(cases=CASES, care_seeking=table).geography.care_seeking
    assert care == {
        "Nemwe": CareSeeking(0.6, 0.2, 0.2),
        "Tarsk": CareSeeking(0.5, 0.25, 0.25),
        "Oubali": CareSeeking(0.5, 0.25, 0.25),
    }


@pytest.mark.parametrize(
    "table", ["public,private,none;60,30,10", CARE + "Velmora,60,30,10", CARE + "V,.6,.3,.1"]
)
def test_one_row_of_care_seeking_is_for_every_place(joined, table):
    care = joined(cases=CASES, care_seeking=table).geography.care_seeking
    assert [shares.private for shares in care.values()] == pytest.approx([0.3] * 3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"regions": "location,region;X,A;Y,B"}, "none of its places"),
        ({"regions": "location,region;,A;,B"}, "only one column"),
        ({"care_seeking": "public,private,none;60,20,20;50,30,20"}, "names no place"),
        ({"regions": "Nemwe,A;Tarsk,B;Oubali,B"}, "no row of headings"),
        ({"regions": "location,a,b;Nemwe,A,B;Tarsk,A,C"}, "which of"),
        ({"care_seeking": CARE + "Nemwe,0,50,50"}, "line 2: the public share is 0"),
        ({"care_seeking": CARE + "Nemwe,0.6,20,20"}, "add up to 40.6"),
        ({"care_seeking": CARE + "Nemwe,60,,20"}, "blank"),
        ({"care_seeking": CARE + "Nemwe,60,20,20;Nemwe,50,30,20"}, "line 3.*second row"),
        ({"care_seeking": CARE + "X,60,20,20;Y,60,20,20"}, "none of its names"),
        ({"care_seeking": "location,public,private;Nemwe,60,20"}, "'none' column"),
    ],
)
def test_a_bad_table_is_named_with_its_cause(joined, data, message):
    with pytest.raises(InputError, match=f"{next(iter(data))}.csv.*{message}"):
        joined(cases=CASES, **data)


def test_they_are_stored_beside_the_places_and_refit_nothing(joined, tmp_path):
    result = joined(cases=CASES, regions="location,region;Nemwe,A", care_seeking=CARE + "A,6,3,1")
    assert list(map(json_text, result.places)) == list(map(json_text, joined(cases=CASES).places))
    write_json(tmp_path / "geography.json", result.geography)
    assert Geography.load(tmp_path / "geography.json") == result.geography


def test_a_total_of_other_places_can_still_be_asked_for(joined):
    cases = (FAULTS / "country_among_districts.csv").read_text()
    (velmora,) = joined(cases=cases, locations=["velmora"]).places
    assert (velmora.cases.value.sum(), velmora.population.value[0]) == (530, 70_000)


def test_facilities_with_their_districts_population_are_told_how_to_be_added_up(joined):
    cases = "district,facility,year,cases;Wa,Abo,2020,40;Wa,Bela,2020,9"
    with pytest.raises(InputError, match="larger areas.*'Wa'.*`location`"):
        joined(cases=cases, population="district,year,population;Wa,2020,9000")
