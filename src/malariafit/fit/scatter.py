"""How counts scatter about their curve, in spells that last from one period to the next.

A count y is Poisson about its mean m times an error of mean 1, whose coefficient of variation is s.
Weather and stock-outs move several periods together, so errors n periods apart have the correlation
a = `correlation`^n. The errors are not sampled. Each count is instead negative binomial given the
one before it, as in any observation-driven model. With primes for that earlier count,

    u = (1 + s^2 y') / (1 + s^2 m')         the earlier error's mean, given its count
    w = s^2 m' / (1 + s^2 m')               the share of that error's variance that its count shows
    v = log(1 + s^2 w)                      the variance of log u, were u lognormal

    mean given y'     = m u^a exp(a (1 - a) v / 2)
    scatter given y'  = sqrt((1 + s^2) exp(-a^2 v) - 1).

Those two keep each count's own mean at m, and its own scatter at s. For large counts this is a
first-order autoregression of the log errors. With no correlation, the counts are independent.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malariafit.arrays import Array


class Earlier(NamedTuple):
    """The count that another is conditioned on."""

    observed: Array
    mean: Array
    periods_before: Array | float  # infinite for a count that has none before it


class Conditioned(NamedTuple):
    """A count's negative binomial distribution, given an earlier one."""

    mean: Array
    scatter: Array
    carried: Array | float  # a w: the share of the earlier count's log error that is in `mean`


@dataclass(frozen=True)
class Scatter:
    """Each is [member]. Independent counts have no `correlation`."""

    size: Array  # s
    correlation: Array | None = None

    def select(self, members: np.ndarray) -> "Scatter":
        """Of some of the members."""
        correlation = None if self.correlation is None else self.correlation[members]
        return Scatter(self.size[members], correlation)

    def given(self, mean: Array, earlier: Earlier) -> Conditioned:
        """By the equations above."""
        if self.correlation is None:
            return Conditioned(mean, self.size, carried=0.0)
        a = self.correlation**earlier.periods_before
        variance = self.size**2
        spread = 1 + variance * earlier.mean
        log_u = np.log((1 + variance * earlier.observed) / spread)
        w = variance * earlier.mean / spread
        v = np.log1p(variance * w)
        return Conditioned(
            mean=mean * np.exp(a * (log_u + (1 - a) * v / 2)),
            scatter=np.sqrt(np.expm1(np.log1p(variance) - a * a * v)),
            carried=a * w,
        )
