"""What is added and what is not: parts, copies, people who are not cases, and running totals."""

from itertools import accumulate

import pytest

from malariafit.errors import InputError

YEAR = [40, 44, 52, 61, 58, 45, 30, 22, 19, 25, 31, 38]


def labelled(heading, *labels, counts=(70, 20, 5)):
    rows = (
        f'Wa,{year},"{label}",{count + year - 2020}\n'
        for year in (2020, 2021)
        for label, count in zip(labels, counts, strict=False)
    )
    return f"district,year,{heading},cases\n" + "".join(rows)


@pytest.mark.parametrize(
    "labels",
    [
        ("<5", "5+"),
        ("Masculino", "Feminino"),
        ("P. falciparum", "P. vivax"),
        ("Urban", "Rural"),
        ("0-4 years, Male", "0-4 years, Female"),
        ("Wa Hospital", "CSPS Ho"),
    ],
)
def test_labels_can_show_parts_under_any_heading(read, labels):
    assert list(read(labelled("kundi", *labels)).value) == [90, 92]


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("ugonjwa", ("Malaria", "Kipindupindu")),
        ("disease name", ("Malaria", "Dengue")),
        ("ugonjwa", ("Total", "Malaria", "Surua")),
        ("species", ("Falciparum", "Negative")),
        ("status", ("Confirmé", "Écarté")),
        ("group", ("<5", "5-99", "Pregnant women")),
        ("round", ("1", "2")),
    ],
)
def test_other_labels_are_added_only_if_declared(read, heading, labels):
    content = labelled(heading, *labels)
    with pytest.raises(InputError, match=f"'{heading}', which holds '{labels[0]}', '{labels[1]}'"):
        read(content)
    assert read(content, parts=heading).value[0] == (
        70 if "Total" in labels else sum((70, 20, 5)[: len(labels)])
    )


def test_names_that_each_lie_in_one_place_are_its_parts(read):
    content = "district,kituo,year,cases\n" + "".join(
        f"{district},{district}{n},{year},{n}\n"
        for district in ("Wa", "Ho")
        for n in (3, 4)
        for year in (2020, 2021)
    )
    assert list(read(content, location="district").value) == [7] * 4


def test_ages_that_overlap_are_not_added(read):
    with pytest.raises(InputError, match="'0-4' and '0-14' overlap"):
        read(labelled("age", "0-14", "0-4", "15+"))


@pytest.mark.parametrize("heading", ["sex", "facility"])
def test_a_join_can_copy_a_count_to_each_known_part(read, heading):
    rows = (f"Wa,2020-{n:02},{part},{count}\n" for n, count in enumerate(YEAR, 1) for part in "MF")
    content = f"district,period,{heading},cases\n" + "".join(rows)
    with pytest.raises(InputError, match="copies from a join"):
        read(content, location="district")
    assert list(read(content, location="district", repeats="once").value) == YEAR
    assert read(content, location="district", parts=heading).value[0] == 80


def test_rows_that_differ_are_not_taken_once(read):
    with pytest.raises(InputError, match="repeated"):
        read("place,year,cases\nWa,2020,5\nWa,2020,6\n", repeats="once")


def patients(heading, first, second):
    rows = (f"Wa,2020-01-{n + 10},{n},{second if n % 3 else first}\n" for n in range(9))
    return f"district,date,age,{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    "column",
    [
        ("clasificación final", "Confirmado", "Descartado"),
        ("hali", "ndiyo", "hapana"),
        ("condition", "Malaria", "Typhoid"),
    ],
)
def test_a_list_of_patients_must_say_who_is_a_case(read, column):
    heading, case, _ = column
    with pytest.raises(InputError, match=f"{heading}={case}"):
        read(patients(*column))
    assert list(read(patients(*column), where={heading: case}).value) == [3]
    assert list(read(patients(*column), parts=heading).value) == [9]


@pytest.mark.parametrize("column", [("occupation", "farmer", "pupil"), ("parasito", "Pf", "Pv")])
def test_what_patients_are_like_does_not_stop_their_count(read, column):
    assert list(read(patients(*column)).value) == [9]


def monthly(counts, heading="cases", first=0):
    rows = (f"Wa,{2020 + n // 12}-{n % 12 + 1:02},{c}\n" for n, c in enumerate(counts, first))
    return f"place,period,{heading}\n" + "".join(rows)


@pytest.mark.parametrize("first", [0, 6])
def test_running_totals_show_under_any_heading(read, first):
    content = monthly([*accumulate(YEAR), *accumulate(YEAR)], first=first)
    with pytest.raises(InputError, match="running total"):
        read(content)
    assert list(read(content, counts="cumulative").value) == YEAR + YEAR
    assert read(content, counts="new").value.max() == sum(YEAR)


@pytest.mark.parametrize("heading", ["Casos acumulados", "cas_cumulés", "Cases YTD", "cumCases"])
def test_running_totals_by_their_heading(read, heading):
    with pytest.raises(InputError, match="is a running total"):
        read(monthly([4, 9], heading))


def test_a_difference_needs_the_total_before_it(read):
    table = read(monthly([90, 100, "", 130, 135], first=3), counts="cumulative")
    assert list(table.value.fillna(-1)) == [-1, 10, -1, -1, 5]
    with pytest.raises(InputError, match="line 3.*falls"):
        read(monthly([90, 80]), counts="cumulative")


def test_steady_growth_is_no_running_total(read):
    assert len(read(monthly(range(100, 220, 5)))) == 24


@pytest.mark.parametrize("heading", ["name", "site", "sex", "penyakit"])
@pytest.mark.parametrize(("place_heading", "place"), [("district,", "Wa,"), ("", "")])
def test_diseases_are_neither_places_nor_parts_under_any_heading(
    read, heading, place_heading, place
):
    rows = f"{place}2020,Malaria,40\n{place}2020,Typhoid,9\n"
    with pytest.raises(InputError, match=f"{heading}=Malaria"):
        read(f"{place_heading}year,{heading},cases\n{rows}")


@pytest.mark.parametrize(
    "labels", [("Active", "Passive"), ("Uncomplicated", "Severe"), ("Government", "NGO")]
)
def test_labels_that_divide_the_cases_are_added(read, labels):
    rows = f"Wa,2020,{labels[0]},40\nWa,2020,{labels[1]},9\n"
    assert list(read(f"district,year,kind,cases\n{rows}").value) == [49]
