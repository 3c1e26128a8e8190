"""A small record of each run with new inputs, and what changed since the one before."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from malariafit import __version__
from malariafit.analyse.records import Numbers, load_record
from malariafit.errors import InputError
from malariafit.files import write_json
from malariafit.read.place import Place, Series

# The quantities that a record keeps, of those that the headline fit has.
TRACKED = (
    "r0_last",
    "r0_cycle_last",
    "prevalence_last",
    "incidence_last",
    "reported_change",
    "microscopy_6_59_months_last",
    "eir_last",
)
# The forecast's quantiles that the next run checks its new counts against.
_RECORDED_LEVELS = (0.025, 0.5, 0.975)
Rows = dict[str, dict[str, float]]  # for each kind of data, its values by "start/end"


@dataclass(frozen=True)
class PlaceRecord:
    rows: Rows
    fit: str  # the headline model, and its trend
    converged: bool
    estimates: dict[str, Numbers]
    forecast: list[dict[str, Any]]  # see `interval_rows`
    cautions: int = 0
    overreaches: bool = False  # see `Course.overreaches`

    @property
    def is_sound(self) -> bool:
        """Whether its prevalence can be quoted."""
        return self.converged and not self.overreaches


@dataclass(frozen=True)
class RunRecord:
    inputs: str  # a fingerprint of the data and settings
    settings: str  # and one of the settings alone
    places: dict[str, PlaceRecord]
    time: str
    version: str


@dataclass(frozen=True)
class RowChanges:
    added: list[str]
    revised: list[str]
    removed: list[str]


def row_changes(old: dict[str, float], new: dict[str, float]) -> RowChanges:
    """The keys that were added, revised and removed between two runs' rows."""
    return RowChanges(
        added=[key for key in new if key not in old],
        revised=[key for key in new if key in old and old[key] != new[key]],
        removed=[key for key in old if key not in new],
    )


def by_period(series: Series) -> dict[str, float]:
    """Its known values, by "start/end"."""
    known = series.select(np.isfinite(series.value))
    rows = zip(known.start.astype(str), known.end.astype(str), known.value.tolist(), strict=True)
    return {f"{start}/{end}": value for start, end, value in rows}


def count_rows(place: Place) -> Rows:
    """Its counts as they were reported, its population and its completeness."""
    reported = place.reported
    by_kind = {"cases": reported.cases, "population": reported.population} | reported.counted
    if place.completeness:
        by_kind["completeness"] = place.completeness
    return {kind: by_period(series) for kind, series in by_kind.items() if series}


def interval_rows(forecast: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of forecast.csv's rows, those of the ensemble's median and 95% bounds."""
    return [
        row
        for row in forecast
        if row["model_id"] == "ensemble" and float(row["output_type_id"]) in _RECORDED_LEVELS
    ]


def time_now() -> str:
    """As a record gives it."""
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")


def last_runs(folder: Path) -> list[RunRecord]:
    """The last two records, if there are so many, in order of time."""
    return [_load(path) for path in _paths(folder)[-2:]]


def record_run(
    folder: Path, inputs: str, settings: str, places: dict[str, PlaceRecord]
) -> tuple[RunRecord, RunRecord | None]:
    """Add a record unless the latest has these inputs. Returns this run's, and the one before."""
    records = last_runs(folder)
    if not records or records[-1].inputs != inputs:
        records.append(RunRecord(inputs, settings, places, time=time_now(), version=__version__))
        paths = _paths(folder)
        number = int(paths[-1].stem.removeprefix("run-")) + 1 if paths else 1
        write_json(folder / f"run-{number:05}.json", records[-1])
    previous = records[-2] if len(records) > 1 else None
    return records[-1], previous


def _paths(folder: Path) -> list[Path]:
    return sorted(folder.glob("run-[0-9][0-9][0-9][0-9][0-9].json"))


def _load(path: Path) -> RunRecord:
    try:
        return load_record(RunRecord, path)
    except InputError:
        raise
    except (ValueError, KeyError):
        mend = "Restore it, or move it out of this folder."
        raise InputError("this is not a record of a run", mend, path) from None
