"""Independent ensembles, run until they agree or the cap rules that out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.sampler.convergence import Convergence, autocorrelation_time, mixing, shortfalls
from malariafit.fit.sampler.ensemble import Ensemble, Target
from malariafit.fit.sampler.lockstep import Lockstep
from malariafit.fit.settings import McmcSettings

WARM_UP = (50, 80, 130)
FIRST_RUN = 200
# Only a run this many times longer than the last gains more from a better map than it loses.
WORTH_RELEARNING = 3.5
# With no room to learn again, a run stops early if it needs this many times the steps that the cap
# allows. The margin is for the error in the autocorrelation time.
OUT_OF_REACH = 1.5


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

    The ensembles share nothing but the target. After each run of `WARM_UP` every one learns a new
    map from its own draws. They then run until the kept steps span the required number of
    autocorrelation times and pass the other tests. If that looks far off they learn again.

    The moves adapt only between runs, and each adaptation discards the run before it. So the draws
    come from one fixed Markov kernel for each ensemble, and no diminishing adaptation is needed.
    """
    streams = rng.spawn(settings.ensembles)
    ensembles = [Ensemble(target, settings.walkers, stream) for stream in streams]
    lockstep = Lockstep(ensembles, rng)
    total = 0

    def advance(steps: int) -> None:
        nonlocal total
        steps = min(steps, settings.max_steps - total)
        total += steps
        lockstep.run(steps)

    def adapt() -> None:
        for ensemble in ensembles:
            ensemble.adapt()

    for steps in WARM_UP:
        if total + steps <= settings.max_steps // 2:
            advance(steps)
            adapt()
    steps = FIRST_RUN
    while True:
        advance(steps)
        kept_steps = ensembles[0].steps
        left = settings.max_steps - total
        time = _time_in_steps(ensembles)
        stuck = sum(int(ensemble.stuck.sum()) for ensemble in ensembles)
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
            adapt()
            steps = int(1.5 * kept_steps)


def _time_in_steps(ensembles: list[Ensemble]) -> float:
    """The autocorrelation time of all their walkers together."""
    chain = np.hstack([ensemble.chain for ensemble in ensembles])
    return ensembles[0].thinning * autocorrelation_time(chain)


def _judge(
    target: Target,
    settings: McmcSettings,
    ensembles: list[Ensemble],
    *,
    time: float,
    stuck: int,
    total: int,
) -> Chains:
    """Thin the run to the draws that will be stored, and test those very draws."""
    records, walkers, size = ensembles[0].chain.shape
    wanted = max(8, 2 * round(2 * settings.ess / (walkers * len(ensembles))))
    steps = np.unique(np.linspace(0, records - 1, wanted).round().astype(int))
    draws = np.array([ensemble.chain[steps].swapaxes(0, 1) for ensemble in ensembles])
    tested = draws
    if target.derived:
        derived = target.derived(draws.reshape(-1, size).T).T
        tested = np.concatenate([draws, derived.reshape(*draws.shape[:3], -1)], axis=-1)
    worst = mixing(tested)
    kept_steps = ensembles[0].steps
    convergence = Convergence(
        rhat_max=worst.rhat,
        ess_bulk_min=worst.ess_bulk,
        ess_tail_min=worst.ess_tail,
        autocorrelation_time=time,
        kept_steps=kept_steps,
        total_steps=total,
        walkers=walkers,
        stuck_walkers=stuck,
        restarted_walkers=sum(ensemble.restarted for ensemble in ensembles),
        solver_failures=sum(ensemble.failures for ensemble in ensembles),
        evaluations=sum(ensemble.evaluations for ensemble in ensembles),
        problems=shortfalls(settings, worst, times=kept_steps / time, stuck_walkers=stuck),
    )
    trace = np.array([ensemble.chain[:: 1 + records // 300, 0] for ensemble in ensembles])
    return Chains(draws, convergence, trace)
