"""The share of reports received, as stated and as facilities imply it, against sums done by eye."""

import pytest

from malariafit.errors import InputError

HEAD = "district,facility,period,cases\n"


def facilities(**counts):
    """From January 2020. None is an absent row."""
    return HEAD + "".join(
        f"Wa,{name},{2020 + n // 12}-{n % 12 + 1:02},{count}\n"
        for name, series in counts.items()
        for n, count in enumerate(series)
        if count is not None
    )


def values(places):
    return [row.value for row in places["Wa"]]


def near(shares):
    return pytest.approx(shares, abs=0.002)


@pytest.mark.parametrize("gap", ["", "NA", None])
def test_a_missing_facility_weighs_what_it_usually_has(series, gap):
    content = facilities(
        hospital=[80, gap, 160, 240], post=[5, 10, gap, 15], clinic=[15, 30, 30, 45]
    )
    table = series(content, location="district")
    assert values(table.places) == [100, 40, 190, 300]
    assert values(table.completeness) == near([1, 0.2, 0.95, 1])
    assert "2 of 3 reporting" in " ".join(table.reading.notes)


def test_a_facility_that_opens_or_closes_is_not_missing(series):
    content = facilities(a=[50] * 24, new=[None] * 5 + [20] * 19, old=[30] * 10, late=[30] * 22)
    table = series(content, location="district")
    assert values(table.completeness) == near([1] * 22 + [0.7] * 2)
    assert "closed: 'old in Wa'" in " ".join(table.reading.notes)


def test_facilities_that_fall_silent_together_have_not_closed(series):
    content = facilities(a=[50] * 24, b=[30] * 24, c=[45] * 12, d=[35] * 12)
    assert values(series(content, location="district").completeness) == near([1] * 12 + [0.5] * 12)


def test_a_blank_that_means_zero_is_a_report(series):
    table = series(facilities(a=[5, 6], b=[1, ""]), location="district", blank="zero")
    assert values(table.places) == [6, 6] and not table.completeness


def test_a_facility_absent_from_a_later_file_is_missing(series):
    files = facilities(a=[60], b=[30], c=[10]), facilities(a=[None, 66], c=[None, 11])
    assert values(series(*files, location="district").completeness) == near([1, 0.7])


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("completeness", "1", "0.6"),
        ("HMIS 105 - Reporting rate", "100", "60"),
        ("Complétude (%)", "104%", "60%"),
        ("Taxa de reporte", "100", "60"),
        ("received,expected", "20,20", "12,20"),
        ("X - Expected reports,X - Actual reports,X - Actual reports on time", "5,5,1", "5,3,1"),
        ("Rapports reçus,Rapports attendus", "20,20", "12,20"),
        ("informes_recibidos,informes_esperados", "20,20", "12,20"),
    ],
)
def test_stated_completeness_alone_or_beside_the_cases(series, headings, first, second):
    alone = f"district,period,{headings}\nWa,2020-01,{first}\nWa,2020-02,{second}\n"
    assert values(series(alone, role="completeness").places) == [1, 0.6]
    if headings != "received,expected":
        beside = f"district,period,cases,{headings}\nWa,2020-01,9,{first}\nWa,2020-02,7,{second}\n"
        table = series(beside)
        assert (values(table.places), values(table.completeness)) == ([9, 7], [1, 0.6])


def test_reports_are_added_over_facilities_and_not_over_ages(series):
    content = "district,facility,age,period,cases,reports received,reports expected\n"
    content += "Wa,a,<5,2020,1,12,12\nWa,a,5+,2020,2,12,12\nWa,b,<5,2020,4,6,12\n"
    assert values(series(content, location="district").completeness) == [0.75]


def test_completeness_among_the_indicators(series):
    content = (
        "Data,Organisation unit,Period,Value\nPalu,Wa,2020,40\nOPD Reporting rate,Wa,2020,80\n"
    )
    assert values(series(content, where="Data=Palu").completeness) == [0.8]


@pytest.mark.parametrize(
    ("heading", "value", "message"),
    [("Actual reports", 19, "not a share"), ("completeness", 950, "line 2.*950%")],
)
def test_what_is_no_share_is_refused(series, heading, value, message):
    with pytest.raises(InputError, match=message):
        series(f"district,period,{heading}\nWa,2020,{value}\n", role="completeness")


@pytest.mark.parametrize(("role", "count"), [("suspected", 9), ("presumed", 2), ("cases", 5)])
def test_suspected_and_presumed_cases(series, role, count):
    content = "district,période,Cas suspects,Cas confirmés,Cas présumés\nWa,2020,9,5,2\n"
    assert values(series(content, role=role).places) == [count]


def test_a_facility_under_a_new_name_is_not_missing(series):
    content = facilities(a=[50] * 6, old=[30] * 3, new=[None] * 3 + [33] * 3)
    assert values(series(content, location="district").completeness) == [1] * 6
