"""The keys of `planning` that make a national plan. Light to import: the Snakefile reads it."""

import re
from math import prod
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from malariafit.analyse.allocation.commodities import COMMODITIES, CommodityName
from malariafit.analyse.allocation.packages import (
    DEFAULT_MEASURES,
    TODAY,
    PlanMeasure,
    choices,
    parts_of,
)
from malariafit.model.measures import Share
from malariafit.read.cells import words as w
from malariafit.read.source import Source, as_list
from malariafit.yamlfile import Strict

Aim = Literal["dalys", "cases", "deaths"]
Stratum = Literal["high", "moderate", "low", "very low", "no cases"]
MOST_PACKAGES = 256
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_AMOUNT = re.compile(
    rf"(?:us\$|usd|[$€£])? ?(?P<figure>[\d.,'_ ]*\d(?:e\+?\d\d?)?) ?"
    rf"(?:(?P<multiple>{'|'.join(_MULTIPLES)})s?)? ?(?:usd|[$€£])?"
)
_DOLLARS = ("usd", "us$", "$", "us dollars", "dollars")


def _amount(entry: Any) -> Any:
    """From such as `30 million`, `$30m`, `30,000,000` or `4,13`."""
    if not isinstance(entry, str):
        return entry
    written = _AMOUNT.fullmatch(w.fold(entry))
    if not written:
        raise ValueError(f"'{entry:.40}' is not an amount. Write it like 4.5 or 30 million.")
    figure = re.sub("['_ ]", "", written["figure"])
    if re.fullmatch(r"[1-9]\d{0,2}\.000", figure) and not written["multiple"]:
        whole = figure.replace(".", "")
        raise ValueError(f"'{entry}' can be read in two ways. Write {figure[:-4]} or {whole}.")
    if re.fullmatch(r"[1-9]\d{0,2}((,\d\d)*(,\d{3})+)(\.\d+)?", figure):
        figure = figure.replace(",", "")
    elif re.fullmatch(r"[1-9]\d{0,2}((\.\d{3}){2,}(,\d+)?|\.\d{3},\d+)", figure):
        figure = figure.replace(".", "")
    try:
        return float(figure.replace(",", ".")) * _MULTIPLES.get(written["multiple"], 1)
    except ValueError:
        raise ValueError(f"'{entry:.40}' is not an amount. Write it like 2500000.") from None


def _folded(entry: Any) -> Any:
    return w.fold(entry) if isinstance(entry, str) else entry


Amount = Annotated[float, BeforeValidator(_amount), Field(ge=0, le=1e18)]
Places = Annotated[tuple[str, ...], BeforeValidator(as_list)]  # or regions, or `all`
Strata = Annotated[
    tuple[Annotated[Stratum, BeforeValidator(_folded)], ...], BeforeValidator(as_list)
]


class Eligibility(Strict):
    """What a place needs, to be given a measure."""

    season: bool | None = None  # as `smc_eligible` says. Only chemoprevention needs it by default.
    strata: Strata = ()  # by incidence
    least_prevalence: Share = 0.0
    most_prevalence: Share = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.least_prevalence >= self.most_prevalence:
            raise ValueError("`least_prevalence` should be under `most_prevalence`. Swap them.")
        return self


class NationalPlanSettings(Strict):
    """`PlanningSettings` has these too. No scenario depends on them."""

    national_budget: Amount | None = None  # for all places and the whole plan
    aim: Annotated[Aim, BeforeValidator(_folded)] = "dalys"
    measures: tuple[PlanMeasure, ...] = Field(DEFAULT_MEASURES, min_length=1)
    package_draws: Literal[64, 128, 256, 512] = 64
    prices: dict[CommodityName, Amount] = {}
    local_prices: dict[str, dict[CommodityName, Amount]] = {}  # by place or region
    exchange_rate: PositiveFloat | None = None  # units of `currency` to a US dollar
    # The keys of these three are measures, or packages as `packages.parts_of` reads them.
    eligibility: dict[str, Eligibility] = {}
    keep: dict[str, Places] = {}
    bar: dict[str, Places] = {}
    ceilings: dict[CommodityName, Amount] = {}  # over the whole plan
    own_plan: Source | None = None

    @field_validator("package_draws", mode="before")
    @classmethod
    def _as_number(cls, entry: Any) -> Any:
        return int(entry) if isinstance(entry, str) and entry.isdecimal() else entry

    @field_validator("own_plan", mode="before")
    @classmethod
    def _path_alone(cls, entry: Any) -> Any:
        return {"path": entry.replace("\\", "/")} if isinstance(entry, str) else entry

    @field_validator("measures")
    @classmethod
    def _distinct_and_few(cls, measures: tuple[PlanMeasure, ...]) -> tuple[PlanMeasure, ...]:
        keys = [w.key(measure.name) for measure in measures]
        for measure, key in zip(measures, keys, strict=True):
            if keys.count(key) > 1:
                raise ValueError(f"two measures are called '{measure.name}'. Rename one.")
        packages = prod(map(len, choices(measures)))
        if packages > MOST_PACKAGES:
            raise ValueError(
                f"these make {packages} packages, and the most is {MOST_PACKAGES}. Remove some."
            )
        return measures

    @field_validator("eligibility", "keep", "bar")
    @classmethod
    def _of_known_measures(cls, rules: dict[str, Any], known: Any) -> dict[str, Any]:
        measures = known.data.get("measures")
        if measures is None:  # They have a mistake of their own.
            return rules
        for text in rules:
            if known.field_name == "keep" and w.key(text) == TODAY:
                continue
            if not parts_of(text, measures):
                raise ValueError(f"'{text}' names no measure. Name one, such as spraying.")
        return rules

    def check_prices(self, currency: str) -> None:
        """Raises ValueError, as a validator does, if dollars would be taken for another money."""
        used = [name for measure in self.measures for name in measure.commodities]
        in_dollars = [name for name in used if name not in self.prices]
        if in_dollars and not self.exchange_rate and w.fold(currency) not in _DOLLARS:
            raise ValueError(
                f"the default price of {in_dollars[0]} is in US dollars, and the `currency` is "
                f"{currency}. Add `exchange_rate`, the {currency} to a dollar, or all the `prices`."
            )

    def price(self, name: CommodityName) -> float:
        """In places with no price of their own."""
        return self.prices.get(name, COMMODITIES[name].price * (self.exchange_rate or 1))
