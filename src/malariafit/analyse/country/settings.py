"""What can be chosen about strata and seasons. Light to import: the Snakefile reads it."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from malariafit.yamlfile import Strict

# The steps of adjusted incidence, in order. See `incidence`.
Level = Literal["crude", "n1", "n2", "n3"]
INCIDENCE_LEVELS: tuple[Level, ...] = get_args(Level)
NO_CASES = "no cases"


class StrataSettings(Strict):
    """The least cases per 1,000 people a year in each stratum, at one `level` of adjustment.

    The defaults are WHO's (A framework for malaria elimination, 2017). See docs/references.md for
    how they were checked.
    """

    level: Level = "crude"
    low: float = Field(100, gt=0)
    moderate: float = 250
    high: float = 450

    @field_validator("level", mode="before")
    @classmethod
    def _any_case(cls, level: Any) -> Any:
        return level.lower() if isinstance(level, str) else level

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low < self.moderate < self.high:
            raise ValueError(
                "`low`, `moderate` and `high` should rise in that order, and are "
                f"{self.low:g}, {self.moderate:g} and {self.high:g}"
            )
        return self

    @property
    def least(self) -> dict[str, float]:
        """By stratum, from the highest down."""
        return {"high": self.high, "moderate": self.moderate, "low": self.low, "very low": 0}

    @property
    def are_whos(self) -> bool:
        """Whether the thresholds are the default ones."""
        return self.least == StrataSettings().least

    def stratum(self, rate: float) -> str:
        """One of `least`, or `NO_CASES`. Nothing if the rate is NaN."""
        rate = round(rate, 8)  # lest a rate that is on a threshold fall below it by rounding error
        if rate == 0:
            return NO_CASES
        return next((name for name, least in self.least.items() if rate >= least), "")


class SeasonSettings(Strict):
    """A season is a block of so many `months` that holds this `share` of a year's cases."""

    months: tuple[Annotated[int, Field(ge=1, le=11)], ...] = Field((3, 4, 5), min_length=1)
    share: float = Field(0.6, gt=0, le=1)
    # Chemoprevention also needs this many cases per 1,000 people a year, at the strata's level.
    # The default only rules out places that are near elimination.
    smc_least_rate: float = Field(10, ge=0)

    @field_validator("months", mode="before")
    @classmethod
    def _one_or_many(cls, months: Any) -> Any:
        return months if isinstance(months, list | tuple) else [months]

    @field_validator("share", mode="before")
    @classmethod
    def _percent(cls, share: Any) -> Any:
        if isinstance(share, str) and share.endswith("%"):
            return float(share.removesuffix("%")) / 100
        return share
