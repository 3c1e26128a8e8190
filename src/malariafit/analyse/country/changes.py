"""A record of each overview, and what has changed since the one before.

The runs' own history will not do, as only the full run adds to it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from malariafit.analyse.country.overview import Overview
from malariafit.analyse.forecast.previous import ForecastCheck, check_previous
from malariafit.analyse.forecast.scores import MEDIAN
from malariafit.analyse.history import Rows, RunRecord, count_rows, row_changes
from malariafit.read.place import Place


@dataclass(frozen=True)
class PlaceState:
    rows: Rows
    forecast: list[dict[str, Any]]  # see `history.interval_rows`
    alert: str = ""
    stratum: str = ""


@dataclass(frozen=True)
class YearTotal:
    end: str  # the last day of the country's last year
    cases: float
    forecast: float | None  # the median, for the year after


@dataclass(frozen=True)
class OverviewRecord:
    inputs: str  # a fingerprint of the data and settings
    settings: str  # and one of the settings alone
    time: str  # when these inputs were first seen
    places: dict[str, PlaceState]
    total: YearTotal | None = None

    @classmethod
    def of_run(cls, run: RunRecord) -> "OverviewRecord":
        """A full run's record has only the places that were fitted, and no alerts or total."""
        places = {name: PlaceState(each.rows, each.forecast) for name, each in run.places.items()}
        return cls(inputs=run.inputs, settings="", time=run.time, places=places)

    @property
    def is_of_run(self) -> bool:
        """Whether it was made by `of_run`."""
        return self.total is None


@dataclass(frozen=True)
class OverviewHistory:
    now: OverviewRecord
    before: OverviewRecord | None

    def followed_by(self, record: OverviewRecord) -> "OverviewHistory":
        """The same inputs again, as in the full run after an overview, keep their comparison."""
        if record.inputs == self.now.inputs:
            return OverviewHistory(replace(record, time=self.now.time), self.before)
        return OverviewHistory(record, before=self.now)

    @classmethod
    def begun(cls, record: OverviewRecord, runs: Sequence[RunRecord]) -> "OverviewHistory":
        """For a project with no earlier overview on record. The last of its full `runs` that had
        other counts stands in."""
        for run in reversed(runs):
            shared = record.places.keys() & run.places.keys()
            if any(record.places[n].rows["cases"] != run.places[n].rows["cases"] for n in shared):
                return cls(record, OverviewRecord.of_run(run))
        return cls(record, before=None)


def place_states(
    overview: Overview, places: Sequence[Place], forecasts: Mapping[str, list[dict[str, Any]]]
) -> dict[str, PlaceState]:
    """`places` are as they were read, and in the order of the overview's entries."""
    return {
        place.name: PlaceState(
            count_rows(place), forecasts.get(place.name, []), entry.alert_kind, entry.stratum
        )
        for place, entry in zip(places, overview.entries, strict=True)
    }


def year_total(overview: Overview) -> YearTotal:
    """What a record keeps of the country."""
    forecast = overview.forecast
    return YearTotal(
        end=str(overview.periods.end[-1]),
        cases=overview.country.tally.cases,
        forecast=float(forecast.expected.year_total[MEDIAN]) if forecast else None,
    )


@dataclass(frozen=True)
class PlaceChange:
    """Of a place that is in both records. Periods are "start/end"."""

    name: str
    before: PlaceState
    now: PlaceState
    added: list[str]  # periods of cases
    revised: dict[str, float]  # by how many cases
    removed: list[str]
    other_data: list[str]  # the other kinds whose earlier rows changed
    checks: list[ForecastCheck]  # of the new counts, against the forecast before


def place_changes(
    now: OverviewRecord, before: OverviewRecord, places: Sequence[Place]
) -> list[PlaceChange]:
    """For each of the `places` that was there before, whether or not anything has changed."""
    changes = []
    for place in places:
        if place.name not in before.places:
            continue
        old = before.places[place.name]
        new = now.places[place.name]
        by_kind = {kind: row_changes(old.rows.get(kind, {}), new.rows[kind]) for kind in new.rows}
        cases = by_kind.pop("cases")
        change = PlaceChange(
            name=place.name,
            before=old,
            now=new,
            added=cases.added,
            revised={key: new.rows["cases"][key] - old.rows["cases"][key] for key in cases.revised},
            removed=cases.removed,
            other_data=[kind for kind, rows in by_kind.items() if rows.revised or rows.removed],
            checks=check_previous(old.forecast, place.cases_in_full),
        )
        changes.append(change)
    return changes
