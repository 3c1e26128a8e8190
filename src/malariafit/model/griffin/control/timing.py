"""When a measure acts, and how old its nets, spray and drugs are. `years` is [time], after the data
end. A reach is a share of the people in the measure's arm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.model.control import STEPS_A_MONTH, Deployment, Round
from malariafit.model.products import CAMPAIGN_YEARS, Net, Product

STEP = 1 / (12 * STEPS_A_MONTH)  # in years
# For a mean over an interval: the middles of twelve equal parts of it.
MIDPOINTS = (np.arange(12) + 0.5) / 12
_NEGLIGIBLE_REACH = 1e-4


@dataclass(frozen=True)
class Supply:
    """The nets or spray of one product, at those `times` at which any of it is left."""

    product: Product | None
    resistance: float | None
    kept: Callable[[Array], Array] | None  # as in `Round`
    times: np.ndarray  # positions in `years`
    ages: Array  # [time, part, 1], in years. The parts are equally common.
    reach: Array  # [time, 1]


def _given(measure: Deployment) -> list[Round]:
    return [each for each in measure.dated if each.time < measure.withdrawn]


def _reach(measure: Deployment, given: Round) -> float:
    return given.coverage / float(measure.coverage) if given.coverage else 0.0


def in_force(measure: Deployment, years: Array) -> Array:
    """From 0 to 1: scale-up, then any waning, until it is withdrawn. For a dated measure it is the
    reach of the latest round."""
    if measure.dated:
        reaches = np.array([0.0, *(_reach(measure, each) for each in measure.dated)])
        rounds_so_far = np.searchsorted([each.time for each in measure.dated], years, side="right")
        return np.where(years < measure.withdrawn, reaches[rounds_so_far], 0.0)
    if measure.in_place:
        return np.where(years < measure.withdrawn, 1.0, 0.0)
    since = years - measure.start
    if measure.scale_up:
        rolled_out = (since / measure.scale_up).clip(0, 1)
    else:
        rolled_out = np.where(since >= 0, 1.0, 0.0)
    half_lives = np.maximum(since - measure.scale_up, 0) / (measure.half_life or np.inf)
    return rolled_out * 0.5**half_lives


def supplies(measure: Deployment, years: Array) -> list[Supply]:
    """Of nets or of spray. Nobody has two of them."""
    return _of_each_round(measure, years) if measure.dated else [_renewed(measure, years)]


def _renewed(measure: Deployment, years: Array) -> Supply:
    """Control in place is of every age alike, since its calendar is not known, and ages on once it
    is withdrawn. A measure with a half-life is given once, and wanes by that alone."""
    cycle = CAMPAIGN_YEARS if isinstance(measure.product, Net) else 1.0
    if measure.in_place:
        ages = cycle * MIDPOINTS + np.maximum(years - measure.withdrawn, 0)[:, None]
        reach: Array = np.ones(len(years))
    else:
        first = measure.start
        if measure.season is not None:
            first += (measure.season - first) % 1
        age = (years - first) % cycle if measure.half_life is None else np.zeros(len(years))
        ages = age[:, None]
        reach = in_force(measure, years) * (years >= first)
    return Supply(
        product=measure.product,
        resistance=measure.resistance,
        kept=None,
        times=np.arange(len(years)),
        ages=ages[..., None],
        reach=reach[:, None],
    )


def _of_each_round(measure: Deployment, years: Array) -> list[Supply]:
    """A round replaces what those whom it reaches had from earlier ones."""
    found = []
    not_reached_since = np.ones(len(years))
    for given in reversed(_given(measure)):
        reach = np.where(years >= given.time, _reach(measure, given), 0.0) * not_reached_since
        not_reached_since -= reach
        times = np.flatnonzero(reach > _NEGLIGIBLE_REACH)
        if len(times):
            supply = Supply(
                product=given.product,
                resistance=given.resistance,
                kept=given.kept,
                times=times,
                ages=(years[times] - given.time)[:, None, None],
                reach=reach[times, None],
            )
            found.append(supply)
    return found


def last_course(measure: Deployment, years: Array, step: float) -> tuple[Array, Array]:
    """[time]: the years since the last round of drugs, and its reach. Rounds start a `step`."""
    if measure.dated:
        # One that reaches nobody stands for the time before the first.
        given = _given(measure)
        due = np.array([each.time for each in given])
        due = np.append(np.min(due, initial=years.min()) - 1, np.round(due / step) * step)
        reaches = np.array([0.0, *(_reach(measure, each) for each in given)])
    else:
        first = measure.season if measure.season is not None else max(measure.start, 0)
        calendar = np.arange(np.floor(years[0]) - 2, years[-1] + 1)[:, None] + first % 1
        due = np.round((calendar + np.arange(measure.rounds) / 12).ravel() / step) * step
        reaches = in_force(measure, due + step / 2)
    last = np.searchsorted(due, years, side="right") - 1
    return years - due[last], reaches[last]
