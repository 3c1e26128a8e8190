"""Counts that a later file revises."""

import pytest

from malariafit.errors import InputError
from malariafit.read.tables.series import read_table

HEAD = "location,period,cases\n"
OLD = HEAD + "Wa,2020-01,10\nWa,2020-02,20\nHo,2020-01,7\nHo,2020-02,5\n"
NEW = HEAD + "Wa,2020-02,26\nWa,2020-03,30\nHo,2020-01,\nHo,2020-02,4\n"


def counts(table):
    return {name: [row.value for row in rows] for name, rows in table.places.items()}


def test_the_advice_on_a_revised_count_does_not_double_it(series):
    with pytest.raises(InputError, match="`revised: newest`") as refusal:
        series(OLD, NEW)
    assert "repeats" not in str(refusal.value)


@pytest.mark.parametrize("files", [(OLD, NEW), (NEW, OLD)])
def test_the_file_that_reaches_furthest_wins_and_its_blanks_erase_nothing(series, files):
    table = series(*files, revised="newest")
    assert counts(table) == {"Wa": [10, 26, 30], "Ho": [7, 4]}
    notes = " ".join(table.reading.notes)
    assert ": 2, by +5 in all, in 'Wa', 'Ho'" in notes and "from 20 to 26, in 'Wa'" in notes


def test_a_file_of_corrections_wins_by_being_listed_last(series):
    table = series(OLD, HEAD + "Wa,2020-01,11\n", revised="last")
    assert counts(table)["Wa"] == [11, 20]


def test_of_files_that_reach_as_far_the_last_by_name_wins(tmp_path):
    for number in (10, 9):
        (tmp_path / f"export_{number}.csv").write_text(f"{HEAD}Wa,2020,{number}\n")
    assert list(read_table(tmp_path / "export_*.csv", revised="newest").value) == [10]


def test_a_newer_file_that_adds_a_title_to_the_names_revises_and_is_not_added(series):
    newer = HEAD + "Wa District,2020-02,26\nWa District,2020-03,30\n"
    table = series(HEAD + "Wa,2020-01,10\nWa,2020-02,20\n", newer, revised="newest")
    assert counts(table) == {"Wa": [10, 26, 30]}


def test_namesakes_in_the_files_of_two_regions_do_not_revise_each_other(series):
    head = "region,district,period,cases\n"
    north = head + "North,Obi,2020,10\nNorth,Wa,2020,25\n"
    south = head + "South,Obi,2020,7\nSouth,Ho,2020,4\n"
    table = series(north, south, revised="newest")
    assert counts(table) == {"Obi (North)": [10], "Wa": [25], "Obi (South)": [7], "Ho": [4]}
    renamed = north.replace("North", "Savannah").replace("10", "11")
    assert counts(series(north, renamed, revised="newest")) == {"Obi": [11], "Wa": [25]}
