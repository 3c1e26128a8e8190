"""Both methods, applied to one fit."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from malariafit.analyse.sensitivity.prcc import Prcc, latin_hypercube, prcc
from malariafit.analyse.sensitivity.settings import SensitivitySettings
from malariafit.analyse.sensitivity.sobol import Sobol, sobol_design, sobol_indices
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.number import Number
from malariafit.fit.predictions import in_batches
from malariafit.model.protocol import DRIVER, FreeRunDynamics, Gives

MAX_TIMES = 12  # the most years whose prevalence is an output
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
        sobol = self.sobol[output]
        names = list(self.ranges)
        index, half_width = sobol.total
        clear = index - half_width > sobol.noise_floor
        return [names[n] for n in np.argsort(-index) if clear[n]]


class _AroundMedian:
    """The model around the posterior median. It is put at rest under the last year's mosquito
    density and, if it can run freely, is also run under the fitted density of each year."""

    def __init__(self, fit: Fit):
        self.problem = fit.problem
        self.design = fit.problem.design
        self.centre = fit.problem.solve(np.median(fit.points, axis=1, keepdims=True))
        self.density = float(self.design.years[-1] @ self.centre.trajectory.density[:, 0])
        chosen = np.linspace(0, len(self.design.years) - 1, MAX_TIMES).round().astype(int)
        self.years = self.design.years[np.unique(chosen)]  # [year, node]: weights of a mean
        self.times: dict[str, float] = {}
        if Gives.FREE_RUN in self.problem.model.gives:
            self.times = _named_times(self.years @ self.design.grid.nodes)

    def ranges(self, spread: float) -> dict[str, tuple[float, float]]:
        """Independent ranges, as Sobol's method needs. Posterior draws are not independent."""
        ranges = {DRIVER: (self.density * (1 - spread), self.density * (1 + spread))}
        for name in self.problem.dynamics.varied:
            value = float(self.centre.values[name][0])
            top = self.problem.model.parameters[name].maximum or np.inf
            # Near its maximum, it is a share's remainder that matters.
            if half_width := spread * min(value, top - value):
                ranges[name] = value - half_width, value + half_width
        return ranges | {DUMMY: (0.0, 1.0)}

    def outputs(self, names: list[str], runs: Array) -> dict[str, Array]:
        """Each as [run], from the inputs called `names` as [input, run]."""
        dynamics = self.problem.dynamics
        growth = self.design.growth
        values = self.centre.values | dict(zip(names, runs, strict=True))
        parameters = np.array([values[n] * np.ones(runs.shape[1]) for n in dynamics.parameters])
        at_rest = dynamics.equilibrium(parameters, growth, values[DRIVER])
        outputs = {
            "r0": dynamics.r0(parameters, growth, values[DRIVER]),
            "prevalence": at_rest["prevalence"],
        }
        if self.times:
            yearly = self._yearly_prevalence(parameters, values[DRIVER])
            outputs.update(zip(self.times, yearly, strict=True))
        return outputs

    def _yearly_prevalence(self, parameters: Array, density: Array) -> Array:
        """[year, run]. The fitted density is scaled so that its last year's mean is `density`."""
        dynamics = cast(FreeRunDynamics, self.problem.dynamics)
        fitted = self.centre.trajectory
        start = dynamics.restart(parameters, self.design.grid, fitted)
        log_density = np.log(fitted.density * density / self.density)
        path = dynamics.run(parameters, start, self.design.grid, log_density)
        return self.years @ path.outputs["prevalence"]


def _named_times(days: Array) -> dict[str, float]:
    """The day in the middle of each year, by the name of that year's output."""
    dates = [np.datetime64(int(day), "D").item() for day in days]
    labels = [str(date.year) for date in dates]
    if len(set(labels)) < len(labels):  # Years that end in mid-year can share a label.
        labels = [str(date) for date in dates]
    return {f"prevalence_{label}": day for label, day in zip(labels, days, strict=True)}


def study_sensitivity(fit: Fit, settings: SensitivitySettings) -> Sensitivity:
    """Sobol indices and PRCC for R0 and prevalence, about the posterior median."""
    response = _AroundMedian(fit)
    rng = fit.random("sensitivity")
    ranges = response.ranges(settings.spread)

    def evaluate(runs: Array) -> dict[str, Array]:
        return in_batches(lambda batch: response.outputs(list(ranges), batch), runs)

    outputs = evaluate(sobol_design(ranges, settings.samples, rng))
    earlier_years = list(response.times)[:-1]
    sobol = {}
    for name, output in outputs.items():
        if indices := sobol_indices(ranges, output, rng, second_order=name not in earlier_years):
            sobol[name] = indices

    cube = latin_hypercube(ranges, settings.samples, rng)
    correlations = {}
    for name, output in evaluate(cube).items():
        if correlation := prcc(cube, output):
            correlations[name] = correlation

    return Sensitivity(
        samples=settings.samples,
        spread=settings.spread,
        ranges=ranges,
        times=response.times,
        sobol=sobol,
        prcc=correlations,
        share_r0_below_1=float(np.mean(outputs["r0"] < 1)),
    )
