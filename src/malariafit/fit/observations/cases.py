"""Reported cases. They lead every fit: its curve follows them, and so sets the transmission."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.observations.base import Context
from malariafit.fit.observations.counts import CountSeries
from malariafit.fit.solution import Proposal, Solution
from malariafit.model.protocol import IncidenceDynamics
from malariafit.read.place import YEAR_DAYS, day_number

_TESTING_METHOD = "The reporting share was proportional to a fitted power of tests per head."


class Cases(CountSeries):
    """What the kinds of case count share. Unless a kind says otherwise, the curve is the log of
    reported cases per person a year, were every report received. Any tests done act on the share
    reported:

        share reported = reporting * (tests per head / those of the last year)^testing_effect.
    """

    name = "cases"
    axis = "period"
    label = "the case counts"
    scatter_parameter = "overdispersion"
    curve_name = "log_reported_incidence"  # in posterior.nc
    # Parameters of which several values are tried before least squares starts.
    searched: tuple[str, ...] = ()

    def __init__(self, context: Context):
        super().__init__(context)
        if context.lasting_errors:
            self.correlation_parameter = "scatter_correlation"

    @abstractmethod
    def solve(self, proposal: Proposal) -> Solution:
        """The model, under whatever transmission gives the proposal's curve."""

    @cached_property
    def log_tests(self) -> Array | None:
        """[segment]: the log of tests per head, relative to the last year, if there are tests."""
        place = self.context.place
        design = self.context.design
        tests = place.tests
        if tests is None or not (tests.value > 0).any():
            return None
        known = replace(tests, value=tests.value / place.share_received).select(tests.value > 0)
        log_rate = np.log(known.value / known.days / place.people(known.middle))
        log_rate = np.interp(tests.middle, known.middle, log_rate)
        log_rate -= log_rate[-tests.per_year :].mean()
        days = (design.grid.nodes[:-1] + design.grid.nodes[1:]) / 2
        # After the data end, testing repeats its last year.
        days -= YEAR_DAYS * np.ceil(np.maximum(days - design.span[1], 0) / YEAR_DAYS)
        return log_rate[np.maximum(np.searchsorted(day_number(tests.start), days) - 1, 0)]

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.log_tests is None:
            return *self.scales, "reporting"
        return *self.scales, "reporting", "testing_effect"

    @property
    def prior_slopes(self) -> dict[str, float]:
        """For each parameter whose prior follows the curve: see `Unknowns`."""
        return {}

    @property
    def data_used(self) -> dict[str, str]:
        used = super().data_used
        if self.log_tests is not None:
            used["tests"] = "the tests done"
        if self.context.place.completeness is not None:
            used["completeness"] = "the share of reports received"
        return used

    @property
    def method(self) -> str:
        return "" if self.log_tests is None else _TESTING_METHOD

    def expected(self, solution: Solution) -> Array:
        return self.context.design.received(solution.reported)

    def observed_curve(self, chosen: np.ndarray) -> Array:
        """The curve's level that fits the counts in each row of the mask `chosen[knot, row]`."""
        place = self.context.place
        cases = place.cases.select(self.rows)
        person_years = place.people(cases.middle) * cases.days / YEAR_DAYS
        person_years *= place.share_received[self.rows]
        return np.log((chosen @ cases.value + 0.5) / (chosen @ person_years))

    def trend_and_reporting(self, proposal: Proposal) -> tuple[Array, Array]:
        """The trend that transmission follows, as [node, member], and the share reported, as
        [segment, member]. If it is reporting that changed, transmission stays at its highest."""
        trend = proposal.trend + proposal.drift
        reporting = proposal.values["reporting"] * np.ones((len(trend) - 1, 1))
        if self.context.trend == "reporting":
            highest = (self.context.design.years @ proposal.trend).max(axis=0)
            reporting *= np.exp((trend[:-1] + trend[1:]) / 2 - highest)
            trend = np.broadcast_to(highest, trend.shape)
        if self.log_tests is not None:
            reporting *= np.exp(self.log_tests[:, None] * proposal.values["testing_effect"])
        return trend, np.minimum(reporting, 1.0)


class ReportedCases(Cases):
    """A share of the model's own cases."""

    def solve(self, proposal: Proposal) -> Solution:
        design = self.context.design
        trend, reporting = self.trend_and_reporting(proposal)
        log_daily_incidence = trend - np.log(proposal.values["reporting"] * YEAR_DAYS)
        trajectory = cast(IncidenceDynamics, self.context.dynamics).follow(
            proposal.parameters, design.grid, log_daily_incidence, proposal.season, design.last_node
        )
        return proposal.solved(trajectory, reporting, reported=reporting * trajectory.cases)
