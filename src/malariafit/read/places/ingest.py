"""The input files joined into one `Place` for each location that can be fitted."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.periods import Period
from malariafit.read.cells.words import key
from malariafit.read.place import YEAR_DAYS, Covariate, Place, Series, Survey, day_number
from malariafit.read.places import timeline
from malariafit.read.places.boundaries import Atlas, read_boundaries
from malariafit.read.places.by_age import cases_by_age, people_by_age
from malariafit.read.places.choices import Choices
from malariafit.read.places.inputs import Input, Inputs, read_inputs
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.places.slugs import slugs
from malariafit.read.places.timeline import Unusable
from malariafit.read.source import DEFAULT_POPULATION, DataSettings
from malariafit.read.tables.parts import Row

MIN_PERIODS = 4


@dataclass(frozen=True)
class Skipped:
    """A place that cannot be fitted. `reason` is a sentence."""

    name: str
    reason: str

    def __str__(self) -> str:
        return f"{self.name} is not fitted. {self.reason}"


@dataclass(frozen=True)
class Ingested:
    """`notes` are the assumptions made in reading; `place_notes` are by slug. `unfitted` has the
    cases of those that are `skipped`, with a population of NaN if they have none."""

    places: tuple[Place, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...]
    place_notes: dict[str, tuple[str, ...]]
    unfitted: tuple[Place, ...] = ()


def ingest(
    data: DataSettings,
    locations: Sequence[str] | None,
    root: Path,
    default_population: Path | None = DEFAULT_POPULATION,
) -> Ingested:
    """Read the files of `data`, relative to `root`, for `locations` or else for every place."""
    inputs = read_inputs(data, root, default_population)
    slug_of = slugs(inputs.cases.table.places)
    choices = Choices(data, inputs.cases.gazetteer)
    places, skipped, place_notes, unfitted = [], [], {}, []
    for name in _wanted(inputs, data, locations):
        notes: list[str] = []
        try:
            place = _place(name, slug_of.get(name, ""), inputs, data, notes)
            places.append(_usable(screen(choices.applied(place, notes))))
            place_notes[slug_of[name]] = tuple(notes)
        except Unusable as reason:
            skipped.append(Skipped(name, f"{reason}."))
            with suppress(Unusable, InputError):
                place = _counts_alone(name, slug_of.get(name, ""), inputs, data)
                unfitted.append(screen(choices.applied(place, notes)))
    if not places:
        reasons = " ".join(f"'{place.name}': {place.reason}" for place in skipped[:5])
        raise InputError("no place can be fitted", reasons, data.cases.path)
    every, count = tuple(screen_together(places + unfitted)), len(places)
    return Ingested(every[:count], tuple(skipped), inputs.notes, place_notes, every[count:])


def atlas_for(data: DataSettings, found: Ingested, root: Path) -> Atlas | None:
    """The outlines of the places, fitted or not, if `data` has any."""
    if not data.boundaries:
        return None
    names = [place.name for place in found.places] + [place.name for place in found.skipped]
    return read_boundaries(data.boundaries, names, data.same_place, root)


def _wanted(inputs: Inputs, data: DataSettings, locations: Sequence[str] | None) -> list[str]:
    """The places to fit, each under one of its names in the cases file."""
    cases, main = inputs.cases, set(map(key, data.same_place))
    names = []
    for name in locations or cases.table.places:
        found = cases.gazetteer.find(name)
        if not found and not inputs.population.gazetteer.find(name):
            mend = suggestion(name, cases.table.places)
            raise InputError(f"'{name}' in `locations` is not in this file", mend, data.cases.path)
        names.append(min(found, key=lambda own: (key(own) not in main, own), default=name))
    return list(dict.fromkeys(names))


def case_series(given: list[Row], notes: list[str]) -> tuple[list[Period], Series]:
    """A place's rows as they are fitted. Raises Unusable if they cannot be."""
    rows = timeline.observed(timeline.without_stubs(given))
    if len(rows) < MIN_PERIODS:
        raise Unusable(f"It has counts for only {len(rows)} of the {MIN_PERIODS} periods needed")
    periods, values = timeline.unbroken(rows)
    cases = timeline.series(periods, _whole(values, "case", notes))
    if not np.nansum(cases.value):
        raise Unusable("It has no case in any period")
    if 10 * len(rows) < len(periods):
        raise Unusable(f"It has counts for only {len(rows)} of its {len(periods):,} periods")
    if holes := len(periods) - len(rows):
        notes.append(f"Periods with no count, taken as missing: {holes} of {len(periods)}.")
    return periods, cases


def _place(name: str, slug: str, inputs: Inputs, data: DataSettings, notes: list[str]) -> Place:
    if not timeline.observed(given := inputs.cases.rows(name)):
        raise Unusable(inputs.cases.lacks(name, "cases"))
    periods, cases = case_series(given, notes)
    return Place(
        name,
        slug,
        cases,
        _population(name, inputs.population, cases, data.extrapolate_years, notes),
        _alongside(name, inputs.deaths, periods, "death", notes),
        _alongside(name, inputs.tests, periods, "test", notes),
        {
            title: _covariate(name, title, found, data.covariates[title].lag_days, cases, notes)
            for title, found in inputs.covariates.items()
        },
        _surveys(name, inputs, cases, notes),
        cases_by_age=cases_by_age(name, inputs.cases, periods),
        people_by_age=people_by_age(name, inputs, data, notes),
    )


def _counts_alone(name: str, slug: str, inputs: Inputs, data: DataSettings) -> Place:
    """What the overview can show of a place that cannot be fitted."""
    if not (rows := timeline.observed(timeline.without_stubs(inputs.cases.rows(name)))):
        raise Unusable
    periods, values = timeline.unbroken(rows)
    cases, people = (
        timeline.series(periods, list(np.round(values))),
        timeline.series(periods[:1], [math.nan]),
    )
    with suppress(Unusable, InputError):
        people = _population(name, inputs.population, cases, data.extrapolate_years, [])
    return Place(name, slug, cases, people)


def _usable(place: Place) -> Place:
    if (left := int(np.isfinite(place.cases.value).sum())) < MIN_PERIODS:
        raise Unusable(f"Its discounted counts leave only {left} of the {MIN_PERIODS} needed")
    if not np.nansum(place.cases.value):
        raise Unusable("Its only cases are in discounted counts, which `data.keep` can restore")
    return place


def _absent(found: Input) -> float:
    return 0.0 if found.source.blank == "zero" else math.nan


def _whole(values: list[float], what: str, notes: list[str]) -> list[float]:
    """Counts are fitted by a distribution on the whole numbers."""
    if fractions := sum(value % 1 > 0 for value in values):
        notes.append(f"Fractional {what} counts, rounded to whole numbers: {fractions}.")
    return list(np.round(values))


def _population(name: str, found: Input, cases: Series, limit: float, notes: list[str]) -> Series:
    rows = timeline.observed(found.rows(name))
    if not rows:
        raise Unusable(found.lacks(name, "population"))
    for row in rows:
        if row.value == 0:
            mend = "Correct it, or leave the cell empty if it is unknown."
            raise found.table.reading.error(f"the population of '{name}' is zero", mend, row.line)
    timeline.check_no_overlap(rows, "population")
    people = timeline.series([row.period for row in rows], [row.value for row in rows])
    before = float(day_number(people.start[0]) - day_number(cases.start[0])) / YEAR_DAYS
    after = float(day_number(cases.end[-1]) - day_number(people.end[-1])) / YEAR_DAYS
    how = "held constant" if len(rows) == 1 else "extrapolated at its nearest rate of growth"
    for years, side, row in (
        (before, "before its first", rows[0]),
        (after, "after its last", rows[-1]),
    ):
        distance = f"{years:.1f} years {side} count, of {row.period.start.year}"
        if round(years, 1) > limit:
            raise Unusable(
                f"Its population is needed {distance}, and `extrapolate_years` allows {limit:g}"
            )
        if years > 0.05:
            notes.append(f"Population is {how} for {distance}.")
    gap = day_number(people.start[1:]) - day_number(people.end[:-1]) > 1
    gap &= (people.start[1:] > cases.start[0]) & (people.end[:-1] < cases.end[-1])
    if gap.any():
        first, last = rows[int(gap.argmax())], rows[int(np.flatnonzero(gap)[-1]) + 1]
        notes.append(
            "Population is interpolated, at steady growth, between the counts given from "
            f"{first.period.start.year} to {last.period.start.year}."
        )
    return people


def _alongside(
    name: str, found: Input | None, periods: list[Period], what: str, notes: list[str]
) -> Series | None:
    """Deaths or tests, on the periods of the cases."""
    if found is None:
        return None
    if not timeline.observed(rows := found.rows(name)):
        notes.append(found.lacks(name, f"{what}s") + ".")
        return None
    timeline.check_no_overlap(rows, what)
    values = timeline.summed_into(timeline.without_stubs(rows), periods, _absent(found))
    missing = sum(map(math.isnan, values))
    if missing == len(periods):
        notes.append(f"No {what}s are used: their periods do not make up those of the cases.")
        return None
    if missing:
        notes.append(f"Periods with no count of {what}s: {missing} of {len(periods)}.")
    return timeline.series(periods, _whole(values, what, notes))


def _covariate(
    name: str, title: str, found: Input, lag_days: float, cases: Series, notes: list[str]
) -> Covariate:
    if not (rows := timeline.observed(found.rows(name))):
        raise Unusable(found.lacks(name, title))
    timeline.check_no_overlap(rows, title)
    series = timeline.series([row.period for row in rows], [row.value for row in rows])
    needed = cases.middle - lag_days
    row = np.searchsorted(day_number(series.start), needed, side="right") - 1
    uncovered = int(np.sum((row < 0) | (needed > day_number(series.end)[row] + 1)))
    if 2 * uncovered > len(cases):
        raise Unusable(f"Its {title} is missing for {uncovered} of its {len(cases)} periods")
    if np.ptp(series.value) == 0:
        raise Unusable(f"Its {title} never changes, so it can explain nothing")
    if uncovered:
        notes.append(f"Periods with no {title}, after its lag: {uncovered} of {len(cases)}.")
    return Covariate(series, lag_days)


def _surveys(name: str, inputs: Inputs, cases: Series, notes: list[str]) -> tuple[Survey, ...]:
    kept = []
    for found, surveys in inputs.surveys:
        own = [survey for match in found.gazetteer.find(name) for survey in surveys.get(match, ())]
        if not own:
            notes.append(f"{found.lacks(name, 'survey')}.")
        for survey in own:
            if str(cases.start[0]) <= survey.start and survey.end <= str(cases.end[-1]):
                kept.append(survey)
            else:
                notes.append(
                    f"The survey from {survey.start} is left out: the cases do not span it."
                )
    return tuple(sorted(kept, key=lambda survey: survey.start))
