"""A batch of points, before and after it is solved. Its member is the last axis of every array."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.model.protocol import Trajectory


@dataclass(frozen=True)
class Solution:
    scores: dict[str, Array]  # each sampled parameter's normal score under its prior
    values: dict[str, Array]  # every parameter by name, in its own unit
    parameters: Array  # those of the dynamics, in their order
    trajectory: Trajectory
    reporting: Array  # [segment]: the share of cases reported
    reported: Array  # [segment]: expected reported cases
    excess: Array  # past the prior's soft edge, in its standard deviations
    implied: Array  # [parameter]: the prior's scores of those that follow from the others

    @property
    def log_thinning(self) -> Array:
        """The log of the chance that the prior keeps each member."""
        return -(self.excess**2 + (self.implied**2).sum(axis=0)) / 2


@dataclass(frozen=True)
class Proposal:
    """What the points stand for, and how much of their solution is wanted."""

    scores: dict[str, Array]  # as in `Solution`, like the next two
    values: dict[str, Array]
    parameters: Array
    trend: Array  # [node]: the fitted curve, before its season
    drift: Array | float  # [node]: what a forecast adds to the trend
    season: Array | None  # [node]: the season and covariates, which are added to both
    bands: Sequence[Band]  # the ages that are to be measured
    likelihood_only: bool  # whether outputs and mosquitoes may be left out

    def solved(self, trajectory: Trajectory, reporting: Array, reported: Array) -> Solution:
        """With no edge but the model's own, and no parameter that follows from the others."""
        return Solution(
            scores=self.scores,
            values=self.values,
            parameters=self.parameters,
            trajectory=trajectory,
            reporting=reporting,
            reported=reported,
            excess=trajectory.excess,
            implied=np.empty((0, len(trajectory.excess))),
        )
