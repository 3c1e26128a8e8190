"""Whether a run of several ensembles can be trusted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from malariafit.arrays import Array
from malariafit.fit import arviz_bridge
from malariafit.fit.number import Number
from malariafit.fit.settings import McmcSettings


@dataclass(frozen=True)
class Convergence:
    """A run's diagnostics, each at its worst over the unknowns and the checked quantities."""

    rhat_max: Number
    ess_bulk_min: Number
    ess_tail_min: Number
    autocorrelation_time: Number  # the longest, in steps
    kept_steps: int
    total_steps: int
    walkers: int  # in each ensemble
    stuck_walkers: int  # in the kept run
    restarted_walkers: int  # in the warm-up
    solver_failures: int
    evaluations: int
    problems: list[str]  # the tests that were failed, in words

    @property
    def converged(self) -> bool:
        """Whether every test was passed."""
        return not self.problems

    @property
    def ess_min(self) -> float:
        """The smaller of the bulk and the tail effective sample sizes."""
        return min(self.ess_bulk_min, self.ess_tail_min)


def autocorrelation_time(chain: Array) -> float:
    """The longest integrated time of `chain[step, walker, quantity]`, with Sokal's window.

    It is tau = 1 + 2 (rho_1 + ... + rho_M), in steps, for the least M that is at least 5 tau.

    emcee's estimate centres each walker on its own mean, which hides one that sits apart from the
    rest. This centres all on their common mean.
    """
    steps = len(chain)
    longest = 1.0
    for values in np.moveaxis(chain, 2, 0):
        spectrum = fft.rfft(values - values.mean(), fft.next_fast_len(2 * steps), axis=0)
        power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1)
        covariance = fft.irfft(power, fft.next_fast_len(2 * steps))[:steps]
        if covariance[0] == 0:
            return float(steps)
        times = 2 * np.cumsum(covariance / covariance[0]) - 1
        window = np.flatnonzero(np.arange(steps) >= 5 * times)
        longest = max(longest, times[window[0]] if len(window) else times.max())
    return float(longest)


def stuck(log_density: Array, size: int) -> np.ndarray:
    """Which walkers of `log_density[step, walker]` stood still for its whole second half, or stayed
    further below the others than a posterior of `size` dimensions allows."""
    late = log_density[len(log_density) // 2 :]
    low = np.median(late) - 10 - 4 * np.sqrt(size / 2)
    return (np.ptp(late, axis=0) == 0) | (late.max(axis=0) < low)


class Mixing(NamedTuple):
    """Each at its worst over the quantities."""

    rhat: float
    ess_bulk: float
    ess_tail: float


def mixing(draws: Array) -> Mixing:
    """The worst R-hat, bulk ESS and tail ESS of `draws[ensemble, walker, step, quantity]`.

    They are the rank-normalised ones of Vehtari et al. (2021), from ArviZ.

    An ensemble is one chain. For R-hat its draws are in time order, so that splitting shows drift.
    For ESS each walker's are together, so that their autocorrelation counts. ArviZ sees the second
    order in posterior.nc, so R-hat is held to the worse of the two.
    """
    shape = (len(draws), -1, draws.shape[-1])
    by_walker = draws.reshape(shape)
    by_time = draws.swapaxes(1, 2).reshape(shape)
    return Mixing(
        rhat=float(np.max([arviz_bridge.rhat(order) for order in (by_time, by_walker)])),
        ess_bulk=float(arviz_bridge.ess_bulk(by_walker).min()),
        ess_tail=float(arviz_bridge.ess_tail(by_walker).min()),
    )


def shortfalls(
    settings: McmcSettings, worst: Mixing, times: float, stuck_walkers: int
) -> list[str]:
    """The tests that a run fails, in words. `times` is its length in autocorrelation times.

    Each is written as what must hold, so that a NaN fails it.
    """
    ess = min(worst.ess_bulk, worst.ess_tail)
    needed = settings.autocorrelation_times
    problems = []
    if not worst.rhat <= settings.rhat:
        problems.append(f"R-hat is {worst.rhat:.3f}, above {settings.rhat:g}")
    if not ess >= settings.ess:
        problems.append(f"the effective sample size is {ess:,.0f}, below {settings.ess:,.0f}")
    if not times >= needed:
        problems.append(f"the run spans {times:.0f} autocorrelation times, below {needed:g}")
    if stuck_walkers:
        problems.append(f"{stuck_walkers} walkers are stuck")
    return problems
