"""The age groups and classes of exposure that people are divided into."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.model.griffin import YEAR

Values = Mapping[str, Array]  # each parameter, as [member]
MOTHERS_AGE = 20 * YEAR
# Assumed: a newborn has other fevers this much more often than an adult, and the gap closes so.
INFANT_FEVERS, FEVER_AGE_SCALE = 3.0, 5 * YEAR


@dataclass(frozen=True)
class Strata:
    """Age groups by their lower edges in years, with the last open, and a number of classes.

    Methods give [age] or [class] for what is fixed, and add the axis [member] for what is not.
    """

    edges: tuple[float, ...]
    classes: int

    @cached_property
    def lower(self) -> Array:
        """Each group's first day of age."""
        return YEAR * np.array(self.edges)

    @cached_property
    def ageing(self) -> Array:
        """r in (1): the rate a day of moving to the next group."""
        return np.append(1 / np.diff(self.lower), 0)

    @cached_property
    def ages(self) -> Array:
        """x: the age in days that stands for each group: its middle, or the last one's edge."""
        return np.append((self.lower[:-1] + self.lower[1:]) / 2, self.lower[-1])

    @cached_property
    def mothers(self) -> int:
        """The group whose immunity newborns inherit: the younger of any two that are as near."""
        return int(np.argmin(np.abs(self.ages - MOTHERS_AGE).round(6)))

    @cached_property
    def weights(self) -> Array:
        """w: each class's share of people, by Gauss-Hermite quadrature of a standard normal."""
        weights = np.polynomial.hermite_e.hermegauss(self.classes)[1]
        return weights / weights.sum()

    @cached_property
    def nodes(self) -> Array:
        """z: each class's normal score."""
        return np.polynomial.hermite_e.hermegauss(self.classes)[0]

    @lru_cache(maxsize=64)  # noqa: B019 (the grids live as long as the process)
    def inside(self, bands: tuple[Band, ...], death_rate: float) -> Array:
        """[band, age]: the share of each group that lies in each band. Ages are spread evenly
        within a group, and thin out at `death_rate` a day within the last."""
        edges = np.round(self.edges, 9)
        ends = np.array(bands, float).reshape(-1, 2, 1)
        # The share of each group that is younger than each end of each band.
        closed = ((ends - edges[:-1]) / np.diff(edges)).clip(0, 1)
        last = -np.expm1(-death_rate * YEAR * np.maximum(ends - edges[-1], 0))
        return np.diff(np.concatenate([closed, last], axis=2), axis=1)[:, 0]

    def shares(self, values: Values) -> Array:
        """Each group's share of people, by (1): pi_i = pi_(i-1) r_(i-1) / (r_i + eta)."""
        eta = values["death_rate"]
        entering = np.vstack([eta, self.ageing[:-1, None] * np.ones_like(eta)])
        return np.cumprod(entering / (self.ageing[:, None] + eta), axis=0)

    def biting_by_age(self, values: Values) -> Array:
        """Relative to an adult, by (2): psi = 1 - rho exp(-x / a_0)."""
        gap = np.exp(-self.ages[:, None] / values["bite_age_scale"])
        return 1 - values["newborn_bite_deficit"] * gap

    def biting_by_class(self, values: Values) -> Array:
        """Lognormal with a mean of 1, by (2): zeta = exp(sigma z - sigma^2 / 2)."""
        variance = values["exposure_log_variance"]
        return np.exp(np.sqrt(variance) * self.nodes[:, None] - variance / 2)

    def other_fevers(self, shares: Array) -> Array:
        """Each group's share of the fevers that malaria does not cause."""
        fevers = shares * (1 + (INFANT_FEVERS - 1) * np.exp(-self.ages / FEVER_AGE_SCALE))[:, None]
        return fevers / fevers.sum(axis=0)

    def maternal(self, values: Values, kind: str = "maternal") -> Array:
        """g in (6): immunity from the mother, as a share of hers. It is the group's mean of
        P_M exp(-age / d_M). Of the `kind` "severe_maternal" it is g_V in (18)."""
        duration = values[f"{kind}_duration"]
        remaining = np.exp(-self.lower[:, None] / duration)
        lost = -np.diff(remaining, axis=0, append=remaining[-1:])
        return values[f"{kind}_share"] * duration * self.ageing[:, None] * lost

    def immune_strength(self, values: Values, kind: str) -> Array:
        """How strongly an immunity acts at each age. Of the `kind` "detection" it is f_D in (9),
        1 - (1 - f_D0) / (1 + (x / a_D)^gamma_D), and of "severe" it is f_V in (18)."""
        relative_age = self.ages[:, None] / values[f"{kind}_age_scale"]
        maturity = relative_age ** values[f"{kind}_age_shape"]
        return 1 - (1 - values[f"{kind}_at_birth"]) / (1 + maturity)


def mean_biting(values: Values) -> Array:
    """[member]: omega in (2), the mean over continuous ages of biting relative to an adult."""
    eta = values["death_rate"]
    return 1 - values["newborn_bite_deficit"] * eta / (eta + 1 / values["bite_age_scale"])


def biting_rate(values: Values) -> Array:
    """[member]: alpha in (11), the bites on people by one mosquito a day."""
    return values["feeding_rate"] * values["human_share"]


# The grid on which the model's equilibria are usually quoted.
FINE = Strata(edges=tuple(n / 10 for n in range(1000)), classes=10)
# The one on which it is run over time. See docs/griffin.md for how close the two are.
_INFANTS = (0, 0.2, 0.35, 0.5, 0.65, 0.8)
_UNDER_5 = (1, 1.2, 1.4, 1.7, 2, 2.4, 2.8, 3.3, 4)
_OLDER = (5, 5.8, 6.7, 7.7, 8.8, 10, 12, 15, 20, 26, 35)
WORKING = Strata(edges=_INFANTS + _UNDER_5 + _OLDER, classes=5)
# An eighth of its cells. It only guides the sampler: see `CoarseGriffinDynamics`.
COARSE = Strata(edges=(0, 0.5, 1.5, 3, 5, 9, 15, 26), classes=2)
