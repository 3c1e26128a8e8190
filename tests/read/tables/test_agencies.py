"""The layouts of STATcompiler and OCHA, weeks at New Year, marks, and the cells of workbooks."""

import json

import openpyxl
import pytest
from folders import FAULTS
from tables_read import by_year, spans

from malariafit.errors import InputError
from malariafit.read.reading import Reading
from malariafit.read.source import SurveySource
from malariafit.read.tables.series import read_series, read_table
from malariafit.read.tables.surveys import read_surveys

PREVALENCE = "Malaria prevalence according to"
STATCOMPILER = f"""Country,Survey,Characteristic,{PREVALENCE} RDT,{PREVALENCE} microscopy
Velmora,2018 MIS,Total,20.5 (CI: 18 - 23),10 (CI: 8 - 12)
Velmora,2018 MIS,Residence : Urban,9 (CI: 7 - 11),4 (CI: 2 - 6)
Velmora,2018 MIS,Counties : North (L1),30 (CI: 25 - 35),*
Velmora,2018 MIS,Counties : ..Wa (L2),(40.0) (CI: 20 - 60),*
Velmora,2018 MIS,Counties : Ho (L1),0.9 (CI: 0.1 - 2),*
Velmora,2018 MIS,Counties : ..Ho (L2),0.9 (CI: 0.1 - 2),*
"""


def surveys_in(path, **keys):
    source = SurveySource(path=path, **keys)
    return read_surveys(read_series(Reading(source, role="survey")), source)


def test_statcompiler_as_surveys(tmp_path):
    first, _ = surveys_in(FAULTS / "statcompiler_ci.csv")["Nemwe"]
    assert (first.share, first.lower, first.upper) == (0.255, 0.225, 0.285)
    assert (first.test, first.age, first.start) == ("rdt", "6-59 months", "2018-01-01")
    (tmp_path / "a.csv").write_text(STATCOMPILER)
    surveys = surveys_in(tmp_path / "a.csv", where="Country=Velmora")
    shares = {name: {s.test: round(s.share, 3) for s in of} for name, of in surveys.items()}
    assert shares == {
        "Velmora": {"rdt": 0.205, "microscopy": 0.1},
        "North": {"rdt": 0.3},
        "Wa": {"rdt": 0.4},
        "Ho": {"rdt": 0.009},
    }
    assert list(surveys_in(tmp_path / "a.csv", test="microscopy")) == ["Velmora"]


def test_the_dhs_programs_own_table_as_surveys(tmp_path):
    (tmp_path / "a.csv").write_text(
        "DataId,Indicator,Value,CountryName,SurveyYear,CharacteristicLabel,CILow,CIHigh\n"
        f"7,{PREVALENCE} RDT,25,Velmora,2018,..Wa,20,30\n"
    )
    (survey,) = surveys_in(tmp_path / "a.csv")["Wa"]
    assert (survey.share, survey.lower, survey.test) == (0.25, 0.2, "rdt")


@pytest.mark.parametrize(
    "content",
    [
        "Admin0_Name,Admin1_Name,Admin1_Code,F_TL,M_TL,T_TL,T_00_04\nVelmora,Wa,V1,6,4,10,2\n",
        "admin1Pcode,admin1Name_fr,admin0Name_fr,T_TL,F_TL\nV1,Wa,Velmora,10,6\n",
        "Mkoa,Msimbo,Wake,Wote\n#adm1+name,#adm1+code,#population+f,#population+total\nWa,V1,6,10\n",
        "#adm1 +name,#date +year,#population +f,#population\nWa,2021,6,10\n",
    ],
)
def test_ochas_populations(tmp_path, content):
    path = tmp_path / "vlm_admpop_adm1_2021_v2.csv"
    path.write_text(content)
    table = read_series(Reading(SurveySource(path=path), role="population"))
    assert [(row.location, row.period.start.year, row.value) for row in table.rows] == [
        ("Wa", 2021, 10)
    ]


def test_tags_say_what_unknown_headings_mean(series):
    content = "Mkoa,Wilaya,Mwaka,Vifo,Visa\n"
    content += (
        "#adm1+name,#adm2+name,#date+year,#affected+killed,#affected+infected\nN,Wa,2020,1,9\n"
    )
    assert series(content).rows[0].value == 9 and series(content, role="deaths").rows[0].value == 1
    assert series(content).lineage("Wa").ancestors == ("N",)


def test_a_dhis2_reply_gives_its_hierarchy(series):
    names = {"c": "Ghana", "r": "North", "d": "Wa"}
    reply = {
        "headers": [{"name": name} for name in ("pe", "ou", "value")],
        "metaData": {"names": names, "ouHierarchy": {"d": "/c/r", "r": "/c"}},
        "rows": [["2020", "d", "4"], ["2020", "r", "4"]],
    }
    table = series(json.dumps(reply))
    assert list(table.places) == ["Wa"] and table.lineage("Wa").ancestors == ("North", "Ghana")


@pytest.mark.parametrize(
    ("heading", "last"), [("SE", 3), ("sem_epi", 3), ("Semana epidemiológica", 52), ("period", 52)]
)
def test_weeks_with_no_letter(read, heading, last):
    rows = "".join(f"Wa,2020{week:02},{week % 3}\n" for week in range(1, last + 1))
    assert spans(read(f"place,{heading},cases\n{rows}"))[0] == "2019-12-30 2020-01-05"


@pytest.mark.parametrize(
    ("weeks", "first"),
    [
        (
            [(2021, 51), (2022, 52), *((2022, n) for n in range(1, 52)), (2023, 52), (2023, 1)],
            "2021-12-20",
        ),
        ([(2021, 51), (2022, 1), (2022, 2), (2022, 52)], "2021-12-20"),
        ([(2022, 52), (2022, 1), (2022, 2), (2022, 3)], "2021-12-27"),
        ([(2020, 52), (2021, 53), (2021, 1)], "2020-12-21"),
        ([(2019, 51), (2019, 52), (2019, 1), (2020, 2)], "2019-12-16"),
        ([(2022, n) for n in range(1, 53)], "2022-01-03"),
    ],
)
def test_weeks_at_new_year_fall_in_one_unbroken_run(read, weeks, first):
    rows = "".join(f"{name},{year},{week},5\n" for name in ("Wa", "Ho") for year, week in weeks)
    starts = read(f"place,year,week,cases\n{rows}").query("location == 'Ho'").start
    assert f"{starts.min():%F}" == first and set(starts.diff().dt.days.dropna()) == {7}


@pytest.mark.parametrize(
    "content",
    [
        "place,year,cases\nWa,2020,1\n*Ho,2020,2\n* Data for 2020, 2021\n",
        "place,2020\nWa,1\n*Ho,2\n* provisional\n",
    ],
)
def test_a_last_place_with_a_star_is_no_footnote(read, content):
    assert by_year(read(content)) == {("Wa", "2020"): 1, ("*Ho", "2020"): 2}


def test_punctuation_joins_names_only_where_there_is_no_doubt(read):
    content = "place,year,cases\nSt. Ann,2020,1\nSt Ann,2021,2\nWard 1.1,2020,3\nWard 11,2021,4\n"
    assert list(read(content).location.unique()) == ["St. Ann", "Ward 1.1", "Ward 11"]


@pytest.mark.parametrize("mark", ["#", "^^", "+", " ¤", "~", "!?", "*,†"])
def test_any_run_of_signs_is_a_footnote(read, mark):
    assert read(f"place;year;cases\nWa;2019;5\nWa;2020;1 020{mark}\n").value[1] == 1020


def test_percentages_and_errors_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    path = tmp_path / "a.xlsx"
    for row in (["place", "year", "coverage"], ["Wa", 2020, 0.85], ["Wa", 2021, "#N/A"]):
        book.active.append(row)
    book.active["C2"].number_format = "0.0%"
    book.save(path)
    assert list(read_table(path, blank="zero").value.fillna(-1)) == [85, -1]
    book.active["C3"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(InputError, match="line 3: '#DIV/0!'"):
        read_table(path)
    book.active["ZZ100000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="too large"):
        read_table(path)
