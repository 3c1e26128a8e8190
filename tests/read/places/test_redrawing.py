"""Splits, mergers and renamings among simulated districts, and what must not pass for one."""

import numpy as np
import pytest

from malariafit.read.place import Series
from malariafit.read.places.geography import how_to_explain
from malariafit.read.places.redrawing import Newcomer, Redrawing, find_redrawings
from malariafit.read.places.steps_in_level import CORRELATION, Background, step_at
from malariafit.read.settings import DataSettings

MONTHS = np.arange("2021-01", "2025-01", dtype="datetime64[M]")
AFTER = np.datetime64("2024-01") <= MONTHS
NAMES = ["Abo", "Bukle", "Cesk", "Dorna", "Elu", "Fask", "Gomi", "Hurn", "Ilo", "Jesk"]


def districts(seed, count=10):
    """With one season, and spells of their own."""
    rng = np.random.default_rng(seed)
    errors = np.zeros((count, len(MONTHS)))
    for month in range(1, len(MONTHS)):
        errors[:, month] = 0.7 * errors[:, month - 1] + rng.normal(0, 0.1, count)
    season = 0.6 * np.sin(2 * np.pi * np.arange(len(MONTHS)) / 12)
    means = rng.uniform(1000, 2000, (count, 1)) * np.exp(season + errors)
    return dict(zip(NAMES, rng.poisson(means).astype(float), strict=False))


def flagged(counts):
    starts = MONTHS.astype("datetime64[D]")
    ends = (MONTHS + 1).astype("datetime64[D]") - 1
    return find_redrawings({name: Series(starts, ends, counts[name]) for name in counts}, {})


def before(counts, otherwise=np.nan):
    return np.where(AFTER, otherwise, counts)


def after(counts, otherwise=np.nan):
    return np.where(AFTER, counts, otherwise)


@pytest.mark.parametrize("count", [2, 10])
@pytest.mark.parametrize(
    ("change", "kind", "old", "new"),
    [
        (lambda a, b: {"Abo": before(a + b, a), "Bukle": after(b)}, "split", "Abo", "Abo Bukle"),
        (lambda a, b: {"Abo": before(a + b, a), "Bukle": after(b, 0)}, "split", "Abo", "Abo Bukle"),
        (lambda a, b: {"Abo": before(a, a / 2), "Zed": after(a / 2)}, "split", "Abo", "Abo Zed"),
        (
            lambda a, b: {"Old": before(a + b), "Abo": after(a), "Bukle": after(b)},
            *("split", "Old", "Abo Bukle"),
        ),
        (lambda a, b: {"Abo": after(a + b, a), "Bukle": before(b)}, "merger", "Abo Bukle", "Abo"),
        (
            lambda a, b: {"Zed": after(a + b), "Abo": before(a), "Bukle": before(b)},
            *("merger", "Abo Bukle", "Zed"),
        ),
        (lambda a, b: {"Abo": before(a), "Zed": after(a)}, "renaming", "Abo", "Zed"),
    ],
)
def test_each_kind_is_found(count, change, kind, old, new):
    counts = districts(1, count)
    counts |= change(counts["Abo"], counts["Bukle"])
    expected = Redrawing(kind, "2024-01-01", tuple(old.split()), tuple(new.split()))
    assert flagged(counts) == [expected]


@pytest.mark.parametrize("count", [2, 10])
@pytest.mark.parametrize("cut", [before, after])
def test_a_place_that_starts_late_or_falls_silent_is_seldom_flagged(count, cut):
    flags = 0
    for seed in range(20):
        counts = districts(seed, count)
        flags += len(flagged(counts | {"Abo": cut(counts["Abo"] / 3)}))
    assert flags <= 2


@pytest.mark.parametrize("seed", range(5))
def test_counts_in_step_show_a_split_that_a_real_rise_hides(seed):
    counts = districts(seed)
    whole = 5 * counts["Abo"] * np.where(AFTER, 1.5, 1)
    counts |= {"Abo": before(whole, whole // 2), "Zed": after(whole - whole // 2)}
    assert flagged(counts) == [Redrawing("split", "2024-01-01", ("Abo",), ("Abo", "Zed"))]


def test_a_fall_with_no_newcomer_is_no_split():
    counts = districts(1)
    assert flagged(counts | {"Abo": before(counts["Abo"], counts["Abo"] / 2)}) == []


def test_a_step_agrees_with_generalised_least_squares():
    counts = np.array([100, 120, np.nan, 110, 50, 65, 60])
    rows = np.flatnonzero(np.isfinite(counts))
    design = np.column_stack([np.ones(6), rows >= 4])
    precision = np.linalg.inv(CORRELATION ** np.abs(np.subtract.outer(rows, rows)))
    logs = np.log(counts[rows] + 0.5)
    _, expected = np.linalg.solve(design.T @ precision @ design, design.T @ precision @ logs)
    step = step_at(counts, change=4, per_year=1, background=Background(np.zeros(7), scatter=0))
    assert step.size == pytest.approx(expected)


SPLIT = "location,period,cases,population;A,2020,400,9000;A,2021,410,9000;A,2022,200,4500;"


def test_the_config_can_say_that_it_was_no_split(joined):
    cases = SPLIT + "B,2022,205,4500"
    result = joined(cases=cases, locations=["A"])
    assert "A may have been split" in result.place_notes["a"][0]
    result = joined(cases=cases, separate=["b"])
    assert not result.geography.redrawings and not result.notes


def test_a_new_place_that_nothing_explains_is_noted(joined):
    result = joined(cases=SPLIT.replace("200", "405") + "B,2022,205,4500")
    assert not result.geography.redrawings
    assert result.geography.newcomers == (Newcomer("B", "2022-01-01", likeliest_donor="A"),)
    assert "B has no counts before 2022-01-01" in result.notes[0]


def test_the_line_to_paste_holds_what_is_already_combined():
    redrawings = [
        Redrawing("split", "2020-01-01", ("A",), ("A", "No")),
        Redrawing("renaming", "2022-01-01", ("No",), ("C: d",)),
        Redrawing("merger", "2022-01-01", ("X", "Y"), ("Z",)),
    ]
    *_, line = how_to_explain(redrawings, DataSettings(combine={"A": ["B"]}))
    assert line == "  combine: {A: [B, 'No', 'C: d'], Z: [X, Y]}"
