"""The settings of one input file: the choices that it cannot settle itself."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, field_validator, model_validator

from malariafit.read.cells.month_names import Month
from malariafit.yamlfile import Strict

_LAG = re.compile(r"(?P<number>\d+(?:\.\d+)?) *(?P<unit>day|week|month)s?|0")
_DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12}


def as_list(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else [entry]


def _natural_order(path: Path) -> str:
    """So that export_10 comes after export_9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name)


def _known_encoding(encoding: str) -> str:
    try:
        "a".encode(codecs.lookup(encoding or "utf-8").name)
    except (LookupError, ValueError):
        raise ValueError(f"'{encoding}' is not an encoding, as utf-8 or cp1252 is") from None
    return encoding


Encoding = Annotated[str, AfterValidator(_known_encoding)]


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
    encoding: Encoding | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    blank: Literal["missing", "zero"] | None = None
    repeats: Literal["add", "once"] | None = None
    parts: tuple[str, ...] = ()  # columns whose labels divide one count
    totals: Literal["keep"] | None = None
    counts: Literal["new", "cumulative"] | None = None
    revised: Literal["newest", "last"] | None = None  # which file wins, where two differ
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
            folder = root / self.path.parent.expanduser()
            matches = sorted(folder.glob(self.path.name), key=_natural_order)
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

    @field_validator("parts", mode="before")
    @classmethod
    def _one_or_many(cls, columns: Any) -> Any:
        return [str(column) for column in as_list(columns)]

    @field_validator("where", mode="before")
    @classmethod
    def _conditions(cls, where: Any) -> Any:
        if isinstance(where, dict):
            return {column: list(map(str, as_list(texts))) for column, texts in where.items()}
        conditions: dict[str, list[str]] = {}
        for condition in as_list(where):
            column, equals, text = str(condition).partition("=")
            if not equals or not column.strip():
                raise ValueError(f"'{condition}' should be COLUMN=TEXT, such as parasite=Vivax")
            conditions.setdefault(column.strip(), []).append(text.strip())
        return conditions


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
