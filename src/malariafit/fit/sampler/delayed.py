"""Delayed acceptance: many steps on a cheap surrogate, and then one test by the true density."""

from collections.abc import Callable

import emcee
import numpy as np

from malariafit.arrays import Array

# A surrogate is given up if its error in the log density has this standard deviation among the
# walkers. About half of all subchains would then be refused.
MOST_ERROR = 1.0
# A subchain is this share of the autocorrelation time, within these bounds. A longer one wastes
# cheap steps, and a shorter one costly tests.
SUBCHAIN_SHARE = 0.7
SHORTEST, LONGEST = 3, 24


class DelayedAcceptance:
    """The method of Christen and Fox (2005), with subchains as in Lykkegaard et al. (2022).

    From x, a walker takes `steps` steps of a kernel that is reversible for a surrogate s, and
    reaches x'. That subchain is reversible for s too, so as a proposal for the true density p,

        accept with probability  min(1, p(x') s(x) / (p(x) s(x'))),

    and otherwise go back to x. The walkers then follow p, whatever the surrogate's error.
    """

    def __init__(self, exact: Callable[[Array], Array], state: emcee.State, time: float):
        """`exact` gives log p for points as rows. `state` holds log s, and `time` is about its
        chain's autocorrelation time in steps."""
        self.steps = int(np.clip(round(SUBCHAIN_SHARE * time), SHORTEST, LONGEST))
        self._exact = exact
        self._accepted = emcee.State(state, copy=True)
        self._log_ratio = exact(state.coords) - state.log_prob

    @property
    def is_worthwhile(self) -> bool:
        """Whether the surrogate is close enough where the walkers stand."""
        with np.errstate(invalid="ignore"):
            return bool(self._log_ratio.std() < MOST_ERROR)

    def correct(self, state: emcee.State, rng: np.random.Generator) -> None:
        """At the end of a subchain: put back, in place, the walkers whose move is refused."""
        log_ratio = self._exact(state.coords) - state.log_prob
        taken = -rng.standard_exponential(len(log_ratio)) < log_ratio - self._log_ratio
        state.coords[~taken] = self._accepted.coords[~taken]
        state.log_prob[~taken] = self._accepted.log_prob[~taken]
        self._accepted = emcee.State(state, copy=True)
        self._log_ratio[taken] = log_ratio[taken]
