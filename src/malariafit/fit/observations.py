"""The data in the likelihood: counts are negative binomial and surveys binomial."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from malariafit.arrays import Array
from malariafit.read.place import Survey

_TINY = 1e-300


@dataclass(frozen=True)
class Counts:
    """The periods with a report. `mean` is [period, member], and `scatter` is a coefficient of
    variation beyond Poisson for each member."""

    rows: np.ndarray
    observed: Array  # a column

    @classmethod
    def of(cls, values: Array) -> "Counts":
        """From a value for each period, with NaN where there is none to fit."""
        rows = np.flatnonzero(np.isfinite(values))
        return cls(rows, values[rows, None])

    def log_likelihood(self, mean: Array, scatter: Array) -> Array:
        """[count, member]: negative binomial, of variance mean + (scatter mean)^2."""
        count, mean, size = self.observed, mean[self.rows] + _TINY, scatter**-2
        # A difference of two log-gammas would lose every digit as the scatter nears zero.
        ways = -special.betaln(count + 1, size) - np.log(count + size)
        return ways + count * np.log(mean / (mean + size)) - size * np.log1p(mean / size)

    def stabilised(self, mean: Array, scatter: Array) -> Array:
        """Residuals of about unit variance, by Anscombe's inverse hyperbolic sine."""
        fitted, seen = (
            np.arcsinh(scatter * np.sqrt(count + 3 / 8))
            for count in (mean[self.rows], self.observed)
        )
        return 2 * (seen - fitted) / scatter

    def deviance(self, mean: Array, scatter: Array) -> Array:
        """Residuals whose squares are twice the loss of log-likelihood."""
        count, mean, size = self.observed, mean[self.rows] + _TINY, scatter**-2
        half = special.xlogy(count, count / mean) - (count + size) * np.log1p(
            (count - mean) / (mean + size)
        )
        return np.sign(count - mean) * np.sqrt(2 * np.maximum(half, 0))


def draw_counts(mean: Array, scatter: Array, rng: np.random.Generator) -> Array:
    """Negative binomial counts in the shape of `mean`, with `scatter` as [member]."""
    size = scatter**-2
    return rng.poisson(np.minimum(rng.gamma(size, mean / size), 1e15)).astype(float)


class Measured(Protocol):
    """Data other than counts over time. `model` is its value for each, as [row, member]."""

    @property
    def observed(self) -> Array:
        """[row, 1]"""

    def log_likelihood(self, model: Array) -> Array:
        """[row, member]: of each row, given those before it."""

    def deviance(self, model: Array) -> Array:
        """[row, member]: residuals whose squares are twice the loss of likelihood."""

    def draw(self, model: Array, rng: np.random.Generator) -> Array:
        """[row, member]: what might have been `observed`."""


@dataclass(frozen=True)
class Proportions:
    """Surveys. `share` is [survey, member]."""

    observed: Array  # positives, a column
    tested: Array

    @classmethod
    def of(cls, surveys: tuple[Survey, ...]) -> "Proportions":
        """From surveys that give counts, or a share with its interval."""
        counts = np.array([_as_counts(survey) for survey in surveys]).reshape(-1, 2, 1)
        return cls(counts[:, 0], counts[:, 1])

    def log_likelihood(self, share: Array) -> Array:
        """[survey, member]: binomial, where the counts need not be whole."""
        yes, no, share = self.observed, self.tested - self.observed, share.clip(_TINY, 1 - 1e-12)
        ways = -np.log(self.tested + 1) - special.betaln(yes + 1, no + 1)
        return ways + yes * np.log(share) + no * np.log1p(-share)

    def deviance(self, share: Array) -> Array:
        """[survey, member]: residuals whose squares are twice the loss of likelihood."""
        seen = self.observed / self.tested
        loss = self.log_likelihood(seen) - self.log_likelihood(share)
        return np.sign(seen - share) * np.sqrt(2 * np.maximum(loss, 0))

    def draw(self, share: Array, rng: np.random.Generator) -> Array:
        """[survey, member]: positives."""
        tested = np.ceil(self.tested).astype(int)
        return rng.binomial(tested, share.clip(0, 1)) / tested * self.tested


def _as_counts(survey: Survey) -> tuple[float, float]:
    """An interval stands for the simple random sample that would give one as wide."""
    if survey.positives is not None and survey.tested is not None:
        return survey.positives, survey.tested
    assert survey.share is not None and survey.lower is not None and survey.upper is not None
    width = np.arcsin(np.sqrt(survey.upper)) - np.arcsin(np.sqrt(survey.lower))
    tested = (1.96 / width) ** 2
    return survey.share * tested, tested
