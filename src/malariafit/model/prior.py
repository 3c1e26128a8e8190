"""Priors, each a map from a standard normal score to a value."""

from typing import Any, Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from malariafit.errors import InputError, suggestion
from malariafit.yamlfile import Strict

_NEEDS = {
    "fixed": ("value",),
    "lognormal": ("median", "sigma"),
    "logitnormal": ("median", "sigma"),
    "normal": ("mean", "sd"),
    "uniform": ("lower", "upper"),
    "beta": ("alpha", "beta"),
}
_SETTINGS = {key for keys in _NEEDS.values() for key in keys}


class Prior(Strict):
    """What is believed about a parameter before the data are seen. A bare number fixes it."""

    prior: Literal["fixed", "lognormal", "logitnormal", "normal", "uniform", "beta"] = "fixed"
    value: float | None = None
    median: float | None = None
    sigma: float | None = None
    mean: float | None = None
    sd: float | None = None
    lower: float | None = None
    upper: float | None = None
    alpha: float | None = None
    beta: float | None = None
    source: str = "assumed"

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return {"value": written}
        kind = str(written.get("prior", "fixed")).lower().replace("-", "").replace("_", "")
        centre = "value" if kind == "fixed" else "median"
        if "default" in written and centre in _NEEDS.get(kind, ()):
            written = {centre: written["default"], **written}
        return {**written, "prior": kind}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = _NEEDS[self.prior]
        if {key for key in _SETTINGS if getattr(self, key) is not None} != set(needed):
            raise ValueError(f"`prior: {self.prior}` takes exactly {' and '.join(needed)}")
        settings = self._settings
        for key, number in settings.items():
            if number < 0 or (number == 0 and key not in ("value", "lower", "mean")):
                raise ValueError(f"{key} cannot be {number:g}. Give a positive number")
        if self.prior == "logitnormal" and settings["median"] >= 1:
            raise ValueError("the median of a logitnormal prior must lie between 0 and 1")
        if self.prior == "uniform" and settings["lower"] >= settings["upper"]:
            raise ValueError("lower must be less than upper")
        return self

    @property
    def _settings(self) -> dict[str, float]:
        return dict(zip(_NEEDS[self.prior], self.numbers, strict=True))

    @property
    def numbers(self) -> list[float]:
        """Its settings, in the order in which the manual gives them."""
        return [getattr(self, key) for key in _NEEDS[self.prior]]

    @property
    def is_fixed(self) -> bool:
        """Whether it is one value, and so is not sampled."""
        return self.prior == "fixed"

    def exceeds(self, maximum: float | None) -> bool:
        """Whether the prior is set beyond a parameter's largest possible value."""
        if maximum is None or self.prior == "beta":
            return False
        if self.prior == "uniform":
            return self._settings["upper"] > maximum
        centre, *_ = self.numbers
        return centre > maximum

    def describe(self) -> str:
        """In a few words, for a table."""
        if self.is_fixed:
            return f"fixed at {self.value:.4g}"
        listed = ", ".join(f"{key} {number:.3g}" for key, number in self._settings.items())
        return f"{self.prior} ({listed})"

    def at(self, score: Any, maximum: float | None = None) -> Any:
        """The quantile at a normal score, with the prior cut off at zero and at `maximum`."""
        import numpy as np
        from scipy import special

        if self.is_fixed:
            return np.full(np.shape(score), self.value)
        if self.prior in ("lognormal", "logitnormal"):
            median, sigma = self.numbers
            link = np.log if self.prior == "lognormal" else special.logit
            inverse_link = np.exp if self.prior == "lognormal" else special.expit
            if maximum is not None and (maximum < 1 or self.prior == "lognormal"):
                below_maximum = special.ndtr((link(maximum) - link(median)) / sigma)
                score = special.ndtri(below_maximum * special.ndtr(score))
            return inverse_link(link(median) + sigma * score)
        share = special.ndtr(score)
        if self.prior == "uniform":
            lower, upper = self.numbers
            return lower + (min(upper, maximum or upper) - lower) * share
        if self.prior == "beta":
            alpha, beta = self.numbers
            below_maximum = special.betainc(alpha, beta, min(maximum or 1, 1))
            return special.betaincinv(alpha, beta, below_maximum * share)
        mean, sd = self.numbers
        below_zero, below_maximum = special.ndtr((np.array([0, maximum or np.inf]) - mean) / sd)
        return mean + sd * special.ndtri(below_zero + (below_maximum - below_zero) * share)


class Parameter(Prior):
    """`default` is the value as published; the prior is what a fit uses."""

    default: NonNegativeFloat
    unit: str = ""
    meaning: str = ""
    symbol: str = ""
    maximum: PositiveFloat | None = None


def with_changes(
    model: str, known: dict[str, Parameter], changes: dict[str, float]
) -> dict[str, float]:
    """Each parameter's published value, or its change. Raises InputError for a change that the
    model cannot take."""
    for name, number in changes.items():
        if name not in known:
            raise InputError(f"{model} has no parameter '{name}'", suggestion(name, known))
        maximum = known[name].maximum
        if not 0 <= number <= (maximum or 1e300):
            allowed = f"from 0 to {maximum:g}" if maximum else "of 0 or more"
            raise InputError(f"{name} cannot be {number:g}", f"Give a number {allowed}.")
    return {name: parameter.default for name, parameter in known.items()} | changes
