"""The small files in faults/ with levels, copies and gaps, through `malariafit read`."""

import csv
import io
import shlex

import pytest
from folders import FAULTS

from malariafit.cli import main

NEMWE = [40, 44, 52, 61, 58, 45]
DISTRICT = [70, 78, 92, 108, 102, 80]
PEOPLE = {"Nemwe": 40_000, "Tarsk": 20_000, "Oubali": 10_000}
CASES = {"Nemwe": 300, "Tarsk": 150, "Oubali": 80}
AGES = "--where 'dataname=Accès palustre 0-4 ans' --where 'dataname=Accès palustre 5 ans et plus'"


@pytest.fixture
def command(capsys):
    def command(line):
        name, *flags = shlex.split(line)
        status = main(["read", str(FAULTS / f"{name}.csv"), *flags])
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(io.StringIO(out))), err

    return command


@pytest.mark.parametrize(
    ("line", "counts"),
    [
        ("district_row_among_facilities --location district", DISTRICT),
        ("district_named_among_facilities --location district", DISTRICT),
        ("label_doenca --where Doença=Malária", NEMWE),
        ("label_condition --parts Condition", DISTRICT),
        ("duplicates_with_campaign --repeats once", NEMWE),
        ("exact_duplicates --repeats once", NEMWE),
        ("exact_duplicates --repeats add", NEMWE),
        ("linelist_notacase --where classification=Confirmed", [2, 2, 2, 2]),
        ("cumulative --as cases --counts cumulative", NEMWE),
        ("mal_cases --as cases", NEMWE),
        ("facility_blank --location district", [70, 66, 92, 91, 87, 80]),
        ("reporting_rate_column --as completeness", [1, 1, 1, 0.6, 0.55, 0.5]),
    ],
)
def test_counts(command, line, counts):
    _, rows, _ = command(line)
    assert [float(row["value"]) for row in rows] == counts


@pytest.mark.parametrize(
    ("line", "totals"),
    [
        ("country_among_districts", CASES),
        ("name_with_full_stop", CASES),
        ("namesakes_cases", {"Nemwe (North)": 300, "Nemwe (South)": 150, "Oubali": 80}),
        ("statcompiler_ci", {"Nemwe": 51, "Tarsk": 29}),
        ("statcompiler_groups", {"Velmora": 41, "Nemwe": 51, "Tarsk": 29}),
        ("pop_cod_ps --as population", PEOPLE),
        ("pop_year_in_heading_gadm --as population --location NAME_2", PEOPLE),
        ("pop_no_year --as population --year 2023", PEOPLE),
        (f"dhis2_total_column {AGES}", {"Nemwe": 606, "Tarsk": 306, "Oubali": 166}),
        ("other_marks", {"Tarsk": 2970}),
        ("serial_start_end", {"Tarsk": 134}),
    ],
)
def test_totals(command, line, totals):
    _, rows, _ = command(line)
    sums = dict.fromkeys((row["location"] for row in rows), 0)
    for row in rows:
        sums[row["location"]] += float(row["value"])
    assert sums == totals


@pytest.mark.parametrize(
    ("line", "count", "start", "end"),
    [
        ("week_yyyyww_es", 10, "2019-12-30", "2020-03-08"),
        ("week_calendar_year", 7, "2021-12-06", "2022-01-23"),
        ("serial_start_end", 4, "2023-01-01", "2023-04-30"),
        ("pop_no_year --year 2023", 3, "2023-01-01", "2023-12-31"),
        ("pop_year_in_heading_gadm", 3, "2023-01-01", "2023-12-31"),
    ],
)
def test_periods(command, line, count, start, end):
    _, rows, _ = command(line)
    assert (len(rows), rows[0]["start"], rows[-1]["end"]) == (count, start, end)


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        (
            "label_doenca",
            1,
            "'Malária', 'Diarreia', 'Sarampo'. Keep the rows that count with `where`",
        ),
        ("label_condition", 1, '--where "Condition=Malaria"'),
        ("label_result", 1, '--where "result=Positive"'),
        ("duplicates_with_campaign", 1, "copies from a join"),
        ("exact_duplicates", 1, "identical. To take them once, set `repeats: once`"),
        ("linelist_notacase", 1, '--where "classification=Confirmed"'),
        ("cumulative --as cases", 1, "is a running total"),
        ("completude_only --as cases", 1, "plain counts are needed"),
        ("actual_reports_only --as cases", 1, "number of reports"),
        ("facility_blank --location district", 0, "incomplete: 3"),
        ("facility_absent --location district", 0, "2 of 3 reporting, which usually have 43%"),
        ("reporting_rate_column", 0, "completeness of reporting is taken from"),
        ("other_marks", 0, "Footnote marks are dropped"),
    ],
)
def test_messages(command, line, status, said):
    result, _, err = command(line)
    assert result == status and said in err
