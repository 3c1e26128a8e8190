"""Small files in each layout and with each trap, against values worked out by eye."""

import argparse
import datetime as dt
import json
import subprocess
import sys

import openpyxl
import pytest
from tables_read import by_year, notes, spans

from malariafit.errors import InputError
from malariafit.read import command
from malariafit.read.formats import loading
from malariafit.read.tables.series import read_table

HEAD = "location,period,cases\n"
TWO_BY_TWO = {("Wa", "2019"): 10, ("Wa", "2020"): 20, ("Ho", "2019"): 3, ("Ho", "2020"): 4}


LAYOUTS = {
    "long": HEAD + "Wa,2019,10\nWa,2020,20\nHo,2020,4\nHo,2019,3\n",
    "periods across": "District,2020,2019,Total\nWa,20,10,30\nHo,4,3,7\nTotal,24,13,37\n",
    "totals across": "District,Total 2019,Total 2020\nWa,10,20\nHo,3,4\n",
    "places across": "Year,Wa,Ho,Total\n2019,10,3,13\n2020,20,4,24\nTotal,30,7,37\n",
    "year in heading": "Name,Area,Cases 2019,Cases_2020\nWa,9,10,20\nHo,8,3,4\n",
    "place and measure": "year,Wa|cases,Wa|deaths,Ho|cases,Ho|deaths\n2019,10,1,3,0\n2020,20,1,4,0",
    "underscores": "year,Wa_cases,Wa_deaths,Ho_cases,Ho_deaths\n2019,10,1,3,0\n2020,20,1,4,0",
    "merged places": ",Wa,,Ho,\nyear,cases,deaths,cases,deaths\n2019,10,1,3,0\n2020,20,1,4,0",
    "merged places, year above": "year,Wa,,Ho,\n,cases,deaths,cases,deaths\n2019,10,1,3,0\n"
    "2020,20,1,4,0",
    "merged years": "Region,2019,,2020,\n,cases,deaths,cases,deaths\nWa,10,1,20,1\nHo,3,0,4,0",
    "merged measures": ",Cases,,Deaths,\nRegion,2019,2020,2019,2020\nWa,10,20,1,1\nHo,3,4,0,0",
    "grouped rows": HEAD + "Wa,2019,10\n,2020,20\n,Total,30\nHo,2019,3\n,2020,4\n",
    "titles and footnotes": "Malaria, 2019 to 2020\nExported:,2021-03-04\n\nRÉGION;ANNÉE;CAS\n"
    "Wa;2019;10\n\nWa;2020;20*\nHo;2019;3\nHo;2020;4\nTotal;4039;37\n\n* provisional\nSource: MoH",
    "title over periods across": "Report,Malaria\nCountry,2019,2020\nWa,10,20\nHo,3,4\nNote: none",
    "source with a year": HEAD + "Wa,2019,10\nWa,2020,20\nHo,2019,3\nHo,2020,4\nSource: GHS, 2012",
    "units": HEAD + "-,-,(number)\nWa,2019,10\nWa,2020,20\nHo,2019,3\nHo,2020,4\n",
    "declared separator": "sep=|\rplace|year|cases\rWa|2019|10\rWa|2020|20\rHo|2019|3\rHo|2020|4",
    "chap": "time_period\tlocation\tdisease_cases\tpopulation\n2019\tWa\t10\t99\n2020\tWa\t20\t99\n"
    "2019\tHo\t3\t99\n2020\tHo\t4\t99\n",
    "dhis2 plain": "Data,Period,Organisation unit,Value,Numerator\nx,2019,Wa,10,\nx,2020,Wa,20,\n"
    "x,2019,Ho,3,\nx,2020,Ho,4,\n",
    "dhis2 pivot": "periodid,periodname,periodcode,perioddescription,RDT cases Wa,RDT cases Ho\n"
    "2019,2019,2019,,10,3\n2020,2020,2020,,20,4\n",
    "dhis2 pivot, periods across": "organisationunitid,organisationunitname,organisationunitcode,"
    "organisationunitdescription,2019,2020\nab1,Wa,1,,10,20\nab2,Ho,2,,3,4\n",
    "dhis2 value set": "dataelement,period,orgunit,categoryoptioncombo,value,storedby,deleted\n"
    "x,2019,Wa,a,6,u,\nx,2019,Wa,b,4,v,\nx,2020,Wa,a,20,u,\nx,2019,Ho,a,3,u,\nx,2020,Ho,a,4,u,\n"
    "x,2020,Ho,b,9,u,true\n",
    "a row an indicator": "place,year,variable,value\nWa,2019,cases,10\nWa,2019,deaths,1\n"
    "Wa,2020,cases,20\nHo,2019,cases,3\nHo,2020,cases,4\n",
    "parts with a total": "place,year,age,cases\nWa,2019,<5,6\nWa,2019,5+,4\nWa,2019,All ages,10\n"
    "Wa,2020,<5,15\nWa,2020,5+,5\nHo,2019,<5,3\nHo,2020,<5,4\n",
    "ranges": 'Country,2019,2020\nWa,10 [8–12],"20 (15, 30)"\nHo,3 [1-5],4\n',
    "finest place": "region,district,year,cases\nN,Wa,2019,10\nN,Wa,2020,20\nN,Ho,2019,3\n"
    "N,Ho,2020,4\n",
    "spellings of a name": HEAD + "Wa,2019,10\n WA ,2020,20\nHo,2019,3\nHo,2020,4\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(read, name):
    assert by_year(read(LAYOUTS[name])) == TWO_BY_TWO


@pytest.mark.parametrize(
    "content",
    [
        "place,year,Jan,Feb,Total\nWa,2020,1,2,3\n",
        "Month,2020,2021\nJanuary,1,\nFebruary,2,\n",
        "place,année,mois,cas\nWa,2020,janv.,1\nWa,,Février,2\n",
        "place,Year,Month,cases\nWa,2020,1,1\nWa,2020,02,2\n",
        "place,2020,\n,Jan,Feb\nWa,1,2\n",
        "place,start,end,cases\nWa,2020-01-01,2020-01-31,1\nWa,2020-02-01,2020-02-29,2\n",
        "place,date,cases\nWa,2020-01-31,1\nWa,2020-02-29,2\n",
        "place,date,cases\nWa,31/01/2020,1\nWa,29/02/2020,2\n",
        "place,date,cases\nWa,2019-12-31T23:00:00Z,1\nWa,2020-01-31T23:00:00Z,2\n",
        "place,month,cases\nWa,43831,1\nWa,43862,2\n",
    ],
)
def test_months(read, content):
    table = read(content).dropna()
    assert spans(table) == ["2020-01-01 2020-01-31", "2020-02-01 2020-02-29"]
    assert list(table.value) == [1, 2]


@pytest.mark.parametrize(
    ("spellings", "span"),
    [
        ("2014|2014.0", "2014-01-01 2014-12-31"),
        ("201402|2014-02|2/2014|2014M02|Feb-14|février 2014|2014 Feb", "2014-02-01 2014-02-28"),
        (
            "2014Q2|Q2 2014|T2 2014|2e trimestre 2014|second quarter of 2014|April - June 2014",
            "2014-04-01 2014-06-30",
        ),
        (
            "2020W53|2020-W53|Week 53 2020|semaine 53 2020|S53 2020|2020-12-28/2021-01-03"
            "|Week 53 2020-12-28 - 2021-01-03|du 28/12/2020 au 03/01/2021",
            "2020-12-28 2021-01-03",
        ),
        ("2024SunW1", "2023-12-31 2024-01-06"),
        ("2014S2", "2014-07-01 2014-12-31"),
        ("201402B", "2014-03-01 2014-04-30"),
        ("2014July|2014-07/2015-06|Jul 2014 to Jun 2015", "2014-07-01 2015-06-30"),
    ],
)
def test_period_spellings(read, spellings, span):
    for spelling in spellings.split("|"):
        assert spans(read(f"{HEAD}Wa,{spelling},5\n")) == [span], spelling


def test_weekly_dates_start_or_end_as_the_heading_says(read):
    rows = "Wa,2024-01-07,1\nWa,2024-01-14,2\n"
    assert spans(read("place,week ending,cases\n" + rows))[0] == "2024-01-01 2024-01-07"
    assert spans(read("place,date,cases\n" + rows))[0] == "2024-01-07 2024-01-13"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_encodings(read, encoding):
    table = read(f"{HEAD}Ségou,2019,1\nPiñas,2019,2\n".encode(encoding))
    assert list(table.location) == ["Ségou", "Piñas"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("5\u202f747\xa0585", 5747585), ("1.234,5", 1234.5), ("1,234,567", 1234567), ("12,5", 12.5)]
    + [("1.234", 1234), ("1'234", 1234), ("1.2E+05", 120000), ("12,34,567", 1234567)],
)
def test_numbers(read, cell, value):
    assert read(f"place;year;cases\nWa;2019;{cell}\n").value[0] == value


def test_missing_is_not_zero_unless_asked(read):
    content = HEAD + "Wa,2017,\nWa,2018,-\nWa,2019,NA\nWa,2020,#N/A\n"
    assert read(content).value.isna().all() and "`blank: zero`" in notes(read(content))
    assert list(read(content, blank="zero").value.fillna(-1)) == [0, 0, -1, -1]


def test_parts_are_added_and_their_population_is_not(read):
    content = "place,year,parasite,cases,population\nWa,2019,Pf,3,100\nWa,2019,Pv,4,100\n"
    assert list(read(content).value) == [7] and "'parasite'" in notes(read(content))
    assert list(read(content, value="population").value) == [100]
    assert list(read(content, where="parasite=pv").value) == [4]
    by_sex = "place,year,sex,population\nWa,2019,F,52\nWa,2019,M,48\n"
    assert list(read(by_sex).value) == [100]
    assert read(content.replace(",4,", ",NA,")).value.isna().all()


def test_only_a_count_must_not_be_negative(read):
    content = "location,period,nino34,reported cases\nWa,2019,-0.4,3\nWa,2020,0.6,-1\n"
    assert list(read(content, value="nino34").value) == [-0.4, 0.6]
    with pytest.raises(InputError, match="negative"):
        read(content, value="reported cases")


def test_namesakes_are_kept_apart(read):
    table = read("region,district,year,cases\nN,Central,2019,1\nS,Central,2019,2\n")
    assert list(table.location) == ["Central (N)", "Central (S)"]
    assert list(read("year,Wa,Ho,Wa\n2019,1,2,3\n").location) == ["Wa", "Ho", "Wa (2)"]


def test_districts_add_up_to_the_region_asked_for(read):
    table = read(LAYOUTS["finest place"], location="region")
    assert by_year(table) == {("N", "2019"): 13, ("N", "2020"): 24}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        (HEAD, "no rows below"),
        ("Wa,2019,5\nWa,2020,6\n", "no header row"),
        (HEAD + "Wa,2019,5\nWa,2020,-6\n", "line 3: '-6' .* negative"),
        (HEAD + "Wa,2019,5\nWa,2020,many\n", "line 3: 'many' .* not a number"),
        (HEAD + "Wa,2019,5\nWa,2020,<5\n", "line 3: '<5'"),
        (HEAD + "Wa,2019,5\nWa,soon,6\n", "line 3: 'soon' is not a period"),
        (HEAD + "Wa,2021W52,5\nWa,2021W53,6\n", "line 3: '2021W53' is not a period"),
        (HEAD + "Wa,2014/15,5\n", "line 2: .*split year"),
        (HEAD + "Wa,2010-11,5\nWa,2011-12,6\n", "spans two years"),
        (HEAD + "Wa,2019,5\nWa,2019,6\n", "line 3: .* repeated.* line 2.*`repeats: add`"),
        (HEAD + "Wa,2019,5\nWa,2020,1,234\n", "line 3: the row has 4 cells"),
        (HEAD + 'Wa,2019,5\n"Wa,2020,6\nWa,2021,7\n', "line 3: a quotation mark"),
        (HEAD + "Wa,2019,5\nWa,2020,5\n,2021,6\n", "line 4: the place is blank"),
        (HEAD + "Wa,01/02/2020,5\nWa,01/03/2020,6\n", "line 2: .*`date_order"),
        (HEAD + "Wa,2019,374.015\n", "line 2: .*`decimal"),
        ("place;year;cases\nWa;2019;1,5\nWa;2020;2.5\n", "line 3: .*different decimal marks"),
        ("location,cases\nWa,5\n", "line 1: there is no period column"),
        ("location,period\nWa,2019\n", "line 1: there is no 'cases' column"),
        ("place,year,susp,pos\nWa,2019,5,3\n", "'susp', 'pos'.*`value`"),
        ("place,year,indicator,value\nWa,2019,a,5\nWa,2019,b,3\n", "indicators.*`where`"),
        ("place,year,kind,value\nWa,2019,suspected,5\nWa,2019,confirmed,3\n", "`where`"),
        ("place,year,cases,comment\nWa,2019,5,old\nWa,2019,6,new\n", "repeated"),
        ("place,2019,2020,2020\nWa,1,2,3\n", "two columns are headed '2020'"),
        ("place,2018,219,2020\nWa,1,2,3\n", "header"),
        ('{"rows": 3}', "not a DHIS2"),
        (b"PK\x03\x04broken", "not a readable Excel or OpenDocument workbook"),
        (f"{HEAD}Москва,2019,5\n".encode("cp1251"), "line 2: .*`encoding`"),
    ],
)
def test_bad_or_ambiguous_input_names_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"file.csv.*({message})"):
        read(content)


def test_keys_settle_what_the_file_cannot(read):
    assert read(HEAD + "Wa,2019,5\nWa,2019,6\n", repeats="add").value[0] == 11
    assert read(HEAD + "Wa,2019,374.015\n", decimal="comma").value[0] == 374015
    dates = HEAD + "Wa,01/02/2020,5\nWa,01/03/2020,6\n"
    assert spans(read(dates, date_order="day_first"))[0] == "2020-02-01 2020-02-29"
    assert spans(read(dates, date_order="month_first"))[0] == "2020-01-02 2020-01-02"
    assert read(f"{HEAD}Москва,2019,5".encode("cp1251"), encoding="cp1251").location[0] == "Москва"
    assert read("year,cases\n2019,5\n", place="Wa").location[0] == "Wa"
    with pytest.raises(InputError, match="Did you mean 'cases'"):
        read(dates, value="casse", date_order="day_first")


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(loading, "MAX_BYTES", 20)
    with pytest.raises(InputError, match="the limit is 20 bytes"):
        read(LAYOUTS["long"])


def test_dhis2_json(read):
    reply = {
        "headers": [{"name": name} for name in ("dx", "pe", "ou", "value")],
        "metaData": {
            "items": {"d": {"name": "Malaria"}, "u": {"name": "Wa"}},
            "dimensions": {"pe": ["2024W7", "2024W8", "2024W10"], "ou": ["u"]},
        },
        "rows": [["d", "2024W10", "u", "1.250"], ["d", "2024W8", "u", "9"]],
    }
    table = read(json.dumps(reply))
    assert spans(table)[0] == "2024-02-19 2024-02-25" and set(table.location) == {"Wa"}
    assert list(table.value) == [9, 1.25]
    assert list(read(json.dumps(reply), blank="zero").value) == [0, 9, 0, 1.25]
    values = [{"dataElement": "d", "categoryOptionCombo": c, "value": "2"} for c in "ab"]
    value_set = {"period": "2020", "orgUnit": "u", "dataValues": values}
    assert by_year(read(json.dumps(value_set))) == {("u", "2020"): 4}


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    path = tmp_path / "book.xlsx"
    book.active.append(["About these data"])
    sheet = book.create_sheet("Data")
    for row in (["Malaria"], ["district", "month", "cases"], ["Wa", dt.date(2020, 1, 1), 1.125]):
        sheet.append(row)
    sheet.append(["Wa", dt.date(2020, 2, 1), "#N/A"])
    book.save(path)
    assert spans(read_table(path))[1] == "2020-02-01 2020-02-29"
    assert read_table(path).value[0] == 1.125
    book.copy_worksheet(sheet)["C3"] = "=1+1"
    book.save(path)
    with pytest.raises(InputError, match="several sheets.*`sheet`"):
        read_table(path)
    with pytest.raises(InputError, match="line 3.*no saved result"):
        read_table(path, sheet="data copy")


def test_xls(tmp_path):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate([["District", 2019, 2020], ["Wa", 10, 20], ["Ho", 3, 4]]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(tmp_path / "book.xls")
    assert by_year(read_table(tmp_path / "book.xls")) == TWO_BY_TWO


def test_command_prints_inert_csv_and_its_assumptions(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(HEAD + "=1+1,2019,1234567890\n=1+1,2020,\n")
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    command.run(parser.parse_args([str(tmp_path / "a.csv"), "--where", "location==1+1"]))
    out, err = capsys.readouterr()
    assert out.splitlines() == [
        "location,start,end,value",
        "'=1+1,2019-01-01,2019-12-31,1234567890",
        "'=1+1,2020-01-01,2020-12-31,",
    ]
    assert "blank: zero" in err


def test_reading_a_file_loads_no_heavy_library():
    code = "import sys, malariafit.read.tables.table; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
