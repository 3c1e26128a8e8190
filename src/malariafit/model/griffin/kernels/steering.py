"""The bites that make the model follow a curve of confirmed cases, chosen a step at a time.

Under n bites a day on an adult, episodes are k n. The share p of other fevers that test positive
moves as dp/dt = g n - c p. The curve asks that k n + `fever_weight` p = `level`. k, g and c change
slowly, so the last step's values and trends predict the next one's.
"""

from typing import NamedTuple

from malariafit.model.griffin.kernels.compiling import inlined
from malariafit.model.griffin.lanes import Lanes, at_least, at_most, exp2, log2

MOST_BITES = 30.0  # a day, on an adult
# Where other fevers alone would pass the level, the episodes' share stays above 0, this softly.
_FLOOR_SOFTNESS = 0.04


class BiteResponse(NamedTuple):
    """How people respond to bites, at one node."""

    k: Lanes
    g: Lanes
    p: Lanes


class StepTrends(NamedTuple):
    """What a step showed."""

    k_growth: Lanes  # doublings a day
    g_growth: Lanes
    c: Lanes
    lag: Lanes  # its mean episodes, over the mean that its two ends suggest


@inlined
def aim(
    level: Lanes,
    fever_weight: Lanes,
    step: float,
    bites: Lanes,
    now: BiteResponse,
    trends: StepTrends,
) -> tuple[Lanes, Lanes]:
    """For the end of a step that starts under `bites`: the share of `level` that is left for
    episodes, which can be negative, and the bites that meet the curve.

    k and g are extrapolated. p follows by the trapezoid rule, which is stable however heavy its
    weight.
    """
    k = trends.lag * now.k * exp2(step * trends.k_growth)
    span = step / (2 + trends.c * step)
    # p will be `carried_p` + `span` g n.
    carried_p = now.p + span * (now.g * bites - 2 * trends.c * now.p)
    cases_a_bite = k + fever_weight * span * now.g * exp2(step * trends.g_growth)
    room = (1 - fever_weight * carried_p / level) * k / cases_a_bite
    # This is (room + root) / 2, in a form that keeps its digits when `room` is far below 0.
    root = exp2(log2(room * room + _FLOOR_SOFTNESS**2) / 2)
    above = at_least(room, 0)
    floored = above + _FLOOR_SOFTNESS**2 / 2 / (root + 2 * above - room)
    return room, at_most(floored * level / k, MOST_BITES)


@inlined
def trends_over(
    step: float,
    start_bites: Lanes,
    end_bites: Lanes,
    start: BiteResponse,
    end: BiteResponse,
    episodes: Lanes,
) -> StepTrends:
    """Of a step that has been taken, and that had a mean of `episodes` a day."""
    gain = (start.g * start_bites + end.g * end_bites) / 2
    c = at_least(2 * (gain - (end.p - start.p) / step) / (end.p + start.p), 0)
    # Simpson's rule, for episodes that change exponentially: `midway` is relative to the end.
    midway = exp2(log2(start.k * start_bites / (end.k * end_bites)) / 2)
    lag = at_least(6 * episodes / (end.k * end_bites * (1 + midway * (4 + midway))), 0.5)
    return StepTrends(
        k_growth=log2(end.k / start.k) / step, g_growth=log2(end.g / start.g) / step, c=c, lag=lag
    )
