"""Totals beside their parts, and real places that only look like them."""

from itertools import islice

import numpy as np
import pytest

from malariafit.errors import InputError


def table_of(series, order=None, head="location"):
    """CSV text from each name's counts by month. NaN is blank."""
    rows = [
        f"{name},{2015 + n // 12}-{n % 12 + 1:02},{'' if np.isnan(count) else int(count)}\n"
        for name, counts in series.items()
        for n, count in enumerate(counts)
    ]
    return f"{head},period,cases\n" + "".join(order.permutation(rows) if order else rows)


def districts(rng, count, periods, size=200):
    season = np.exp(0.5 * np.sin(np.arange(periods) / 2))
    means = (
        size * rng.lognormal(0, 0.7, (count, 1)) * season * rng.lognormal(0, 0.2, (count, periods))
    )
    return {f"d{n}x": rng.poisson(mean).astype(float) for n, mean in enumerate(means)}


def with_regions(leaves, sizes):
    """Each region's row just above its districts."""
    names = iter(leaves)
    rows = {}
    for n, size in enumerate(sizes):
        members = {name: leaves[name] for name in islice(names, size)}
        rows |= {f"r{n}x": sum(members.values()), **members}
    return rows


def total_of(table):
    return np.nansum([row.value for row in table.rows])


@pytest.mark.parametrize("seed", range(24))
def test_levels_of_totals_and_the_order_of_rows_never_change_the_countrys_total(series, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 6, rng.integers(2, 5))
    leaves = districts(rng, sizes.sum(), periods=rng.choice([6, 12, 36]))
    regions = with_regions(leaves, sizes)
    country = {"Velmora": sum(leaves.values())}
    for rows in (leaves, leaves | country, regions, country | regions):
        for order in (None, rng):
            table = series(table_of(rows, order))
            assert set(table.places) == set(leaves)
            assert total_of(table) == country["Velmora"].sum()


@pytest.mark.parametrize("shuffled", [False, True])
def test_totals_become_ancestors_and_a_region_may_have_one_district(series, shuffled):
    rng = np.random.default_rng(1)
    leaves = districts(rng, 8, 12)
    rows = {"Velmora": sum(leaves.values())} | with_regions(leaves, [3, 4, 1])
    table = series(table_of(rows, rng if shuffled else None))
    assert table.lineage("d4x").ancestors == ("r1x", "Velmora")
    assert total_of(table) == rows["Velmora"].sum() and len(table.totals) == 4


def test_the_regions_of_a_single_year(series):
    leaves = districts(np.random.default_rng(2), 20, 1, size=3000)
    assert set(series(table_of(with_regions(leaves, [4, 6, 3, 7]))).places) == set(leaves)


@pytest.mark.parametrize("flaw", ["rounded", "to tens", "blank", "slip", "unassigned"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_flaw_in_some_periods_does_not_hide_a_total(series, flaw, shuffled):
    rng = np.random.default_rng(3)
    leaves = districts(rng, 9, 18, size=1000)
    rows = with_regions(leaves, [4, 5])
    for name in ("r0x", "r1x"):
        if flaw == "rounded":
            rows[name] += rng.integers(-1, 2, 18)
        elif flaw == "to tens":
            rows[name] = rows[name].round(-1)
        elif flaw == "unassigned":
            rows[name] += rng.poisson(10, 18)
    if flaw in ("blank", "slip"):
        rows["d1x"][[2, 9]] = rows["d6x"][[4, 12, 13]] = np.nan if flaw == "blank" else 7
    assert set(series(table_of(rows, rng if shuffled else None)).places) == set(leaves)


@pytest.mark.parametrize(
    "rows",
    [
        {"a": [30], "b": [10], "c": [20]},
        {"a": [3, 2, 1, 2], "b": [1, 1, 0, 2], "c": [2, 1, 1, 0]},
        {"a": [300] * 24, "b": [100] * 24, "c": [200] * 24},
        {"a": [417, 388, 520, 611], "b": [417, 388, 520, 611], "c": [0, 0, 0, 0]},
        {"a": [417, 388, 520, 611], "b": [417, 388, 520, 611], "c": [0, 0, 1, 0]},
        {
            name: np.round(n * 100 * np.exp(np.sin(np.arange(36))))
            for n, name in enumerate("abcdef", 1)
        },
    ],
)
def test_a_coincidence_drops_no_place(series, rows):
    assert set(series(table_of(rows)).places) == set(rows)


@pytest.mark.parametrize(("size", "periods"), [(0.3, 60), (2, 12), (20, 3), (500, 1), (500, 2)])
def test_chance_drops_no_place(series, size, periods):
    rng = np.random.default_rng(4)
    for count in (3, 4, 6, 12, 40):
        rows = districts(rng, count, periods, size)
        assert len(series(table_of(rows)).places) == count


def test_a_total_in_doubt_is_kept_with_a_warning_and_any_can_be_kept(series):
    rows = {"a": [71], "b": [40], "c": [20], "d": [11]}
    assert "'a' equals the sum" in " ".join(series(table_of(rows)).reading.notes)
    rows = {"a": [13591], "b": [7000], "c": [4090], "d": [2501]}
    assert list(series(table_of(rows)).totals) == ["a"]
    assert len(series(table_of(rows), totals="keep").places) == 4


def test_levels_that_cannot_be_told_apart_are_refused(series):
    rng = np.random.default_rng(5)
    leaves = districts(rng, 60, 3, size=5000)
    rows = {"Velmora": sum(leaves.values())} | with_regions(leaves, [3, 7] * 6)
    with pytest.raises(InputError, match="several levels.*'Velmora'"):
        series(table_of(rows, rng))


@pytest.mark.parametrize("label", ["", "Wa", "Wa District", "Jumla", "Total", "All facilities"])
def test_a_districts_own_row_among_its_facilities(series, label):
    clinics = districts(np.random.default_rng(6), 3, 6)
    whole = sum(clinics.values())
    clinics["d0x"][2] = np.nan
    rows = {f"Wa,{name}": counts for name, counts in (clinics | {label: whole}).items()}
    table = series(table_of(rows, head="district,facility"), location="district")
    assert [row.value for row in table.rows] == list(whole)
    assert {row.value for row in table.completeness["Wa"]} == {1}
    if label != "All facilities":
        assert set(series(table_of(rows, head="district,facility")).places) == set(clinics)


def test_a_facility_is_no_total_for_its_name(series):
    rows = {"Wa,All Saints": [5, 9], "Wa,Wa": [30, 41], "Wa,": [1, 2], "Wa,Total Care": [2, 2]}
    assert total_of(series(table_of(rows, head="district,facility"), location="district")) == 92


def test_an_unnamed_row_above_the_sum_of_the_others_is_in_doubt(series):
    content = table_of(
        {"Wa,": [90, 99], "Wa,a": [30, 41], "Wa,b": [9, 2]}, head="district,facility"
    )
    with pytest.raises(InputError, match="no 'facility' may be totals"):
        series(content, location="district")
    assert total_of(series(content, location="district", where="facility=")) == 189
    with pytest.raises(InputError, match="line 2: the place is blank"):
        series(content)


def test_subtotals_of_subdistricts_and_of_ages_at_once(series):
    rng = np.random.default_rng(7)
    rows = {}
    for age in ("<5", "5+"):
        a, b, c, d = districts(rng, 4, 8).values()
        units = {",": a + b + c + d, "East,": a + b, "East,a": a, "East,b": b}
        units |= {"West,": c + d, "West,c": c, "West,d": d}
        rows |= {f"Wa,{unit},{age}": counts for unit, counts in units.items()}
    rows |= {f"Wa,{unit},Jumla": rows[f"Wa,{unit},<5"] + rows[f"Wa,{unit},5+"] for unit in units}
    table = series(table_of(rows, rng, "district,subdistrict,facility,age"), location="district")
    assert total_of(table) == rows["Wa,,,Jumla"].sum()
    assert sum(row.value for row in table.by_age["<5"]["Wa"]) == rows["Wa,,,<5"].sum()


def test_a_total_that_changes_its_name(series):
    leaves = districts(np.random.default_rng(8), 4, 8)
    whole = sum(leaves.values())
    early = np.arange(8) < 7
    rows = leaves | {"Old": np.where(early, whole, np.nan), "New": np.where(early, np.nan, whole)}
    assert set(series(table_of(rows)).places) == set(leaves)


def test_shuffled_regions_of_two_periods_are_found_together(read):
    rng = np.random.default_rng(1)
    regions = [rng.poisson(rng.lognormal(7, 1, (count, 2))) for count in (4, 1, 3, 2)]
    districts = np.vstack(regions)
    rows = rng.permutation([*districts, *(region.sum(axis=0) for region in regions)])
    lines = [f"p{n},{first},{second}" for n, (first, second) in enumerate(rows)]
    assert read("\n".join(["location,2022,2023", *lines])).value.sum() == districts.sum()
