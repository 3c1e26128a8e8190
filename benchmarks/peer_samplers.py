"""Our sampler against plain emcee and PINTS, each run until its effective size means something.

How well a sampler mixes does not depend on which solver gives it the density. So the peers' long
runs use ours, and they are charged what their evaluations would cost on a peer's solver.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import emcee
import numpy as np
import pints

from benchmarks.markdown import progress, say, table
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, fit_problem
from malariafit.fit.problem import Problem
from malariafit.fit.sampler.convergence import autocorrelation_time

BATCH = 32  # points a call: half of emcee's walkers, or all of PINTS's chains
TRUSTED = 50  # autocorrelation times, as emcee's documentation asks
WARM_UP_SHARE = 0.2
THINNING = 10
Steps = Callable[[Fit], Iterator[Array]]


@dataclass(frozen=True)
class Timing:
    name: str
    seconds: float
    chains: int
    steps: int  # after the warm-up
    time: float  # the longest autocorrelation time, in steps

    @property
    def trusted(self) -> bool:
        return self.steps >= TRUSTED * self.time

    @property
    def ess(self) -> float:
        return self.chains * self.steps / self.time


def density_of(problem: Problem) -> Callable[[Array], Array]:
    """Of points as rows."""
    return lambda points: np.nan_to_num(
        problem.log_posterior(points.T), nan=-np.inf, neginf=-np.inf
    )


def _emcee(move: Any, fit: Fit) -> Iterator[Array]:
    starts = fit.some_points(2 * BATCH).T
    sampler = emcee.EnsembleSampler(
        *starts.shape, density_of(fit.problem), moves=move, vectorize=True
    )
    sampler.random_state = np.random.RandomState(1).get_state()
    for state in sampler.sample(starts, iterations=None, store=False):
        yield state.coords


def _pints(fit: Fit) -> Iterator[Array]:
    """Through ask and tell, so that the chains share one call of the solver."""
    np.random.seed(1)
    proposal, density = np.cov(fit.points) * 2.38**2 / len(fit.points), density_of(fit.problem)
    chains = [pints.HaarioBardenetACMC(x, proposal) for x in fit.some_points(BATCH).T]
    for step in range(10**9):
        if step == 200:  # as its controller does
            for chain in chains:
                chain.set_initial_phase(False)
        values = density(np.array([chain.ask() for chain in chains]))
        yield np.array([chain.tell(value)[0] for chain, value in zip(chains, values, strict=True)])


EMCEE: dict[str, Steps] = {
    "emcee, stretch move": partial(_emcee, emcee.moves.StretchMove()),
    "emcee, differential evolution": partial(_emcee, emcee.moves.DEMove()),
}
PINTS: dict[str, Steps] = {"PINTS, Haario-Bardenet": _pints}


def _timed(name: str, steps: Iterator[Array], limit: float) -> Timing:
    records, start = [], time.process_time()
    while True:
        for step in range(2000):
            points = next(steps)
            if not step % THINNING:
                records.append(points.copy())
        kept, took = (
            np.array(records[int(WARM_UP_SHARE * len(records)) :]),
            time.process_time() - start,
        )
        run = Timing(
            name, took, len(points), THINNING * len(kept), THINNING * autocorrelation_time(kept)
        )
        if run.trusted or took > limit:
            progress(f"{name}: {THINNING * len(records):,} steps")
            return run


def share_of_days(part: Problem, whole: Problem) -> float:
    """An explicit solver's work goes by the days that it covers."""
    return np.ptp(part.design.grid.nodes) / np.ptp(whole.design.grid.nodes)


def race(problem: Problem, peers: Mapping[str, Steps], peer_seconds: float, limit: float) -> float:
    """Print the table, and return our lead, which is 0 if our fit has not converged.
    `peer_seconds` is the cost of one point on the peer's solver."""
    fit_problem(problem)  # compiles and imports, which no contestant is charged for
    start = time.process_time()
    fit = fit_problem(problem, seed=2)
    took, found = time.process_time() - start, fit.convergence
    chains = len(fit.draws) * found.walkers
    ours = Timing("malariafit", took, chains, found.kept_steps, found.autocorrelation_time)
    runs = [_timed(name, steps(fit), limit) for name, steps in peers.items()]
    rates = [1 / (run.time * peer_seconds) for run in runs]
    rows = [
        [run.name, f"{run.seconds:.1f}", f"{run.chains} x {run.steps:,}", f"{run.time:,.1f}"]
        + [f"{'yes' if run.trusted else 'no'} ({run.steps / run.time:.0f} times)"]
        + [f"{run.ess / run.seconds:,.1f}", rate and f"{rate:,.3g}"]
        for run, rate in zip((ours, *runs), ("", *rates), strict=True)
    ]
    header = [
        "Sampler",
        "CPU seconds",
        "Chains x steps kept",
        "Autocorrelation time",
        "Long enough",
    ]
    table([*header, "ESS a second, on our solver", "On the peer's"], rows)
    say(
        f"The posterior has {len(fit.points)} coordinates. A fit stores {fit.points.shape[1]:,} "
        f"draws, whose worst bulk ESS is {found.ess_bulk_min:,.0f}: by that stricter measure it "
        f"leads by {found.ess_bulk_min / took / max(rates):,.0f} times."
    )
    return found.converged * ours.ess / took / max(rates)
