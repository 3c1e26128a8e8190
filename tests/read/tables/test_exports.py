"""Ministries' and agencies' own exports: the files in faults/, and others of each kind."""

import gzip
import json

import openpyxl
import pandas as pd
import pytest
from folders import FAULTS
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from tables_read import by_year, notes, spans

from malariafit.cli import main
from malariafit.errors import InputError
from malariafit.read.formats import delimited
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings
from malariafit.read.tables.series import read_table

HEAD = "location,period,cases\n"
PARTS = [f"Malaria confirmed {part}" for part in ("<5", "5+", "pregnant women")]
WHO = {"location": "WHO region Country/area", "where": "Method of confirmation=Confirmed"}
# A file, its keys, and one place's name, periods, first and last day, and total.
RIGHT = [
    ("line_list_age.csv", {}, "Nemwe 4 2021-01-01 2021-04-30 16"),
    ("ethiopian_months.csv", {}, "Oubali 6 2021-09-11 2022-03-09 315"),
    ("fiscal_2011_12.csv", {}, "Tarsk 12 2011-04-01 2012-03-31 186"),
    ("week_enddate.csv", {}, "Oubali 8 2021-01-04 2021-02-28 188"),
    ("hxl_one_country.csv", {}, "Velmora 4 2019-01-01 2022-12-31 20600"),
    ("footnote_digits.xlsx", {}, "Velmora 4 2018-01-01 2021-12-31 1206"),
    ("footnote_digits.xlsx", {}, "Tarsk 4 2018-01-01 2021-12-31 206"),
    ("dhis2_zero_omitted.csv", {"blank": "zero"}, "Nemwe 12 2021-01-01 2021-12-31 6"),
    ("pop_thousands.xlsx", {}, "Velmora 6 2016-01-01 2021-12-31 25864872"),
    (
        "partial_year_heading.xlsx",
        {"value": "Malaria cases"},
        "Velmora 2 2019-01-01 2020-12-31 190",
    ),
    ("name_on_first_row_only.xlsx", WHO, "Tarsk 4 2019-01-01 2022-12-31 806"),
    ("columns_to_add.csv", {"value": PARTS}, "Oubali 6 2021-01-01 2021-06-30 651"),
    ("dhis2_indicator_age_month.csv", {"value": "105-EP01c"}, "Kasuri 4 2020-01-01 2020-04-30 600"),
    ("dhis2_indicator_age_month.csv", {}, "Velmora 4 2020-01-01 2020-04-30 120"),
    ("cdc_week53.csv", {}, "Nemwe 6 2025-12-07 2026-01-17 75"),
    ("decimal_years.csv", {"place": "Wa"}, "Wa 14 2010-01-01 2011-02-28 651"),
    ("weeks_across_year_in_title.csv", {}, "Kasuri 5 2021-01-04 2021-02-07 260"),
    ("statcompiler.csv", {}, "Tarsk 3 2014-01-01 2020-12-31 45.5"),
    ("line_list_undated_row.csv", {"repeats": "add"}, "Nemwe 5 2021-03-01 2021-03-05 4"),
    ("line_list_undated_row.csv", {"where": "rdt_result=1"}, "Nemwe 1 2021-03-01 2021-03-31 4"),
    (
        "population_of_parts.csv",
        {"location": "DIS_NAME", "value": "Population"},
        "Tarsk 4 2018-01-01 2021-12-31 220000",
    ),
    ("first_of_month_dates.csv", {}, "Tarsk 7 2021-01-01 2021-07-31 280"),
    ("plain.ods", {}, "Tarsk 6 2016-01-01 2021-12-31 615"),
    ("plain.dta", {}, "Tarsk 6 2016-01-01 2021-12-31 615"),
    ("decimal_in_range.csv", {}, "Velmora 3 2019-01-01 2021-12-31 14140"),
]


@pytest.mark.parametrize(("file", "keys", "right"), RIGHT)
def test_each_file_gives_its_right_result(file, keys, right):
    table = read_table(FAULTS / file, **keys)
    name = right.split()[0]
    rows = table[table.location == name]
    span = f"{rows.start.min():%F} {rows.end.max():%F}"
    assert f"{name} {len(rows)} {span} {rows.value.sum():.9g}" == right


def run(folder, cases, **data):
    settings = {"cases": cases, "population": FAULTS / "population.csv", **data}
    return ingest(DataSettings.model_validate(settings), None, folder)


@pytest.mark.parametrize("file", ["rate_per_thousand", "rate_as_cases", "measure_as_place"])
def test_what_the_run_refuses_read_warns_of(file, capsys):
    with pytest.raises(InputError, match="is a (rate|logarithm)"):
        run(FAULTS, f"{file}.csv")
    assert main(["read", str(FAULTS / f"{file}.csv")]) == 0
    assert "would refuse it as cases" in capsys.readouterr().err
    assert main(["read", str(FAULTS / f"{file}.csv"), "--as", "cases"]) == 1


def test_read_shows_what_the_run_fits_and_what_it_leaves_out(tmp_path, capsys):
    ingested = run(FAULTS, {"path": "dhis2_zero_omitted.csv", "blank": "zero"})
    shown = read_table(FAULTS / "dhis2_zero_omitted.csv", blank="zero")
    assert [value for place in ingested.places for value in place.cases.value] == list(shown.value)
    counts = [100, 104, 98, 9000, 101, 97, 103]
    (tmp_path / "a.csv").write_text(
        HEAD + "".join(f"Wa,2020M{n + 1},{c}\n" for n, c in enumerate(counts))
    )
    main(["read", str(tmp_path / "a.csv")])
    assert "9,000 from 2020-04-01 would be left out" in capsys.readouterr().err


@pytest.mark.parametrize(
    "heading",
    ["cases_per_1000", "CasesPer100k", "Cas pour mille", "cases/1000", "ln_cases", "logcases"]
    + ["Incidence", "API", "tasa", "log10(cases)"],
)
def test_other_rates_are_refused(tmp_path, heading):
    rows = "".join(f"Tarsk,{year},12.5\n" for year in range(2016, 2021))
    (tmp_path / "a.csv").write_text(f"location,year,{heading}\n{rows}")
    with pytest.raises(InputError, match="is a (rate|logarithm)"):
        run(tmp_path, "a.csv")


def test_a_title_can_make_values_a_rate_or_thousands(read, tmp_path):
    table = "\nDistrict,2016,2017,2018,2019\nTarsk,1.5,2,3,4\n"
    assert read("Population ('000)" + table).value[0] == 1500
    assert read("Population: over 2 million" + table).value[0] == 1.5
    assert read(table, scale=100).value[0] == 150
    assert read("place,year,Population (millions)\nWa,2019,1.234\n").value[0] == 1_234_000
    (tmp_path / "a.csv").write_text("Malaria cases per 1,000 people" + table)
    with pytest.raises(InputError, match="by the title"):
        run(tmp_path, "a.csv")
    (tmp_path / "a.csv").write_text(
        "place,year,incidence\n" + "".join(f"Tarsk,{y},7\n" for y in range(2016, 2020))
    )
    assert run(tmp_path, "a.csv").places[0].cases.value[0] == 7


PATIENTS = "Patient ID,village,visit date,Age,Sex,temperature,RDT result\n" + "".join(
    f"{n},Wa,2021-0{1 + 2 * (n % 2)}-{n + 1:02},{n},F,38.{n},{'Pos' if n % 4 < 3 else 'Neg'}\n"
    for n in range(20)
)


def test_a_list_of_patients(read):
    with pytest.raises(InputError, match="list of patients.*RDT result=Pos"):
        read(PATIENTS)
    assert list(read(PATIENTS, where="RDT result=pos").value) == [10, 0, 5]
    assert list(read(PATIENTS, value="rows", per="year").value) == [20]
    assert spans(read(PATIENTS, value="rows", per="week"))[0] == "2020-12-28 2021-01-03"
    assert list(read("place,month,sex,age\nWa,2020-01,F,3\nWa,2020-01,F,3\n").value) == [2]


@pytest.mark.parametrize("heading", ["cases", "count", "opd"])
def test_counts_by_single_years_of_age_are_no_list(read, heading):
    rows = "".join(f"Wa,2020-0{month}-01,{age},5\n" for month in (1, 2) for age in range(3))
    assert list(read(f"place,date,age,{heading}\n{rows}").value) == [15, 15]


MONTHS = ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"]


def fiscal(label, order=MONTHS, heading="year"):
    return f"place,{heading},month,cases\n" + "".join(
        f"Wa,{label},{m},{m == 'Jan':d}\n" for m in order
    )


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (fiscal("2014/15"), {}),
        (fiscal("FY 2014-2015", heading="Fiscal year"), {}),
        (fiscal("2014/15", sorted(MONTHS)), {"year_starts": "July"}),
        (fiscal("2014"), {"year_starts": 7}),
        (fiscal("2015", heading="FY"), {"year_ends": "June"}),
        (f"place,year,{','.join(MONTHS)}\nWa,2014/15,0,0,0,0,0,0,1,0,0,0,0,0", {}),
        (f"Cases in 2014-15\nplace,{','.join(MONTHS)}\nWa,0,0,0,0,0,0,1,0,0,0,0,0", {}),
        ("place,year,quarter,cases\nWa,2014/15,Q1,0\nWa,2014/15,Q3,1", {"year_starts": "jul"}),
    ],
)
def test_the_months_of_a_fiscal_year(read, content, keys):
    table = read(content, **keys)
    assert (
        f"{table.start.min():%F} {table.start[table.value.idxmax()]:%F}" == "2014-07-01 2015-01-01"
    )


@pytest.mark.parametrize(
    "content",
    [fiscal("2014"), fiscal("2011-12", sorted(MONTHS)), fiscal("2015", MONTHS[6:], "fiscal_year")],
)
def test_a_fiscal_year_that_cannot_be_placed_is_refused(read, content):
    with pytest.raises(InputError, match="`year_starts"):
        read(content)


@pytest.mark.parametrize(
    ("content", "keys", "span"),
    [
        (HEAD + "Wa,2015Sep,1\nWa,2016Sep,1", {}, "2015-09-01 2016-08-31"),
        (HEAD + "Wa,2015Sep,1\nWa,2015Oct,1", {}, "2015-09-01 2015-09-30"),
        (HEAD + "Wa,2025Nov,1", {}, "2024-11-01 2025-10-31"),
        (HEAD + "Wa,2024NovQ1,1", {}, "2023-11-01 2024-01-31"),
        (HEAD + "Wa,2024NovS2,1", {}, "2024-05-01 2024-10-31"),
        (HEAD + "Wa,2015AprilS2,1", {}, "2015-10-01 2016-03-31"),
        (HEAD + "Wa,2020BiW27,1", {}, "2020-12-28 2021-01-03"),
        (HEAD + "Wa,2014/15,1", {"year_starts": "April"}, "2014-04-01 2015-03-31"),
        (HEAD + "Wa,2024W1,1", {"week_starts": "sunday"}, "2023-12-31 2024-01-06"),
        ("place,MMWR year,MMWR week,cases\nWa,2024,1,1", {}, "2023-12-31 2024-01-06"),
        ("place,W/E,cases\nWa,2024-01-07,1\nWa,2024-01-14,1", {}, "2024-01-01 2024-01-07"),
        (
            "place,Week ending 2024-01-07,Week ending 2024-01-14\nWa,1,2",
            {},
            "2024-01-01 2024-01-07",
        ),
        ("place,week_end_dt,cases\nWa,2024-01-07,1\nWa,2024-01-14,1", {}, "2024-01-01 2024-01-07"),
        (HEAD + "Wa,2010.042,1\nWa,2010.125,1", {}, "2010-01-01 2010-01-31"),
        (HEAD + "Wa,2010.25,1\nWa,2010.5,1", {}, "2010-04-01 2010-06-30"),
        (HEAD + "Wa,2010.01,1\nWa,2010.02,1", {}, "2010-01-01 2010-01-31"),
        (HEAD + "Wa,መስከረም 2014,1", {}, "2021-09-11 2021-10-10"),
        (HEAD + "Wa,Pagume 2015,1", {}, "2023-09-06 2023-09-11"),
        (HEAD + "Wa,2014 E.C.,1", {}, "2021-09-11 2022-09-10"),
        ("place,EFY,cases\nWa,2014,1", {}, "2021-07-08 2022-07-07"),
        ("place,EFY,month,cases\nWa,2014,Hamle,1", {}, "2021-07-08 2021-08-06"),
        ("place,year,month,cases\nWa,2014,Tir,1", {}, "2022-01-09 2022-02-07"),
        ("place,Tir 2014,Yekatit 2014\nWa,1,2", {}, "2022-01-09 2022-02-07"),
        (HEAD + "Wa,201405,1", {"calendar": "ethiopian"}, "2022-01-09 2022-02-07"),
        ("place,Jan,Feb\nWa,1,2", {"year": 2020}, "2020-01-01 2020-01-31"),
    ],
)
def test_other_periods(read, content, keys, span):
    assert spans(read(content, **keys))[0] == span


@pytest.mark.parametrize(
    ("periods", "days"),
    [
        ("Hamle 2013,Nehase 2013,Pagume 2013,Meskerem 2014,Tikimt 2014", {30: 3, 35: 1}),
        ("Hamle 2013,Nehase 2013,Meskerem 2014,Tikimt 2014", {30: 3, 35: 1}),
        (",".join([*(f"2020BiW{n}" for n in range(17, 28)), "2021BiW1"]), {14: 11, 7: 1}),
    ],
)
def test_a_stub_at_the_years_end_does_not_stop_a_fit(tmp_path, periods, days):
    (tmp_path / "a.csv").write_text(HEAD + "".join(f"Tarsk,{p},9\n" for p in periods.split(",")))
    cases = run(tmp_path, "a.csv").places[0].cases
    assert pd.Series(cases.days).value_counts().to_dict() == days
    listed = len(periods.split(","))
    fitted = listed - 1 if 7 in days else listed  # A 27th bi-week is not fitted.
    assert pd.Series(cases.value).sum() == 9 * fitted


@pytest.mark.parametrize(
    ("names", "marked"),
    [
        (["Congo³", "Chad*", "Guinea-Bissau2", "Bolivia (Plurinational State of)1"], True),
        (["Zone1", "Site2", "Gulu1", "Gulu2", "NREoMszwQZw1", "ab1"], False),
    ],
)
def test_footnote_marks_leave_names_and_numbers_stay(read, names, marked):
    table = read(HEAD + "".join(f"{name},2019,1\n" for name in names))
    assert list(table.location) == ([name[:-1] for name in names] if marked else names)


def test_a_raised_digit_in_a_workbook_is_a_footnote(tmp_path):
    book = openpyxl.Workbook()
    raised = TextBlock(InlineFont(vertAlign="superscript"), "1")
    book.active.append(["Country", 2019, 2020])
    book.active.append(["Wa", CellRichText("1 234", raised), "56§"])
    book.save(tmp_path / "a.xlsx")
    assert list(read_table(tmp_path / "a.xlsx").value) == [1234, 56]


def test_the_country_is_chosen_over_the_worlds_region_and_not_over_its_own(read):
    assert read("Region,Country,year,cases\nAFR,Mali,2019,1").location[0] == "Mali"
    assert read("Country,Region,year,cases\nMali,Mopti,2019,1").location[0] == "Mopti"


def test_regions_totals_among_districts_are_left_out(read):
    content = "orgunitlevel2,orgunitlevel3,organisationunitname,2019,2020\n"
    content += "North,,North,3,6\nNorth,Wa,Wa,1,2\nNorth,Ho,Ho,2,4\n"
    assert list(read(content).value) == [1, 2, 2, 4]
    assert list(read(content, location="orgunitlevel2").value) == [3, 6]
    assert set(read("region,district,year,cases\nN,Wa,2019,1\nN,N Total,2019,1").location) == {"Wa"}


def test_parts_are_added_and_never_twice(read):
    content = "place,year,Conf <5 M,Conf <5 F,Conf 5+ M,Conf 5+ F,Tested <5 M\n"
    content += "Wa,2019,1,,3,4,9\nWa,2020,,,,,9"
    assert list(read(content, value="Conf").value.fillna(-1)) == [8, -1]
    assert read(content, value="Conf", blank="missing").value.isna().all()
    assert read("place,year,Conf <5,Conf 5+,Conf total\nWa,2019,1,2,3", value="Conf").value[0] == 3
    with pytest.raises(InputError, match="'Conf', 'Tested'.*name them all"):
        read(content)
    with pytest.raises(InputError, match="overlap"):
        read("place,year,Conf <5,Conf <15,Conf 15+\nWa,2019,1,2,3", value="Conf")


def test_a_file_a_year_keeps_its_ages(tmp_path):
    for year in range(2016, 2020):
        (tmp_path / f"{year}.csv").write_text(
            f"place,Cases <5 {year},Cases 5+ {year}\nTarsk,,{year}"
        )
    listed = [f"{year}.csv" for year in range(2016, 2020)]
    for cases in (listed, {"path": listed, "value": "Cases"}, "20*.csv"):
        (place,) = run(tmp_path, cases).places
        assert (
            list(place.cases.value) == list(place.cases_by_age["5+"].value) == [*range(2016, 2020)]
        )
        assert not place.cases_by_age["<5"].value.any()
    (tmp_path / "more.csv").write_text(HEAD + "Tarsk,2019,7")
    with pytest.raises(InputError, match="more.csv, line 2.*on line 2 of 2019.csv"):
        run(tmp_path, [*listed, "more.csv"])


def test_one_page_of_a_reply_is_not_the_whole(tmp_path):
    paths = [tmp_path / f"{page}.json" for page in (1, 2)]
    for page, path in enumerate(paths, 1):
        reply = {"headers": [{"name": name} for name in ("pe", "ou", "value")]}
        reply |= {
            "rows": [[f"201{page}", "Wa", "5"]],
            "metaData": {"pager": {"page": page, "pageCount": 2}},
        }
        path.write_text(json.dumps(reply))
    with pytest.raises(InputError, match="only page 2.*paging=false"):
        read_table(paths[1])
    assert read_table(paths).value.sum() == 10


@pytest.mark.parametrize("kind", ["sav", "rds", "dta", "parquet", "gz"])
def test_the_files_of_statistical_programs(read, tmp_path, kind):
    dates = pd.to_datetime(["2019-01-01", "2020-01-01"])
    table = pd.DataFrame({"district": "Wa", "date": dates, "cases": [5.0, 6.0]})
    path = tmp_path / "a"
    if kind == "sav":
        pytest.importorskip("pyreadstat").write_sav(table, path)
    elif kind == "rds":
        pytest.importorskip("rdata").write_rds(
            path, table.assign(date=[2019, 2020]).astype({"district": object})
        )
    elif kind == "dta":
        table.to_stata(path, write_index=False, version=118)
    elif kind == "parquet":
        pytest.importorskip("pyarrow")
        table.to_parquet(path)
    else:
        path.write_bytes(gzip.compress(table.to_csv(index=False).encode()))
    assert by_year(read_table(path)) == {("Wa", "2019"): 5, ("Wa", "2020"): 6}
    with pytest.raises(InputError, match="readable|damaged|not a table|text"):
        read(path.read_bytes()[:40])


def test_messages_name_the_cause(read):
    with pytest.raises(InputError, match="2021 has no week 53"):
        read(HEAD + "Wa,2021W52,5\nWa,2021W53,6\n")
    with pytest.raises(InputError, match="lack a year.*`year`"):
        read("place,Week 1,Week 2\nWa,1,2")
    with pytest.raises(InputError, match="different people, set `repeats: add`"):
        read("place,year,variant,population\nWa,2019,low,5\nWa,2019,high,6")
    assert "provisional" not in notes(read("place,2019,2020 (provisional)\nWa,1,2").dropna())


def test_too_many_rows_are_refused_before_they_are_parsed(read, monkeypatch):
    monkeypatch.setattr(delimited, "MAX_VALUES", 10)
    with pytest.raises(InputError, match="limit is 10 values"):
        read(HEAD + 'Wa,2019,"5\n' * 40)
    assert len(read(HEAD + "Wa,2019,5\n" + ",,\n" * 40)) == 1


def test_one_garbled_ethiopian_name_does_not_make_the_file_gregorian(tmp_path):
    text = (FAULTS / "ethiopian_months.csv").read_text(encoding="utf-8")
    (tmp_path / "a.csv").write_text(text.replace("Meskerem 2014", "Msk 2014"), encoding="utf-8")
    with pytest.raises(InputError, match="line 2.*Ethiopian calendar"):
        read_table(tmp_path / "a.csv")
