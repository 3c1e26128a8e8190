"""config.yaml: its schema, and the fits that it asks for."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from malariafit import __version__, yamlfile
from malariafit.analyse.burden.settings import NationalDeaths
from malariafit.analyse.country.settings import SeasonSettings, StrataSettings
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.analyse.scenarios.settings import (
    DEFAULT_SCENARIOS,
    PlanningSettings,
    Scenarios,
    check_starts,
    check_withdrawals,
    withdrawals,
)
from malariafit.analyse.sensitivity.settings import SensitivitySettings
from malariafit.errors import InputError, suggestion
from malariafit.files import plain
from malariafit.fit.settings import FitSettings, McmcSettings, Trend, check_prior, priors_for
from malariafit.model.catalogue import BUILT_IN, GRIFFIN, find_model
from malariafit.model.prior import Prior
from malariafit.model.products import Intervention
from malariafit.model.protocol import Gives, Model
from malariafit.read.settings import DataSettings
from malariafit.yamlfile import Document, Keys, Strict

# A model's folder stands beside these in its place's folder.
_TAKEN = ("figures", "tables")
# Unless the config lists its `trends`.
_PRIMARY_TRENDS: tuple[Trend, ...] = ("transmission", "reporting")
_OTHER_TRENDS: tuple[Trend, ...] = ("transmission",)


class ReportSettings(Strict):
    title: str | None = None
    source: str = ""  # where the data come from, for the top of the overview
    notice: str = ""  # for the top of every page, and the terminal
    light: bool = False  # see `report.assets.Assets`


class ValidationSettings(Strict):
    data_sets: int = Field(200, ge=4, le=100_000)


class Config(Strict):
    format: Literal["1", 1] = 1
    seed: int = Field(1, ge=0)
    data: DataSettings = DataSettings()
    locations: tuple[str, ...] = ()
    models: tuple[str, ...] = Field((*BUILT_IN, GRIFFIN), min_length=1)
    headline: str | None = None
    trends: tuple[Trend, ...] | None = Field(None, min_length=1)
    parameters: dict[str, Prior] = {}
    fit: FitSettings = FitSettings()
    mcmc: McmcSettings = McmcSettings()
    pooling: bool = True
    sensitivity: SensitivitySettings = SensitivitySettings()
    forecast: ForecastSettings = ForecastSettings()
    strata: StrataSettings = StrataSettings()
    seasons: SeasonSettings = SeasonSettings()
    national_deaths: NationalDeaths | None = None
    scenarios: Scenarios = DEFAULT_SCENARIOS
    planning: PlanningSettings = PlanningSettings()
    report: ReportSettings = ReportSettings()
    validation: ValidationSettings = ValidationSettings()

    @field_validator("locations", "models", "trends", mode="before")
    @classmethod
    def _one_or_many(cls, entry: Any) -> Any:
        return [entry] if isinstance(entry, str) else entry

    def scenarios_for(self, in_place: Sequence[Intervention]) -> Scenarios:
        """Those of one place. The default set also withdraws whatever control is in place there."""
        if "scenarios" in self.model_fields_set:
            return self.scenarios
        return self.scenarios + withdrawals(in_place)

    @model_validator(mode="after")
    def _scenarios_can_be_run(self) -> Self:
        if not self.data.campaigns:
            check_withdrawals(self.scenarios, self.planning)
        check_starts(self.scenarios, self.planning)
        return self


def digest(*parts: Any) -> str:
    """A fingerprint of settings and the package's version, to notice changes by."""
    text = json.dumps(_as_json([__version__, *parts]), sort_keys=True)
    return sha256(text.encode()).hexdigest()[:16]


def _as_json(part: Any) -> Any:
    """As `plain`, but settings are spelled out too, wherever they stand."""
    if isinstance(part, Strict):
        return plain(part.model_dump())
    if isinstance(part, dict):
        return {key: _as_json(item) for key, item in part.items()}
    if isinstance(part, list | tuple):
        return [_as_json(item) for item in part]
    return plain(part)


class PlannedFit(NamedTuple):
    """One of the fits that every place gets."""

    model: str
    trend: Trend


@dataclass(frozen=True)
class Plan:
    """A checked config with its models loaded."""

    config: Config
    models: dict[str, Model]
    as_written: dict[str, Any]  # the user's file and command line, with no defaults filled in

    @property
    def fits(self) -> list[PlannedFit]:
        """Those of one place, the primary one first."""
        fits: list[PlannedFit] = []
        for name in self.models:
            is_primary = not fits
            default = _PRIMARY_TRENDS if is_primary else _OTHER_TRENDS
            trends = dict.fromkeys(self.config.trends or default)
            fits += [PlannedFit(name, trend) for trend in trends]
        return fits

    @property
    def primary(self) -> PlannedFit:
        """The fit behind the forecast."""
        return self.fits[0]

    @property
    def headline(self) -> PlannedFit:
        """The fit behind the first screen. By default its model is the first that gives prevalence
        as surveys measure it."""
        if self.config.headline:
            name = _model_name(self.config.headline)
            return next(fit for fit in self.fits if fit.model == name)
        for fit in self.fits:
            if Gives.TEST_RESULTS in self.models[fit.model].gives:
                return fit
        return self.primary

    @property
    def with_products(self) -> PlannedFit | None:
        """The fit that takes control by product: the headline one if it does, or else the first."""
        fits = [self.headline, *self.fits]
        return next((fit for fit in fits if Gives.PRODUCTS in self.models[fit.model].gives), None)

    def priors(self, model: str) -> dict[str, Prior]:
        """The user's priors that bear on one model, by parameter."""
        return priors_for(self.models[model], self.config.parameters)

    def fit_digest(self, model: str) -> str:
        """All that a fit depends on, other than its place's data."""
        config = self.config
        return digest(
            self.models[model].digest, self.priors(model), config.seed, config.fit, config.mcmc
        )


def load_plan(path: Path, overrides: dict[str, Any] | None = None) -> Plan:
    """Read a config file, if it exists, and lay `overrides` from the command line over it."""
    document = yamlfile.load(path) if path.exists() else Document(path, {})
    overrides = overrides or {}
    overridden = tuple(_replaced(document.content, overrides))
    content = _merged(document.content, overrides)
    return plan_from(Document(path, content, document.lines, overridden))


def _merges(base: Any, change: Any) -> bool:
    """A prior is replaced whole: its keys depend on one another."""
    return isinstance(base, dict) and isinstance(change, dict) and "prior" not in change


def _replaced(base: dict[str, Any], changes: dict[str, Any]) -> Iterator[Keys]:
    """The path of each setting that `changes` replace."""
    for key, value in changes.items():
        if _merges(base.get(key), value):
            yield from ((key, *inner) for inner in _replaced(base[key], value))
        else:
            yield (key,)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        merged[key] = _merged(base[key], value) if _merges(base.get(key), value) else value
    return {key: value for key, value in merged.items() if value is not None}


def _model_name(entry: str) -> str:
    """Of a model that is given by its name, or by its file."""
    return Path(entry.replace("\\", "/")).name.removesuffix(".yaml").removesuffix(".yml")


def plan_from(document: Document) -> Plan:
    """Check a config and load its models. Raises InputError at the line of a mistake."""
    config = document.validate(Config)
    models = _load_models(config, document)
    if config.headline and _model_name(config.headline) not in models:
        cause = f"the headline model '{config.headline}' is not in `models`"
        raise document.error(("headline",), cause, suggestion(config.headline, models))
    _check_parameters(config, models, document)
    plan = Plan(config, models, document.content)
    if config.planning.national_budget is not None and not plan.with_products:
        cause = "a national plan needs a model that takes nets and drugs by product"
        raise document.error(("planning", "national_budget"), cause, "Add griffin to `models`.")
    return plan


def _load_models(config: Config, document: Document) -> dict[str, Model]:
    models: dict[str, Model] = {}
    for n, entry in enumerate(config.models):
        try:
            model = find_model(entry.replace("\\", "/"))
        except InputError as error:
            if error.file:  # the mistake is in the model's file, and not in the config
                raise
            raise document.error(("models", n), error.cause, error.mend) from None
        if model.name.casefold() in (*map(str.casefold, models), *_TAKEN):
            cause = f"the name '{model.name}' is taken"
            raise document.error(("models", n), cause, "List a model once, or rename its file.")
        models[model.name] = model
    return models


def _check_parameters(config: Config, models: dict[str, Model], document: Document) -> None:
    for key, prior in config.parameters.items():
        owner, _, name = key.rpartition(".")
        try:
            if owner and owner not in models:
                raise InputError(f"'{owner}' is not in `models`", suggestion(owner, models))
            check_prior(name, prior, [models[owner]] if owner else list(models.values()))
        except InputError as error:
            raise document.error(("parameters", key), error.cause, error.mend) from None
