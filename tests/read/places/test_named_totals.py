"""Regions' totals shuffled among districts, over too few periods to tell them by their sums."""

import numpy as np
import pytest

RNG = np.random.default_rng(3)
COUNTS = {f"d{n}": RNG.poisson(RNG.lognormal(7, 1.5), 3) for n in range(150)}
REGION_OF = {name: f"r{n % 15}" for n, name in enumerate(COUNTS)}
ROWS = COUNTS | {
    region: sum(COUNTS[name] for name in COUNTS if REGION_OF[name] == region)
    for region in sorted(set(REGION_OF.values()))
}
CASES = "location,2021,2022,2023;" + ";".join(
    ",".join(map(str, [name, *ROWS[name]])) for name in RNG.permutation(list(ROWS))
)
REGIONS = "location,region;" + ";".join(f"{name},{REGION_OF[name]}" for name in COUNTS)


def people(names):
    return "location,period,population;" + ";".join(f"{name},2022,90000" for name in names)


@pytest.mark.parametrize(
    "files",
    [
        {"population": people(ROWS), "regions": REGIONS},
        {"population": people(COUNTS)},
        {
            "population": "region,district,year,population;"
            + ";".join(f"{REGION_OF[name]},{name},2022,90000" for name in list(COUNTS)[1:])
        },
    ],
    ids=["regions", "no population", "regions of the population"],
)
def test_another_file_gives_them_away(joined, files):
    result = joined(cases=CASES, **files)
    assert {place.name for place in result.places + result.unfitted} == set(COUNTS)


def test_the_cases_alone_do_not(joined):
    assert len(joined(cases=CASES, population=people(ROWS)).places) > len(COUNTS)


def test_too_many_places_to_search_get_a_warning_from_four_periods(series):
    rng = np.random.default_rng(1)
    districts = rng.poisson(rng.lognormal(7, 1.5, (30, 14, 1)), (30, 14, 4))
    rows = rng.permutation([*districts.reshape(-1, 4), *districts.sum(axis=1)])
    lines = [",".join(map(str, [f"p{n}", *row])) for n, row in enumerate(rows)]
    table = series("\n".join(["location,2020,2021,2022,2023", *lines]))
    assert "counted twice" in " ".join(table.reading.notes)


def test_a_national_row_of_one_month_is_known_by_having_no_population(joined):
    cases = "location,2023-11,2023-12;A,190,211;B,130,118;C,280,347;Mali,,676"
    result = joined(cases=cases, population=people("ABC"))
    assert not result.skipped and "sums of others: 'Mali'" in " ".join(result.notes)
    assert "It is kept" not in " ".join(result.notes)
