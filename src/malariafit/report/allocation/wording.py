"""Money, large counts and packages, as they stand in a plan's sentences and tables."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from malariafit.analyse.allocation.national import NationalPlan
from malariafit.analyse.allocation.packages import NONE
from malariafit.analyse.allocation.settings import Aim
from malariafit.analyse.records import band
from malariafit.arrays import Array
from malariafit.model.products import Intervention
from malariafit.report import words

MOST_NAMED = 8
AIMS: dict[Aim, str] = {"dalys": "DALYs", "cases": "cases", "deaths": "deaths"}
KINDS: dict[Intervention, str] = {
    "bed_nets": "nets",
    "indoor_spraying": "spraying",
    "preventive_treatment": "chemoprevention",
    "vaccination": "vaccination",
    "faster_treatment": "better treatment",
}


def amount(number: float, digits: int = 2) -> str:
    """Such as 3.1 million, or 310,000."""
    number = float(f"{number:.{digits}g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if abs(number) >= size:
            return f"{words.rounded(number / size, digits)} {name}"
    return words.rounded(number, digits)


def bounds(draws: Array) -> str:
    """Their 95% interval."""
    _, lower, upper = band(draws)
    return f"{amount(lower)} to {amount(upper)}"


def estimate(draws: Array) -> str:
    """Their mean, with its interval."""
    return f"{amount(draws.mean())} ({bounds(draws)})"


def rounded_column(column: pd.Series, digits: int = 2) -> list[float]:
    """To so many significant digits."""
    return [float(f"{value:.{digits}g}") for value in column]


def with_bounds(table: pd.DataFrame, column: str, stem: str) -> list[str]:
    """A `column` of means, with the bounds in those whose names start with `stem`."""
    rows = table[[column, f"{stem}_lower", f"{stem}_upper"]].to_numpy()
    return [
        f"{amount(mean, 3)} ({amount(lower)} to {amount(upper)})" for mean, lower, upper in rows
    ]


def change_of_package(before: str, after: str) -> str:
    """Such as `drop vaccine`, or `PBO nets in place of spraying`."""
    old, new = ([] if name == NONE else name.split(" + ") for name in (before, after))
    dropped = words.listing([name for name in old if name not in new])
    added = words.listing([name for name in new if name not in old])
    if dropped and added:
        return f"{added} in place of {dropped}"
    return f"add {added}" if added else f"drop {dropped}"


@dataclass(frozen=True)
class ReportedPlan:
    """A plan, and what its page needs besides."""

    plan: NationalPlan
    currency: str
    first_day: str
    years: int
    deaths_are_scaled: bool

    @property
    def aim(self) -> Aim:
        """What the plan averts most of."""
        return self.plan.options.settings.aim

    @property
    def aims(self) -> str:
        """Such as DALYs."""
        return AIMS[self.aim]

    @property
    def one_of_aim(self) -> str:
        """Such as DALY."""
        return self.aims.removesuffix("s")

    @property
    def averted_heading(self) -> str:
        """Such as Deaths averted."""
        return f"{words.capitalised(self.aims)} averted"

    @property
    def cost_heading(self) -> str:
        """With the currency."""
        return f"Cost, {self.currency}"

    @property
    def span(self) -> str:
        """Such as 2025 to 2029."""
        first = date.fromisoformat(self.first_day)
        last = first.replace(year=first.year + self.years, day=min(first.day, 28)) - timedelta(1)
        if first.month > 1:
            return f"{first:%B %Y} to {last:%B %Y}"
        return f"{first:%Y}" if self.years == 1 else f"{first:%Y} to {first.year + self.years - 1}"

    def money(self, number: float, digits: int = 3) -> str:
        """With its currency."""
        return f"{self.currency} {amount(number, digits)}"
