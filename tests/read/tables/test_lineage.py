"""The places that each place lies in."""

import pytest

from malariafit.read.tables.lineage import Lineage


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("country,region,district", "Ghana,North,Wa"),
        ("location,country,province", "Wa,Ghana,North"),
        ("ADM0_EN,ADM1_EN,ADM1_PCODE,ADM2_EN,ADM2_PCODE", "Ghana,North,G1,Wa,G11"),
        ("orgunitlevel1,orgunitlevel2,orgunitlevel3,organisationunitname", "Ghana,North,Wa,Wa"),
        ("orgunitlevel1,orgunitlevel2,orgunitlevel3", "Ghana,North,Wa"),
        ("Organisation unit", "Ghana / North / Wa"),
    ],
)
def test_ancestors_come_nearest_first(series, headings, cells):
    table = series(f"{headings},year,cases\n{cells},2020,5\n")
    (name,) = table.places
    assert table.lineage(name) == Lineage("Wa", ("North", "Ghana"))


def test_namesakes_keep_their_plain_name_through_several_files(series):
    head = "region,district,year,cases\n"
    table = series(head + "N,Wa,2020,1\nS,Wa,2020,2\n", head + "S,Wa,2021,3\n")
    assert table.lineage("Wa (S)") == Lineage("Wa", ("S",))
    assert [len(rows) for rows in table.places.values()] == [1, 2]


def test_a_place_that_moved_is_where_it_was_last(series):
    table = series("region,district,year,cases\nNew,Wa,2021,1\nOld,Wa,2020,2\n")
    assert table.lineage("Wa").ancestors == ("New",)
