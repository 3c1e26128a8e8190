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
