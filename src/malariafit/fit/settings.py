"""What can be chosen about a fit. Light to import: the Snakefile reads it."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from malariafit.errors import InputError, suggestion
from malariafit.model.prior import Prior
from malariafit.model.protocol import DRIVER, Model
from malariafit.yamlfile import Strict

Trend = Literal["transmission", "reporting", "none"]


class Nuisance(Prior):
    """A parameter of the link between a model and the data."""

    meaning: str
    unit: str
    maximum: float | None = None
    # A scale sets how widely the residuals or the trend scatter, so least squares cannot move it.
    is_scale: bool = False


def _scale(meaning: str, median: float, unit: str = "coefficient of variation") -> Nuisance:
    """With a lognormal prior that spans a factor of 7 to either side."""
    return Nuisance(
        meaning=meaning, unit=unit, prior="lognormal", median=median, sigma=1.0, is_scale=True
    )


def _share(meaning: str, median: float, sigma: float, unit: str = "share") -> Nuisance:
    """With a logit-normal prior."""
    return Nuisance(
        meaning=meaning, unit=unit, prior="logitnormal", median=median, sigma=sigma, maximum=1
    )


# Errors that last longer than this are a trend.
MOST_CORRELATION = 0.95
# They stand here, and not with their observations, so that a config is checked without NumPy.
NUISANCES = {
    "scatter_correlation": Nuisance(
        meaning="correlation of the cases' scatter from one period to the next",
        unit="none",
        prior="uniform",
        lower=0,
        upper=MOST_CORRELATION,
        maximum=MOST_CORRELATION,
        is_scale=True,
    ),
    "overdispersion": _scale("scatter of case counts beyond Poisson", median=0.1),
    "trend_sd": _scale("size of a typical year's change", median=0.2, unit="log scale"),
    "death_overdispersion": _scale("scatter of death counts beyond Poisson", median=0.2),
    "reporting": _share("share of true cases that are reported", median=0.3, sigma=0.7),
    "death_reporting": _share("share of malaria deaths that are reported", median=0.3, sigma=1.0),
    "testing_effect": _share(
        "power of tests per head to which reporting is proportional",
        median=0.5,
        sigma=1.0,
        unit="none",
    ),
}
_POSITIVE = ("other_fevers", "catchment", "model_error", "rapid_test_odds")
_CAN_BE_ZERO = ("testing_effect", "scatter_correlation")


class FitSettings(Strict):
    knot_years: float | None = Field(None, ge=0.25)
    harmonics: int = Field(3, ge=0, le=6)
    deaths: bool = False
    loo_refits: int = Field(0, ge=0)
    starts: int = Field(12, ge=1, le=1000)


class McmcSettings(Strict):
    ensembles: int = Field(4, ge=4, le=64)
    walkers: int = Field(32, ge=16, le=4096)
    max_steps: int = Field(20_000, ge=20)
    # About how many draws are stored, for each effective draw that `ess` asks for.
    draws_per_ess: float = Field(4, ge=2, le=20)
    # Whether posterior.nc also holds what only ArviZ's own checks need, which is most of its size.
    store_checks: bool = True
    # A config can tighten the three tests of convergence, and cannot loosen them.
    rhat: float = Field(1.01, gt=1, le=1.01)
    ess: float = Field(1000, ge=1000, le=100_000)
    autocorrelation_times: float = Field(50, ge=50)


def check_prior(name: str, prior: Prior, models: list[Model]) -> None:
    """Refuse a user's prior that no model can take."""
    maxima = {key: nuisance.maximum for key, nuisance in NUISANCES.items()}
    for model in models:
        maxima |= {key: parameter.maximum for key, parameter in model.parameters.items()}
    if name == DRIVER or (name == "eir" and name not in maxima):
        raise InputError(f"{name} is what a fit estimates over time", "Remove this entry.")
    if name not in maxima:
        raise InputError(f"no model in use has a parameter '{name}'", suggestion(name, maxima))
    if prior.exceeds(maxima[name]):
        mend = "Give a share as a fraction, such as 0.3 for 30%."
        raise InputError(f"{name} cannot be more than {maxima[name]:g}", mend)
    if name in (*NUISANCES, *_POSITIVE) and prior.value == 0 and name not in _CAN_BE_ZERO:
        raise InputError(f"{name} cannot be 0", "Give a small positive number.")


def priors_for(model: Model, parameters: Mapping[str, Prior]) -> dict[str, Prior]:
    """The user's priors that bear on one model. `model.name` wins over a bare `name`."""
    prefix = f"{model.name}."
    for_this_model = {key.removeprefix(prefix): p for key, p in parameters.items() if "." in key}
    names = [*NUISANCES, *model.parameters]
    return {name: p for name, p in {**parameters, **for_this_model}.items() if name in names}
