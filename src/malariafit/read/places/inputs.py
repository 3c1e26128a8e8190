"""Every file of a run, read and checked, before the places are put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from malariafit.errors import InputError
from malariafit.read.cells.periods import Period
from malariafit.read.formats.loading import load
from malariafit.read.place import Survey
from malariafit.read.reading import NoSuchValue, Reading
from malariafit.read.settings import COUNT_KEYS, DataSettings
from malariafit.read.source import Source
from malariafit.read.tables.age_bands import read_age_table
from malariafit.read.tables.frame import Frame
from malariafit.read.tables.names import Gazetteer
from malariafit.read.tables.parts import Row
from malariafit.read.tables.series import read_series
from malariafit.read.tables.surveys import read_surveys
from malariafit.read.tables.table import Table


class Input:
    """A table in which places are looked up by their names in the cases file."""

    def __init__(
        self, table: Table, same_place: Mapping[str, Sequence[str]], cases: Table | None = None
    ):
        self.table = table
        self.source = table.reading.source
        self._cases = cases or table
        self.gazetteer = Gazetteer(table.places, same_place)
        self._spares: dict[frozenset[Period], Gazetteer] = {}

    def rows(self, name: str, band: str | None = None) -> list[Row]:
        """A place's rows under all its names, in order of time: of all ages, or of one band."""
        places = self.table.places if band is None else self.table.by_age[band]
        rows = [row for match in self.gazetteer.find(name) for row in places.get(match, ())]
        return sorted(rows, key=lambda row: row.period)

    def lacks(self, name: str, what: str) -> str:
        """The reason why `name` has no values here, with a suggestion if it is not here at all."""
        where = f"The file {self.source.path.as_posix()} has no {what} for it"
        if self.gazetteer.find(name):
            return where
        spare = self._spare(frozenset(row.period for row in self._cases.places.get(name, ())))
        if not spare.names:
            return where
        return f"{where}. {spare.nearest(name)} `same_place` joins two names for one place"

    def _spare(self, periods: frozenset[Period]) -> Gazetteer:
        """The names here that could be those of a place with cases in `periods`. A place that has
        cases in the same periods is another place, however like its name is."""
        if periods not in self._spares:
            taken = self._periods_with_cases
            spare = (name for name in self.gazetteer.names if periods.isdisjoint(taken[name]))
            self._spares[periods] = Gazetteer(spare, same_place={})
        return self._spares[periods]

    @cached_property
    def _periods_with_cases(self) -> dict[str, set[Period]]:
        """For each name here, the periods in which the cases file has rows for that place."""
        periods: dict[str, set[Period]] = {name: set() for name in self.gazetteer.names}
        for place, rows in self._cases.places.items():
            for match in self.gazetteer.find(place):
                periods[match].update(row.period for row in rows)
        return periods


@dataclass(frozen=True)
class Inputs:
    cases: Input
    population: Input
    counts: dict[str, Input]  # the other series of counts, such as deaths and tests
    covariates: dict[str, Input]
    surveys: list[tuple[Input, dict[str, list[Survey]]]]
    people_by_age: dict[str, dict[str, float]]  # see `read_age_table`

    @property
    def notes(self) -> tuple[str, ...]:
        """The assumptions made in reading, each once and with its file."""
        files = [self.cases, self.population, *self.counts.values(), *self.covariates.values()]
        files += [file for file, _ in self.surveys]
        notes = (
            f"{file.source.path.as_posix()}: {note}"
            for file in files
            for note in file.table.reading.notes
        )
        return tuple(dict.fromkeys(notes))


def read_inputs(data: DataSettings, root: Path, default_population: Path | None) -> Inputs:
    """Read every file that `data` names, with paths relative to `root`."""
    frames: dict[tuple[object, ...], Frame] = {}

    def loaded(reading: Reading) -> Frame:
        source = reading.source
        key = (source.path, source.sheet, source.encoding, source.blank)
        if key not in frames:
            frames[key] = load(reading)
        return frames[key]

    def read_input(source: Source, role: str, by_name: bool = False) -> Input:
        table = read_series(Reading(source, root, role, by_name), loaded)
        if role != "cases" and table.unnamed and len(cases.table.places) == 1:
            (name,) = cases.table.places
            table = read_series(Reading(source.changed(place=name), root, role, by_name), loaded)
            table.reading.note(f"No column names the place, so it is taken to be '{name}'.")
        return Input(table, data.same_place, None if role == "cases" else cases.table)

    def beside_cases(role: str) -> Input | None:
        unset = {"value": None, "scale": None}
        if role == "population":
            # That a blank count is zero says nothing of a blank population.
            unset["blank"] = None
        try:
            return read_input(data.cases.changed(**unset), role, by_name=True)
        except NoSuchValue:
            return None

    cases: Input = read_input(data.cases, "cases")
    population: Input | None
    if data.population:
        population = read_input(data.population, "population")
    else:
        population = beside_cases("population")
    if population is None:
        if default_population is None:
            mend = "Name a file with --population."
            raise InputError("it has no population column", mend, data.cases.path)
        if not (root / default_population).exists():
            cause = f"it has no population column, and there is no {default_population.as_posix()}"
            raise InputError(cause, "Name a file with `population` under `data`.", data.cases.path)
        population = read_input(Source(path=default_population), "population")
    survey_sources = (file for source in data.surveys for file in source.files(root))
    surveys = [(read_input(source, "survey"), source) for source in survey_sources]
    counts = {}
    for name in COUNT_KEYS:
        if source := getattr(data, name):
            counts[name] = read_input(source, name)
        elif name == "deaths" and (column := beside_cases(name)):
            counts[name] = column
    return Inputs(
        cases=cases,
        population=population,
        counts=counts,
        covariates={
            name: read_input(source, f"{name} covariate")
            for name, source in data.covariates.items()
        },
        surveys=[(file, read_surveys(file.table, source)) for file, source in surveys],
        people_by_age=read_age_table(Reading(data.ages, root, "population")) if data.ages else {},
    )
