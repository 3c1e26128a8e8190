"""CHAP's CSV files, as places and as the periods to forecast."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from malariafit.errors import InputError
from malariafit.read.cells.periods import parse
from malariafit.read.place import Place
from malariafit.read.places import timeline
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.tables.parts import Row

KEYS = ["time_period", "location"]


def read_rows(path: Path, *numbers: str) -> pd.DataFrame:
    """The `KEYS` as they are written, each row's `period`, and the columns `numbers`. All but the
    first of those may be absent."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (OSError, ValueError) as failure:
        raise InputError(f"cannot be read ({failure})", "Give CHAP's CSV file.", path) from None
    if missing := [name for name in (*KEYS, *numbers[:1]) if name not in table]:
        raise InputError(f"there is no column '{missing[0]}'", "Add it to the data set.", path, 1)
    rows = table[KEYS].assign(period=[parse(text) for text in table["time_period"]])
    faults = {"time_period": rows["period"].isna() | rows.duplicated(["location", "period"])}
    for name in numbers:
        texts = table.get(name, pd.Series("", table.index)).str.strip()
        rows[name] = pd.to_numeric(texts, errors="coerce")
        faults[name] = ~(texts.str.lower().isin(["", "nan", "na"]) | rows[name].between(0, 1e12))
    for name, bad in faults.items():
        if bad.any():
            mend = "Give each month or week once." if name in KEYS else "Give a count, or a blank."
            cause = f"'{table[name][bad].iloc[0]}' cannot be the {name}"
            raise InputError(cause, mend, path, int(bad.argmax()) + 2)
    return rows


def read_places(path: Path) -> dict[str, Place]:
    """Screened, by name. Each starts at its first count, and one with none is left out. A place
    with no population has NaN for it."""
    places = []
    for name, rows in read_rows(path, "disease_cases", "population").groupby("location"):
        rows = rows.sort_values("period")
        rows = rows[rows["disease_cases"].notna().cummax()]
        if len(rows):
            # Past its horizon CHAP adds a model's own forecasts to the history, fractions and all.
            counts = zip(rows["period"], rows["disease_cases"].round(), rows.index + 2, strict=True)
            try:
                cases = timeline.series(
                    *timeline.unbroken(
                        [Row(str(name), period, count, line, []) for period, count, line in counts]
                    )
                )
            except timeline.Unusable as reason:
                raise InputError(f"{name}: {reason}", "Use one kind of period.", path) from None
            periods = list(rows["period"])
            people = timeline.series(periods, list(rows["population"]))
            # CHAP repeats a year's population in each of its periods. Its steps are not growth.
            known = np.flatnonzero(people.value > 0)
            runs = np.split(known, np.flatnonzero(np.diff(people.value[known])) + 1)
            middles = [run[len(run) // 2] for run in runs if len(run)]
            people = people.select(middles) if middles else timeline.series(periods[:1], [math.nan])
            places.append(screen(Place(str(name), "", cases, people)))
    return {place.name: place for place in screen_together(places)}
