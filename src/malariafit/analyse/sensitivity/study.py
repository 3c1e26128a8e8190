"""Both methods, applied to one fit."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.sensitivity.prcc import Prcc, latin_hypercube, prcc
from malariafit.analyse.sensitivity.settings import SensitivitySettings
from malariafit.analyse.sensitivity.sobol import Sobol, sobol_design, sobol_indices
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, in_batches
from malariafit.fit.number import Number
from malariafit.model.protocol import DRIVER

MAX_TIMES = 12
DUMMY = "dummy"


@dataclass(frozen=True)
class Sensitivity:
    """Outputs are `r0`, `prevalence` (at equilibrium) and those in `times`."""

    samples: int
    spread: float
    ranges: dict[str, tuple[float, float]]
    times: dict[str, float]  # the day at the middle of the year that each output averages
    sobol: dict[str, Sobol]
    prcc: dict[str, Prcc]
    share_r0_below_1: Number

    def strongest(self, output: str) -> list[str]:
        """The inputs whose total index stands clear of the noise floor, largest first."""
        if output not in self.sobol:
            return []
        names, (index, reach) = list(self.ranges), self.sobol[output].total
        floor = self.sobol[output].noise_floor
        return [names[n] for n in np.argsort(-index) if index[n] - reach[n] > floor]


class _AroundMedian:
    """The model around the posterior median, running freely under the fitted mosquito density.
    One with ages is only put at rest, as so many runs over time would take minutes."""

    def __init__(self, fit: Fit):
        self.problem, self.design = fit.problem, fit.problem.design
        self.centre = fit.problem.solve(np.median(fit.points, axis=1, keepdims=True))
        self.density = float(self.design.years[-1] @ self.centre.trajectory.density[:, 0])
        count = len(self.design.years)
        times = MAX_TIMES if self.problem.simple else 0
        chosen = np.unique(np.linspace(0, count - 1, times).round().astype(int))
        self.years = self.design.years[chosen]
        days = self.years @ self.design.grid.nodes
        self.times = {f"prevalence_{np.datetime64(int(d), 'D').item().year}": d for d in days}
        if len(self.times) < len(days):  # Years that end in mid-year can share a label.
            self.times = {f"prevalence_{np.datetime64(int(d), 'D')}": d for d in days}

    def ranges(self, spread: float) -> dict[str, tuple[float, float]]:
        """Independent ranges, as Sobol's method needs. Posterior draws are not independent."""
        ranges = {DRIVER: (self.density * (1 - spread), self.density * (1 + spread))}
        for name in self.problem.dynamics.varied:
            value = float(self.centre.values[name][0])
            top = self.problem.model.parameters[name].maximum or np.inf
            # Near its maximum, it is a share's remainder that matters.
            if reach := spread * min(value, top - value):
                ranges[name] = value - reach, value + reach
        return ranges | {DUMMY: (0.0, 1.0)}

    def outputs(self, names: list[str], runs: Array) -> dict[str, Array]:
        dynamics, design, centre = self.problem.dynamics, self.design, self.centre.trajectory
        values = self.centre.values | dict(zip(names, runs, strict=True))
        parameters = np.array([values[n] * np.ones(runs.shape[1]) for n in dynamics.parameters])
        settled = dynamics.equilibrium(parameters, design.growth, values[DRIVER])
        r0 = dynamics.r0(parameters, design.growth, values[DRIVER])
        found = {"r0": r0, "prevalence": settled["prevalence"]}
        if simple := self.problem.simple:
            start = simple.restart(parameters, design.grid, centre)
            log_density = np.log(centre.density * values[DRIVER] / self.density)
            path = simple.run(parameters, start, design.grid, log_density)
            found.update(zip(self.times, self.years @ path.outputs["prevalence"], strict=True))
        return found


def study_sensitivity(fit: Fit, settings: SensitivitySettings) -> Sensitivity:
    """Sobol indices and PRCC for R0 and prevalence, about the posterior median."""
    response, rng = _AroundMedian(fit), fit.random("sensitivity")
    ranges = response.ranges(settings.spread)

    def evaluate(runs: Array) -> dict[str, Array]:
        return in_batches(lambda batch: response.outputs(list(ranges), batch), runs)

    outputs = evaluate(sobol_design(ranges, settings.samples, rng))
    with_pairs = ("r0", "prevalence", *list(response.times)[-1:])
    sobol = {k: sobol_indices(ranges, v, rng, k in with_pairs) for k, v in outputs.items()}
    cube = latin_hypercube(ranges, settings.samples, rng)
    correlations = {name: prcc(cube, output) for name, output in evaluate(cube).items()}
    return Sensitivity(
        samples=settings.samples,
        spread=settings.spread,
        ranges=ranges,
        times=response.times,
        sobol={name: found for name, found in sobol.items() if found},
        prcc={name: found for name, found in correlations.items() if found},
        share_r0_below_1=float(np.mean(outputs["r0"] < 1)),
    )
