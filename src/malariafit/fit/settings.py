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


def _nuisance(meaning: str, unit: str, prior: str, median: float, sigma: float) -> Nuisance:
    maximum = 1 if prior == "logitnormal" else None
    entries = {"prior": prior, "median": median, "sigma": sigma, "maximum": maximum}
    return Nuisance.model_validate({"meaning": meaning, "unit": unit, **entries})


NUISANCES = {
    "overdispersion": _nuisance(
        "scatter of case counts beyond Poisson", "coefficient of variation", "lognormal", 0.1, 1.0
    ),
    "trend_sd": _nuisance("size of a typical year's change", "log scale", "lognormal", 0.2, 1.0),
    "death_overdispersion": _nuisance(
        "scatter of death counts beyond Poisson", "coefficient of variation", "lognormal", 0.2, 1.0
    ),
    "reporting": _nuisance(
        "share of true cases that are reported", "share", "logitnormal", 0.3, 0.7
    ),
    "death_reporting": _nuisance(
        "share of malaria deaths that are reported", "share", "logitnormal", 0.3, 1.0
    ),
    "testing_effect": _nuisance(
        "power of tests per head to which reporting is proportional", "none", "logitnormal", 0.5, 1
    ),
}
_POSITIVE = ("other_fevers", "model_error", "rapid_test_odds")
# These set how widely the residuals and the trend scatter, so least squares cannot move them.
SCALES = ("overdispersion", "trend_sd", "death_overdispersion")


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
    # Whether posterior.nc also holds what only ArviZ's own checks need, which is most of its size.
    store_checks: bool = True
    # A config can tighten the three tests of convergence, and cannot loosen them.
    rhat: float = Field(1.01, gt=1, le=1.01)
    ess: float = Field(1000, ge=1000, le=100_000)
    autocorrelation_times: float = Field(50, ge=50)


def check_prior(name: str, prior: Prior, models: list[Model]) -> None:
    """Refuse a user's prior that no model can take."""
    known = {key: nuisance.maximum for key, nuisance in NUISANCES.items()}
    for model in models:
        known |= {key: entry.maximum for key, entry in model.parameters.items()}
    if name == DRIVER or name == "eir" not in known:
        raise InputError(f"{name} is what a fit estimates over time", "Remove this entry.")
    if name not in known:
        raise InputError(f"no model in use has a parameter '{name}'", suggestion(name, known))
    if prior.exceeds(known[name]):
        mend = "Give a share as a fraction, such as 0.3 for 30%."
        raise InputError(f"{name} cannot be more than {known[name]:g}", mend)
    if name in (*NUISANCES, *_POSITIVE) and prior.value == 0 and name != "testing_effect":
        raise InputError(f"{name} cannot be 0", "Give a small positive number.")


def priors_for(model: Model, parameters: Mapping[str, Prior]) -> dict[str, Prior]:
    """The user's priors that bear on one model. `model.name` wins over a bare `name`."""
    own = {key.removeprefix(f"{model.name}."): p for key, p in parameters.items() if "." in key}
    names = [*NUISANCES, *model.parameters]
    return {name: prior for name, prior in {**parameters, **own}.items() if name in names}
