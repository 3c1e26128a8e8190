"""Reported deaths from malaria."""

from typing import Self

from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.observations.base import Context, Observation
from malariafit.fit.observations.counts import CountSeries
from malariafit.fit.solution import Solution
from malariafit.model.protocol import Gives


class Deaths(CountSeries):
    """A share of the model's own deaths. They are fitted only if the settings ask."""

    name = "deaths"
    axis = "death_period"
    label = "reported deaths"
    method = "Deaths were negative binomial too, with their own reporting share."
    scatter_parameter = "death_overdispersion"
    parameters = ("death_overdispersion", "death_reporting")

    @classmethod
    def of(cls, context: Context, cases: Observation) -> Self | None:
        if not context.settings.deaths or context.place.deaths is None:
            return None
        if Gives.DEATHS in context.model.gives:
            return cls(context)
        # A model that is held to clinics' test results is still fitted, to all but the deaths.
        if Gives.TEST_RESULTS in context.model.gives:
            return None
        raise FitError("deaths are to be fitted, and no flow has `malaria_death: true`")

    def expected(self, solution: Solution) -> Array:
        deaths = self.context.design.received(solution.trajectory.deaths)
        return deaths * solution.values["death_reporting"]
