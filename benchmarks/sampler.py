"""Effective samples a second on the Accra posterior, against emcee and PINTS on a peer's solver."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import emcee
import numpy as np
import pints

from benchmarks.contest import PEERS, Entry, contenders
from benchmarks.markdown import progress, say, table, verdict
from benchmarks.task import Task, accra, accra_fit, posterior_task, reference, with_mosquitoes
from malariafit.arrays import Array
from malariafit.fit.fitting import fit_problem
from malariafit.fit.problem import Problem
from malariafit.fit.sampler.convergence import autocorrelation_time
from malariafit.model.declared.cache import generated_module
from malariafit.model.declared.solver import Solved, Solver

TARGET = 10
BATCH = 32  # points a call: half of emcee's walkers, or all of PINTS's chains
TRUSTED = 50  # autocorrelation times, as emcee's documentation asks
WARM_UP_SHARE = 0.2
SAME_DENSITY = 0.01
Density = Callable[[Array], Array]  # of points as rows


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

    def rate(self, waived: float = 0.0) -> float:
        return self.ess / (self.seconds * (1 if self.trusted else 1 - waived))


class _PeerSolver(Solver):
    """Ours for the starting equilibrium, and the peer's for the trajectory."""

    def __init__(self, problem: Problem, entry: Entry, task: Task):
        super().__init__(generated_module(problem.model), "following")
        self.task, self.setting, self.solve = task, entry.setting, entry.build(task)

    def run(self, parameters: Array, start: Array, grid: Any, log_drive: Array) -> Solved:
        task = replace(
            self.task, parameters=parameters, start=with_mosquitoes(start), log_drive=log_drive
        )
        # Only yearly sums are used, so each year's cases can stand in its first segment.
        cases = np.zeros((len(grid.growth), task.size))
        cases[task.bounds[:-1]] = self.solve(task, self.setting) * grid.people[0]
        # The states serve only the prior's seasonal edge, and these data have no season.
        return Solved(np.repeat(start[:, None], len(grid.nodes), axis=1), cases, np.empty(0))


def _peer_density() -> tuple[Entry, Density]:
    task, problem = posterior_task(8 * BATCH, free=False), accra()
    exact = reference(task)
    entries = [contenders(peer, task, exact, BATCH)[0] for peer in PEERS]
    entry = min(entries, key=lambda each: each.cpu_seconds)
    problem.dynamics.following = _PeerSolver(problem, entry, task.only(slice(BATCH)))

    def density(points: Array) -> Array:
        values = problem.log_posterior(points.T)
        return np.where(np.isnan(values), -np.inf, values)

    return entry, density


def _starts(density: Density, count: int) -> Array:
    """From the normal approximation at the least-squares optimum."""
    cloud = accra_fit().optimum.draw(4 * count, np.random.default_rng(1)).T
    values = density(cloud)
    return cloud[values > np.quantile(values, 0.25)][:count]


def _emcee(move: Any, density: Density) -> Iterator[Array]:
    starts = _starts(density, 2 * BATCH)
    sampler = emcee.EnsembleSampler(*starts.shape, density, moves=move, vectorize=True)
    sampler.random_state = np.random.RandomState(1).get_state()
    for state in sampler.sample(starts, iterations=None, store=False):
        yield state.coords.copy()


def _pints(density: Density) -> Iterator[Array]:
    """Through ask and tell, so that the chains share one call of the solver."""
    np.random.seed(1)
    covariance = accra_fit().optimum.covariance
    proposal = covariance * 2.38**2 / len(covariance)
    chains = [pints.HaarioBardenetACMC(x, proposal) for x in _starts(density, BATCH)]
    for step in range(10**9):
        if step == 200:  # as its controller does
            for chain in chains:
                chain.set_initial_phase(False)
        values = density(np.array([chain.ask() for chain in chains]))
        yield np.array([chain.tell(value)[0] for chain, value in zip(chains, values, strict=True)])


def _timed(name: str, steps: Iterator[Array], seconds: float) -> Timing:
    records, start = [next(steps)], time.process_time()
    while (took := time.process_time() - start) < seconds:
        records.append(next(steps))
    kept = np.array(records[int(WARM_UP_SHARE * len(records)) :])
    progress(f"{name}: {len(records):,} steps")
    return Timing(name, took, kept.shape[1], len(kept), autocorrelation_time(kept))


def report(options: Namespace) -> None:
    accra_fit()  # compiles and imports, which no contestant is charged for
    problem, start = accra(), time.process_time()
    fit = fit_problem(problem, seed=2)
    took, found = time.process_time() - start, fit.convergence
    chains = len(fit.draws) * found.walkers
    ours = Timing("malariafit", took, chains, found.kept_steps, found.autocorrelation_time)

    entry, density = _peer_density()
    points = fit.some_points(BATCH)
    gap = float(np.abs(density(points.T) - problem.log_posterior(points)).max())
    samplers: dict[str, Callable[[Density], Iterator[Array]]] = {
        "emcee, stretch move": partial(_emcee, emcee.moves.StretchMove()),
        "emcee, differential evolution": partial(_emcee, emcee.moves.DEMove()),
        "PINTS, Haario-Bardenet": _pints,
    }
    peers = [_timed(name, steps(density), options.seconds) for name, steps in samplers.items()]

    say("## Sampler")
    say(
        f"seirs_sei with a transmission trend on Greater Accra: {len(points)} coordinates, in CPU "
        f"time, since a fit is one job on one core. The peers use the fastest peer solver for this "
        f"problem ({entry.peer}; {entry.label}), and get our coordinates, likelihood and starting "
        "equilibrium. They are not charged for the least-squares start, and we are. Their log "
        f"posterior is within {gap:.1e} of ours at {BATCH} other draws. ESS is the draws after "
        "warm-up over the worst coordinate's autocorrelation time, by one estimator for all."
    )
    rows = [
        [run.name, f"{run.seconds:.1f}", f"{run.chains} x {run.steps:,}", f"{run.time:,.1f}"]
        + [f"{'yes' if run.trusted else 'no'} ({run.steps / run.time:.0f} times)"]
        + [f"{run.ess:,.0f}", f"{run.rate(WARM_UP_SHARE * (run is not ours)):,.1f}"]
        for run in (ours, *peers)
    ]
    header = ["Sampler", "Seconds", "Chains x steps kept", "Autocorrelation time", "Long enough"]
    table([*header, "ESS", "ESS a second"], rows)
    if not all(run.trusted for run in peers):
        say(
            f"A run shorter than {TRUSTED} autocorrelation times tends to overstate its ESS. Such "
            "a peer keeps that estimate, and is not charged for its warm-up either."
        )
    best = max(run.rate(WARM_UP_SHARE) for run in peers)
    say(
        f"A fit stores only {fit.points.shape[1]:,} of its draws. Their worst bulk ESS is "
        f"{found.ess_bulk_min:,.0f}: {found.ess_bulk_min / took:,.0f} a second, or "
        f"{found.ess_bulk_min / took / best:.1f} times the best peer's unthinned rate."
    )
    lead = ours.rate() / best
    met = verdict(lead >= TARGET and found.converged and gap <= SAME_DENSITY)
    say(
        f"Target, {TARGET} times the best peer, converged, and on the same posterior to "
        f"{SAME_DENSITY:g}: {met} ({lead:.1f} times)."
    )
