"""How each year's cases are split between ages."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Self, cast

import numpy as np
from scipy import special

from malariafit.ages import Band, label_of, partition
from malariafit.arrays import Array
from malariafit.fit.discrepancy import JointNormal, age_ratios
from malariafit.fit.observations.base import Context, Observation, ObservedShares
from malariafit.fit.solution import Solution
from malariafit.model.protocol import DetailedTrajectory, Gives
from malariafit.read.place import Place

# Bands of cases are joined below and above these ages, where the model has little more to say.
YOUNGEST_EDGE, OLDEST_EDGE = 1, 20


class CaseAges(Observation):
    """A row is the log of one band's cases over the youngest band's, in one year: see
    `age_ratios`. Only the fitted periods with counts in every band are used."""

    name = "ages"
    axis = "age_ratio"
    label = "the cases' ages"
    method = "Yearly ratios of cases between ages were lognormal, with a lasting error by band."

    def __init__(self, context: Context, case_rows: np.ndarray):
        super().__init__(context)
        cases = context.place.cases
        reported = context.place.cases_by_age
        reported_bands = partition(reported) if reported else {}
        starts = [lower for lower, _ in reported_bands.values()]
        edges = [age for age in starts if YOUNGEST_EDGE <= age <= OLDEST_EDGE]
        self._bands = list(pairwise([0.0, *edges, np.inf]))
        counts = np.zeros((len(self._bands), len(cases)))
        for label, (lower, _) in reported_bands.items():
            counts[np.searchsorted(edges, lower, side="right")] += reported[label].value

        rows = case_rows[counts.sum(axis=0)[case_rows] > 0] if edges else case_rows[:0]
        years, year_of_row = np.unique((rows - len(cases)) // cases.per_year, return_inverse=True)
        self._into_years = np.zeros((len(years), len(context.design.periods)))
        self._into_years[year_of_row, rows] = 1
        self._counts = counts[:, rows] @ self._into_years[:, rows].T  # [band, year]

    @classmethod
    def of(cls, context: Context, cases: Observation) -> Self | None:
        return cls(context, cases.rows) if Gives.AGES in context.model.gives else None

    @property
    def bands(self) -> list[Band]:
        return self._bands

    @cached_property
    def _distribution(self) -> JointNormal:
        return age_ratios(self._counts)

    @property
    def observed(self) -> Array:
        return self._distribution.observed

    def _expected_cases(self, solution: Solution) -> Array:
        """[band, year, member]: the reported cases that the model expects."""
        trajectory = cast(DetailedTrajectory, solution.trajectory)
        by_band = []
        for band in self._bands:
            confirmable = trajectory.cases_in(band) + trajectory.incidental(band)
            by_period = self.context.design.totals(solution.reporting * confirmable)
            by_band.append(self._into_years @ by_period)
        return np.array(by_band)

    def expected(self, solution: Solution) -> Array:
        youngest, *older = np.log(self._expected_cases(solution))
        return np.vstack([band - youngest for band in older])

    def log_likelihood(self, solution: Solution) -> Array:
        return self._distribution.log_likelihood(self.expected(solution))

    def deviance(self, solution: Solution) -> Array:
        return self._distribution.deviance(self.expected(solution))

    def draw(self, solution: Solution, rng: np.random.Generator) -> Array:
        return self._distribution.draw(self.expected(solution), rng)

    def simulated(self, place: Place, drawn: Array) -> Place:
        log_ratios = np.pad(drawn.reshape(len(self._bands) - 1, -1), [(1, 0), (0, 0)])
        counts = special.softmax(log_ratios, axis=0) @ self._into_years * place.cases.value
        cases_by_age = {}
        for (lower, upper), values in zip(self._bands, counts, strict=True):
            label = f"{lower:g}+" if upper == np.inf else f"{lower:g}-<{upper:g}"
            cases_by_age[label] = replace(place.cases, value=values)
        return replace(place, cases_by_age=cases_by_age)

    def shares(self, expected: Array, solve_some: Callable[[], Solution]) -> ObservedShares:
        modelled = self._expected_cases(solve_some()).sum(axis=1)
        return ObservedShares(
            rows=[label_of(band) for band in self._bands],
            observed=self._counts.sum(axis=1) / self._counts.sum(),
            modelled=modelled / modelled.sum(axis=0),
            row_heading="Age in years",
            observed_heading="Reported",
            caption="Each band's share of cases. Where bites are many, immunity comes early and "
            "cases are young. Some gap is expected, since who seeks care differs by age.",
        )
