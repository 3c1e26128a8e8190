"""The vector that a fit searches over, and its prior.

A point holds a standard normal score for each sampled parameter, then the knots of the trend (log
reported cases per person per year), then the coefficients of the season and the covariates.
Points are columns: a batch has shape [coordinate, member].
"""

from collections.abc import Mapping, Sequence

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.design import Design, spline
from malariafit.fit.settings import NUISANCES, Nuisance
from malariafit.model.prior import Parameter, Prior
from malariafit.model.protocol import Model
from malariafit.read.place import YEAR_DAYS

# 95% of this prior lies between 0.4 reported cases per 1,000 people a year and 7 per person.
LEVEL_MEDIAN, LEVEL_SIGMA = 0.05, 2.5
# The trend's slope keeps its direction for about this long.
SLOPE_MEMORY_YEARS = 2.0
# The prior standard deviation of harmonic k's coefficients is SEASON_SD / k.
SEASON_SD = 1.0
COVARIATE_SD = 0.3
# Reported cases per person a year at which a prior that follows them has its stated median.
TYPICAL_RATE = 0.1


class Unknowns:
    """`declared` and `priors` are by name, for every parameter. The first `scales` of `sampled` are
    the scales. `knots` and `waves` are those coordinates' rows in a point.

    A parameter in `slopes` has a prior that follows the reported cases: its score is raised by that
    many standard deviations for each unit of `log_rate`.
    """

    def __init__(
        self,
        model: Model,
        names: Sequence[str],
        priors: Mapping[str, Prior],
        design: Design,
        covariates: Sequence[str],
        slopes: Mapping[str, float],
    ):
        self.slopes = slopes
        scales = {name: entry for name, entry in NUISANCES.items() if entry.is_scale}
        in_order: dict[str, Nuisance | Parameter] = {**scales, **NUISANCES, **model.parameters}
        self.declared = {name: entry for name, entry in in_order.items() if name in names}
        self.priors: dict[str, Prior] = {
            name: priors.get(name, entry) for name, entry in self.declared.items()
        }
        self.sampled = [name for name, prior in self.priors.items() if not prior.is_fixed]
        self.scales = sum(name in scales for name in self.sampled)
        self._fixed = [name for name in self.priors if name not in self.sampled]
        self._fixed_values = np.array([self.priors[name].numbers[0] for name in self._fixed])

        self.knots = slice(len(self.sampled), len(self.sampled) + len(design.knots))
        self.waves = slice(self.knots.stop, self.knots.stop + design.waves.shape[1])
        wave_sds = {}
        for harmonic in range(1, design.harmonics + 1):
            wave_sds[f"sin[{harmonic}]"] = wave_sds[f"cos[{harmonic}]"] = SEASON_SD / harmonic
        wave_sds |= {f"effect[{name}]": COVARIATE_SD for name in covariates}
        levels = [f"level[{n}]" for n in range(len(design.knots))]
        self.names = [*self.sampled, *levels, *wave_sds]
        self._wave_sd = np.array(list(wave_sds.values()))
        self._whitening = _whitening(design)

    def __len__(self) -> int:
        return len(self.names)

    def values(self, points: Array) -> dict[str, Array]:
        """Every parameter, sampled or fixed, in its own units."""
        fixed = np.outer(self._fixed_values, np.ones(points.shape[1]))
        values = dict(zip(self._fixed, fixed, strict=True))
        log_rate = self.log_rate(points) if self.slopes else 0.0
        for name, score in zip(self.sampled, points, strict=False):
            shift = self.slopes[name] * log_rate if name in self.slopes else 0.0
            values[name] = self.priors[name].at(score + shift, self.declared[name].maximum)
        return {name: values[name] for name in self.priors}

    def log_rate(self, points: Array) -> Array:
        """[member]: the log of the mean of the knots' cases per person, over `TYPICAL_RATE`."""
        return np.log(np.exp(points[self.knots]).mean(axis=0) / TYPICAL_RATE)

    def scores(self, points: Array, values: Mapping[str, Array]) -> Array:
        """The points in coordinates that are independent and standard normal under the prior."""
        scores = points.copy()
        level = scores[self.knots]
        level[:] = self._whitening @ level
        level[0] -= np.log(LEVEL_MEDIAN) / LEVEL_SIGMA
        level[1:] /= values.get("trend_sd", 1.0)
        scores[self.waves] /= self._wave_sd[:, None]
        return scores

    def from_scores(self, scores: Array) -> Array:
        """The inverse of `scores`."""
        points = scores.copy()
        level = points[self.knots]
        level[0] += np.log(LEVEL_MEDIAN) / LEVEL_SIGMA
        level[1:] *= self.values(scores).get("trend_sd", 1.0)
        level[:] = np.linalg.solve(self._whitening, level)
        points[self.waves] *= self._wave_sd[:, None]
        return points

    def log_prior(self, points: Array, values: Mapping[str, Array]) -> Array:
        """Up to a constant."""
        changes = len(self._whitening) - 1
        squares = (self.scores(points, values) ** 2).sum(axis=0)
        return -squares / 2 - changes * np.log(values.get("trend_sd", 1.0))


def _whitening(design: Design) -> Array:
    """From the knots to the first level, and to the innovations of their changes, when `trend_sd`
    is 1.

    The changes from knot to knot are a first-order autoregression. They are scaled so that the
    trend's change over one year has the standard deviation `trend_sd`, however far apart they are.
    """
    knots = design.knots
    matrix = np.diff(np.eye(len(knots)), axis=0, prepend=0)
    matrix[0] /= LEVEL_SIGMA
    if len(knots) > 1:
        memory = np.exp(-(knots[1] - knots[0]) / YEAR_DAYS / SLOPE_MEMORY_YEARS)
        matrix[2:] = (matrix[2:] - memory * matrix[1:-1]) / np.sqrt(1 - memory**2)
        span = min(YEAR_DAYS, knots[-1] - knots[0])
        days = np.linspace(knots[0], knots[-1] - span, 8 * len(knots))
        yearly = (spline(knots, days + span) - spline(knots, days)) * YEAR_DAYS / span
        matrix[1:] *= np.sqrt(np.mean(np.sum((yearly @ np.linalg.inv(matrix)) ** 2, axis=1)))
    return matrix
