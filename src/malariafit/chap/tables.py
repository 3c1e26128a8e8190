"""CHAP's CSV files, as places and as the periods to forecast."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from malariafit.errors import InputError
from malariafit.read.cells.periods import parse
from malariafit.read.place import Place, Series
from malariafit.read.places import timeline
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.tables.parts import Row

KEYS = ["time_period", "location"]
FIRST_LINE = 2  # that of the first row, under the header


def read_rows(path: Path, needed: Sequence[str] = (), optional: Sequence[str] = ()) -> pd.DataFrame:
    """The `KEYS` as they are written, each row's `period`, and these columns of numbers."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (OSError, ValueError) as failure:
        raise InputError(f"cannot be read ({failure})", "Give CHAP's CSV file.", path) from None
    if missing := [name for name in (*KEYS, *needed) if name not in table]:
        mend = "Add it to the data set."
        raise InputError(f"there is no column '{missing[0]}'", mend, path, line=1)
    rows = table[KEYS].assign(period=[parse(text) for text in table["time_period"]])
    faults = {"time_period": rows["period"].isna() | rows.duplicated(["location", "period"])}
    for name in (*needed, *optional):
        texts = table.get(name, pd.Series("", table.index)).str.strip()
        rows[name] = pd.to_numeric(texts, errors="coerce")
        blank = texts.str.lower().isin(["", "nan", "na"])
        faults[name] = ~(blank | rows[name].between(0, 1e12))
    for name, bad in faults.items():
        if bad.any():
            mend = "Give each month or week once." if name in KEYS else "Give a count, or a blank."
            cause = f"'{table[name][bad].iloc[0]}' cannot be the {name}"
            raise InputError(cause, mend, path, line=int(bad.argmax()) + FIRST_LINE)
    return rows


def read_places(path: Path) -> dict[str, Place]:
    """Screened, by name. Each starts at its first count, and one with none is left out. A place
    with no population has NaN for it."""
    places = []
    for name, rows in read_rows(path, ["disease_cases"], ["population"]).groupby("location"):
        rows = rows.sort_values("period")
        rows = rows[rows["disease_cases"].notna().cummax()]
        if rows.empty:
            continue
        try:
            cases = _cases(str(name), rows)
        except timeline.Unusable as reason:
            raise InputError(f"{name}: {reason}", "Use one kind of period.", path) from None
        place = Place(name=str(name), slug="", cases=cases, population=_population(rows))
        places.append(screen(place))
    return {place.name: place for place in screen_together(places)}


def read_people(*paths: Path) -> dict[str, float]:
    """The latest population of each place that has one in any of these files."""
    rows = pd.concat([read_rows(path, optional=["population"]) for path in paths])
    known = rows[rows["population"] > 0].sort_values("period", kind="stable")
    return dict(zip(known["location"], known["population"], strict=True))


def _cases(name: str, rows: pd.DataFrame) -> Series:
    # Past its horizon CHAP adds a model's own forecasts to the history, fractions and all.
    counts = rows["disease_cases"].round()
    lines = rows.index + FIRST_LINE
    case_rows = [
        Row(location=name, period=period, value=count, line=line, cells=[])
        for period, count, line in zip(rows["period"], counts, lines, strict=True)
    ]
    periods, values = timeline.unbroken(case_rows)
    return timeline.series(periods, values)


def _population(rows: pd.DataFrame) -> Series:
    """CHAP repeats a year's population in each of its periods. Its steps are not growth, so each
    figure stands only at the middle of its run."""
    periods = list(rows["period"])
    people = timeline.series(periods, list(rows["population"]))
    known = np.flatnonzero(people.value > 0)
    if not len(known):
        return timeline.series(periods[:1], [math.nan])
    runs = np.split(known, np.flatnonzero(np.diff(people.value[known])) + 1)
    return people.select([run[len(run) // 2] for run in runs])
