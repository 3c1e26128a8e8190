"""What two measures do together, over a grid of their coverages."""

from collections.abc import Sequence

import numpy as np

from malariafit.analyse.scenarios.package import Package
from malariafit.analyse.scenarios.projector import Projector
from malariafit.analyse.scenarios.results import CERTAINTY, CoverageMap
from malariafit.model.measures import Measure

R0_COVERAGES = np.linspace(0, 1, 21)
# A map of cases needs a run for each point and draw, so it has few of both.
AVERTED_COVERAGES = np.linspace(0, 1, 5)
AVERTED_DRAWS = 19


def r0_map(projector: Projector, pair: Sequence[Measure]) -> CoverageMap:
    """Of R0 at the plan's end."""
    assumed = [projector.assumption(measure) for measure in pair]
    if obstacle := projector.obstacle(Package.of(pair)):
        return CoverageMap("r0", assumed, obstacle)
    r0 = np.array(
        [
            [projector.r0_at_end(Package(pair, [first, second])) for first in R0_COVERAGES]
            for second in R0_COVERAGES
        ]
    )
    return CoverageMap(
        quantity="r0",
        measures=assumed,
        coverages=R0_COVERAGES.tolist(),
        p_r0_below_1=(r0 < 1).mean(axis=-1).tolist(),
        r0_bound=np.quantile(r0, CERTAINTY, axis=-1, method="inverted_cdf").tolist(),
    )


def averted_map(projector: Projector, pair: Sequence[Measure]) -> CoverageMap:
    """Of the median share of cases averted over the plan."""
    assumed = [projector.assumption(measure) for measure in pair]
    if obstacle := projector.obstacle(Package.of(pair)):
        return CoverageMap("share_averted", assumed, obstacle)
    draws = min(AVERTED_DRAWS, projector.draws)
    side = len(AVERTED_COVERAGES)
    # One batch holds every draw at every point of the grid.
    batch = projector.take(np.tile(np.arange(draws), side**2))
    grids = np.meshgrid(AVERTED_COVERAGES, AVERTED_COVERAGES)
    coverages = [np.repeat(grid.ravel(), draws) for grid in grids]
    cases = batch.project(Package(pair, coverages)).cases.sum(axis=0).reshape(side, side, draws)
    return CoverageMap(
        quantity="share_averted",
        measures=assumed,
        coverages=AVERTED_COVERAGES.tolist(),
        averted=np.median(1 - cases / cases[0, 0], axis=-1).tolist(),
    )
