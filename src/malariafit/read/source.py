"""The `data:` settings: which files to read, and the choices that a file cannot settle itself."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from malariafit.read.cells.month_names import Month
from malariafit.read.cells.periods import parse
from malariafit.yamlfile import Strict

DEFAULT_POPULATION = Path("data/population.csv")
EVERY = "all"
# A place, or None for every place, and a period as the user wrote it, or `EVERY`.
PeriodChoice = tuple[str | None, str]
_LAG = re.compile(r"(?P<number>\d+(?:\.\d+)?) *(?P<unit>day|week|month)s?|0")
_DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12}


def _as_list(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else [entry]


def _checked_period(entry: Any) -> str:
    """`EVERY`, or the text of one period that can be read in only one way."""
    text = str(entry).strip()
    if text.lower() == EVERY:
        return EVERY
    readings = {parse(text, day_first=True), parse(text, day_first=False)} - {None}
    if len(readings) != 1:
        what = "could be day first or month first" if readings else "is not a period"
        raise ValueError(
            f"'{text}' {what}. Write one such as 2024-11, 2024W8 or 2024-11-30, with "
            "`Place: 2024-11` for one place alone"
        )
    return text


class Source(Strict):
    """One quantity in one file. `location`, `period`, `value` and `age` name columns."""

    path: Path
    location: str | None = None
    period: str | None = None
    value: str | None = None
    age: str | None = None
    sheet: str | None = None
    where: dict[str, tuple[str, ...]] = {}
    place: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    blank: Literal["missing", "zero"] | None = None
    repeats: Literal["add"] | None = None
    scale: PositiveFloat | None = None
    calendar: Literal["gregorian", "ethiopian"] | None = None
    week_starts: Literal["monday", "sunday"] | None = None
    year: int | None = Field(None, ge=1900, le=2100)
    year_starts: Month | None = None
    year_ends: Month | None = None
    per: Literal["week", "month", "year"] | None = None
    further: tuple["Source", ...] = ()  # more files of the same series

    @model_validator(mode="before")
    @classmethod
    def _bare_paths(cls, entry: Any) -> Any:
        if isinstance(entry, dict) and isinstance(entry.get("path"), list | tuple):
            entry = [entry | {"path": path} for path in entry["path"]]
        if not isinstance(entry, list | tuple):
            return {"path": entry} if isinstance(entry, str | Path) else entry
        if not entry:
            raise ValueError("the list of files is empty. Name at least one")
        first, *rest = (file if isinstance(file, dict) else {"path": file} for file in entry)
        # A covariate's lag belongs to its series, and so to the first file alone.
        further = [{key: value for key, value in file.items() if key != "lag"} for file in rest]
        return first | {"further": further}

    def changed(self, **keys: Any) -> Self:
        """With other values of some keys, for every file."""
        further = tuple(source.changed(**keys) for source in self.further)
        return self.model_copy(update=keys | {"further": further})

    def files(self, root: Path) -> list[Self]:
        """One source for each file. A * in a file's name stands for any text."""
        paths = [self.path]
        if "*" in self.path.name:
            matches = sorted((root / self.path.parent.expanduser()).glob(self.path.name))
            paths = [self.path.with_name(match.name) for match in matches] or paths
        files = [self.model_copy(update={"path": path, "further": ()}) for path in paths]
        for source in self.further:
            # As copies of this one, they keep its class and the keys that only it has.
            files += [self.model_copy(update=dict(file)) for file in source.files(root)]
        return files

    @field_validator("path", mode="before")
    @classmethod
    def _portable(cls, path: Any) -> Any:
        # A config typed on Windows should also run on a cluster.
        return path.replace("\\", "/") if isinstance(path, str) else path

    @field_validator("period", "value", mode="before")
    @classmethod
    def _several_columns(cls, names: Any) -> Any:
        return ",".join(map(str, names)) if isinstance(names, list | tuple) else names

    @field_validator("where", mode="before")
    @classmethod
    def _conditions(cls, where: Any) -> Any:
        if isinstance(where, dict):
            return {column: list(map(str, _as_list(texts))) for column, texts in where.items()}
        conditions: dict[str, list[str]] = {}
        for condition in _as_list(where):
            column, equals, text = str(condition).partition("=")
            if not equals or not column.strip():
                raise ValueError(f"'{condition}' should be COLUMN=TEXT, such as parasite=Vivax")
            conditions.setdefault(column.strip(), []).append(text.strip())
        return conditions

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(codecs.lookup(encoding or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f"'{encoding}' is not an encoding, as utf-8 or cp1252 is") from None
        return encoding


class CovariateSource(Source):
    """A series that acts on transmission after a `lag` such as `2 months` or `10 days`."""

    lag: str = "0"

    @field_validator("lag", mode="before")
    @classmethod
    def _has_unit(cls, lag: Any) -> str:
        text = str(lag).strip().lower()
        if not _LAG.fullmatch(text):
            raise ValueError(f"'{lag}' should be a time such as 10 days, 6 weeks or 2 months")
        return text

    @property
    def lag_days(self) -> float:
        """The lag, with a month taken as a twelfth of a year."""
        match = _LAG.fullmatch(self.lag)
        if not match or not match["number"]:
            return 0.0
        return float(match["number"]) * _DAYS_IN[match["unit"]]


class SurveySource(Source):
    """Surveys of a model `quantity`: `value` is the positives, or a share in the given `unit`.

    `tested` names a column, or is one sample size to assume for every survey. Likewise `test` and
    `age` each name a column, or are one test and one band of age.
    """

    quantity: str = "prevalence"
    test: str | None = None
    unit: Literal["count", "share", "percent"] | None = None
    tested: str | None = Field(None, coerce_numbers_to_str=True)
    lower: str | None = None
    upper: str | None = None


class Boundaries(Strict):
    """A GeoJSON file. `name` is the property that holds the places' names."""

    path: Path
    name: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, entry: Any) -> Any:
        entry = {"path": entry} if isinstance(entry, str | Path) else entry
        if isinstance(entry, dict) and isinstance(entry.get("path"), str):
            return entry | {"path": entry["path"].replace("\\", "/")}
        return entry


# A series of counts on the periods of the cases. A key of this type is read into `Place.counted`.
Counts = Annotated[Source | None, "counts"]


class DataSettings(Strict):
    """Every input file of a run.

    With no `population`, it is a column of the cases file or else `DEFAULT_POPULATION`. With no
    `deaths`, they are a column of the cases file if it has one. `same_place` maps a place's name
    in the cases file to its other names. `keep` and `drop` overrule the screening of counts.
    `ages` is a table of people by age.
    """

    cases: Source = Source(path=Path("data/cases.csv"))
    population: Source | None = None
    deaths: Counts = None
    tests: Counts = None
    ages: Source | None = None
    boundaries: Boundaries | None = None
    surveys: tuple[SurveySource, ...] = ()
    covariates: dict[str, CovariateSource] = {}
    same_place: dict[str, tuple[str, ...]] = {}
    extrapolate_years: float = Field(10.0, ge=0)
    keep: tuple[PeriodChoice, ...] = ()
    drop: tuple[PeriodChoice, ...] = ()

    @field_validator("keep", "drop", mode="before")
    @classmethod
    def _places_and_periods(cls, entries: Any) -> list[PeriodChoice]:
        """From periods, `place: periods` entries, or a list of either."""
        if entries is None:
            return []
        choices: list[PeriodChoice] = []
        for entry in _as_list(entries):
            periods_by_place = entry if isinstance(entry, dict) else {None: entry}
            for name, periods in periods_by_place.items():
                place = None if name is None else str(name)
                choices += [(place, _checked_period(period)) for period in _as_list(periods)]
        return choices

    @field_validator("surveys", mode="before")
    @classmethod
    def _one_or_many(cls, surveys: Any) -> Any:
        files = []
        for entry in _as_list(surveys):
            if isinstance(entry, dict) and isinstance(entry.get("path"), list):
                files += [entry | {"path": path} for path in entry["path"]]
            else:
                files.append(entry)
        return files

    @field_validator("same_place", mode="before")
    @classmethod
    def _other_names(cls, names: Any) -> Any:
        if not isinstance(names, dict):
            return names
        return {name: _as_list(others) for name, others in names.items()}

    @field_validator("covariates")
    @classmethod
    def _usable_names(cls, covariates: dict[str, CovariateSource]) -> dict[str, CovariateSource]:
        # The name becomes part of a parameter's name in tables and netCDF files.
        for name in covariates:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
                raise ValueError(f"'{name}' should be a short name of letters, digits and _")
        return covariates

    def paths(self, root: Path = Path()) -> list[Path]:
        """Every file that may be read, as written in the settings, each once.

        The default population file counts only if it exists under `root`: the cases file may
        stand in for it.
        """
        sources = [self.cases, self.population, *(getattr(self, key) for key in COUNT_KEYS)]
        sources += [self.ages, *self.surveys, *self.covariates.values()]
        paths = [file.path for source in sources if source for file in source.files(root)]
        if self.population is None and (root / DEFAULT_POPULATION).exists():
            paths.insert(1, DEFAULT_POPULATION)
        if self.boundaries:
            paths.append(self.boundaries.path)
        return list(dict.fromkeys(paths))


COUNT_KEYS = tuple(
    key for key, field in DataSettings.model_fields.items() if "counts" in field.metadata
)
