"""Ensembles from different starts, run until they agree or the cap rules that out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.convergence import Convergence, autocorrelation_time, mixing, shortfalls
from malariafit.fit.sampler.ensemble import Ensembles, Target
from malariafit.fit.sampler.lockstep import Lockstep
from malariafit.fit.settings import McmcSettings

# The points that each run of the warm-up tries, for each coordinate, and its fewest steps.
WARM_UP = (100, 150, 220)
FEWEST_WARM_UP_STEPS = 30
# In steps, and in records: no autocorrelation time is shorter than the gap between two.
FIRST_RUN, FIRST_RECORDS = 160, 50
# Only a run this many times longer than the last gains more from a better map than it loses.
WORTH_RELEARNING = 3.5
# With no room to learn again, a run stops early if it needs this many times the steps that the cap
# allows. The margin is for the error in the autocorrelation time.
OUT_OF_REACH = 1.5
PRECISION = 0.004  # of the stored draws, in standard deviations


@dataclass(frozen=True)
class Chains:
    """The kept run."""

    draws: Array  # [ensemble, walker, step, coordinate], thinned
    convergence: Convergence
    trace: Array  # [ensemble, step, coordinate]: the path of one walker from each


def sample(
    target: Target,
    settings: McmcSettings,
    rng: np.random.Generator,
    progress: Callable[[str], None] = lambda _: None,
) -> Chains:
    """Draws from `target`, and whether they can be trusted. `progress` is told how it goes.

    After each run of `WARM_UP` a new map is learned from the draws of all the ensembles, so what
    one has found the others can reach. They then run until the kept steps span the required number
    of autocorrelation times and pass the other tests. If that looks far off they learn again.

    The moves adapt only between runs, and each adaptation discards the run before it. So the kept
    ensembles are independent chains of one fixed Markov kernel, which is what R-hat compares.
    """
    ensembles = Ensembles(target, settings.ensembles, settings.walkers, rng)
    lockstep = Lockstep(ensembles, rng)
    total = 0

    def advance(steps: int) -> None:
        nonlocal total
        steps = min(steps, settings.max_steps - total)
        total += steps
        lockstep.run(steps)

    walkers, size = ensembles.state.coords.shape
    for points in WARM_UP:
        steps = max(points * size // walkers, FEWEST_WARM_UP_STEPS)
        if total + steps <= settings.max_steps // 2:
            advance(steps)
            ensembles.adapt()
    ensembles.aim_exactly()
    steps = max(FIRST_RUN, FIRST_RECORDS * ensembles.thinning)
    while True:
        advance(steps)
        kept_steps = ensembles.steps
        left = settings.max_steps - total
        time = ensembles.thinning * autocorrelation_time(ensembles.chain)
        stuck = int(ensembles.stuck.sum())
        needed = settings.autocorrelation_times * time
        progress(
            f"step {total}: autocorrelation time {time:.1f}, "
            f"{kept_steps} of {needed:.0f} steps kept"
        )
        can_relearn = left > 4 * kept_steps
        at_end = left <= 0 or (not can_relearn and needed > OUT_OF_REACH * (kept_steps + left))
        if kept_steps >= needed or at_end:
            run = _judge(target, settings, ensembles, time=time, stuck=stuck, total=total)
            if run.convergence.converged or at_end:
                return run
            progress("; ".join(run.convergence.problems))
            needed = 1.5 * kept_steps
        steps = min(int(1.1 * needed) - kept_steps, 2 * kept_steps)
        hopeless = needed > WORTH_RELEARNING * kept_steps or (stuck and kept_steps > 20 * time)
        if hopeless and can_relearn:
            lockstep.stop_leaping()
            ensembles.adapt()
            ensembles.aim_exactly()
            steps = int(1.5 * kept_steps)


def _rounded(points: Array) -> Array:
    """To a power of two, near `PRECISION` of each coordinate's standard deviation. The other
    digits are noise, which a file could not compress."""
    spread = points.reshape(-1, points.shape[-1]).std(axis=0)
    unit = 2 ** np.floor(np.log2(PRECISION * spread + 1e-300))
    return np.ascontiguousarray(np.round(points / unit) * unit)


def _judge(
    target: Target,
    settings: McmcSettings,
    ensembles: Ensembles,
    *,
    time: float,
    stuck: int,
    total: int,
) -> Chains:
    """Thin the run to the draws that will be stored, and test those very draws."""
    chain = ensembles.chain[:, ensembles.members].transpose(1, 2, 0, 3)
    count, walkers, records, size = chain.shape
    wanted = max(8, 2 * round(settings.draws_per_ess * settings.ess / (2 * count * walkers)))
    steps = np.unique(np.linspace(0, records - 1, wanted).round().astype(int))
    draws = _rounded(chain[:, :, steps])
    tested = draws
    if target.derived:
        derived = target.derived(draws.reshape(-1, size).T).T
        tested = np.concatenate([draws, derived.reshape(*draws.shape[:3], -1)], axis=-1)
    worst = mixing(tested)
    kept_steps = ensembles.steps
    convergence = Convergence(
        rhat_max=worst.rhat,
        ess_bulk_min=worst.ess_bulk,
        ess_tail_min=worst.ess_tail,
        autocorrelation_time=time,
        kept_steps=kept_steps,
        total_steps=total,
        walkers=walkers,
        stuck_walkers=stuck,
        restarted_walkers=ensembles.restarted,
        solver_failures=ensembles.failures,
        evaluations=ensembles.evaluations,
        problems=shortfalls(settings, worst, times=kept_steps / time, stuck_walkers=stuck),
    )
    trace = _rounded(chain[:, 0, :: 1 + records // 300])
    return Chains(draws, convergence, trace)
