"""Simulation-based calibration (Talts et al. 2018) of the real fitting path.

Truths are drawn from the prior and data from the model. If the fit is right, a truth is equally
likely to hold any rank among its posterior draws.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from malariafit.arrays import Array
from malariafit.fit.fitting import fit_problem, random_stream
from malariafit.fit.predictions import quantities_at, simulate_place
from malariafit.fit.problem import Problem
from malariafit.fit.settings import McmcSettings
from malariafit.model.prior import Prior
from malariafit.read.places.screening import screen

# The last rests on the counts alone. On many counts, it is the one that a wrong likelihood upsets.
QUANTITIES = ("r0_first", "r0_last", "prevalence_last", "eir_last", "reporting", "reported_change")
# The control that must fail: a likelihood that takes the scatter to be this, whatever it is.
WRONG_SCATTER = 0.02
BINS = 10
# The chance that a right method fails one test. A quantity has three.
SIGNIFICANCE = 0.01


def simulated_problem(problem: Problem, truth: Array, rng: np.random.Generator) -> Problem:
    """The same problem, with data drawn from the model at `truth` and screened as real ones are."""
    place = simulate_place(problem, truth, rng)
    of_other_series = tuple(d for d in place.discounts if d.series not in problem.fitted)
    return replace(problem, place=screen(replace(place, discounts=of_other_series)))


def trial(
    problem: Problem, settings: McmcSettings, seed: int, number: int, control: bool
) -> dict[str, float]:
    """One data set: whether its fit converged, and the share of draws below each truth."""
    rng = random_stream(seed, "calibration", str(number))
    truth = problem.draw_prior(1, rng)
    simulated = simulated_problem(problem, truth, rng)
    # The model's error is drawn given the surveys, so it needs the simulated ones.
    true_values = quantities_at(simulated, truth)
    if control:
        simulated = replace(
            simulated, priors={**simulated.priors, "overdispersion": Prior(value=WRONG_SCATTER)}
        )
        # A gross misfit can be slow to sample, and the control is not worth that wait.
        settings = settings.model_copy(update={"max_steps": min(settings.max_steps, 1500)})
    fit = fit_problem(simulated, int(rng.integers(2**31)), settings)
    varying = [name for name in QUANTITIES if np.ptp(fit.quantities.get(name, 0))]
    ranks = {name: float(np.mean(fit.quantities[name] < true_values[name])) for name in varying}
    return {"converged": fit.convergence.converged, **ranks}


@dataclass(frozen=True)
class Calibration:
    data_sets: int
    coverage_95: float
    coverage_50: float
    p_95: float  # exact binomial tests of the two coverages
    p_50: float
    p_uniform: float  # Kolmogorov-Smirnov, on the ranks
    histogram: Array
    expected: tuple[float, float]  # the range that holds 99% of a right method's bars

    @property
    def passed(self) -> bool:
        """Whether none of the three tests rejects."""
        return min(self.p_95, self.p_50, self.p_uniform) > SIGNIFICANCE


def judge(ranks: Array) -> Calibration:
    """Test ranks, each the share of draws below a truth, against the uniform distribution."""
    count = len(ranks)
    inside_95 = int(np.sum(np.abs(ranks - 0.5) <= 0.95 / 2))
    inside_50 = int(np.sum(np.abs(ranks - 0.5) <= 0.5 / 2))
    return Calibration(
        data_sets=count,
        coverage_95=inside_95 / count,
        coverage_50=inside_50 / count,
        p_95=stats.binomtest(inside_95, count, 0.95).pvalue,
        p_50=stats.binomtest(inside_50, count, 0.5).pvalue,
        p_uniform=stats.kstest(ranks, "uniform").pvalue,
        histogram=np.histogram(ranks, BINS, (0, 1))[0],
        expected=stats.binom.interval(0.99, count, 1 / BINS),
    )
