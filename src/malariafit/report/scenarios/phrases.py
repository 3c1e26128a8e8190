"""Shares, chances and coverages, rounded so that they never claim more than was found."""

import math
from collections.abc import Callable, Iterable, Sequence

from malariafit.analyse.scenarios.results import CERTAINTY, Assumption
from malariafit.model.measures import KINDS
from malariafit.report.words import listing, percent

SURE = f"{CERTAINTY:.0%}"
NO_CHANGE = "no change"


def share(value: float) -> str:
    """A result that two digits would round up to all cases, or to certainty, stays short of it."""
    return "over 99%" if value >= 0.995 else percent(value)


def chance(value: float) -> str:
    """A thousand draws cannot tell a very small chance from none."""
    if not 0.01 <= value <= 0.99:
        return "under 1%" if value < 0.01 else "over 99%"
    return f"{math.floor(100 * value + 1e-9)}%"


def needed(coverage: float) -> str:
    """Rounded up, so that the figure shown is enough."""
    return f"{math.ceil(100 * coverage - 1e-9)}%"


def stated(value: float) -> str:
    """A share that the user set, with all its digits."""
    return f"{100 * value:.4g}%"


def years(count: float) -> str:
    """Such as 1 year, or 5 years."""
    return f"{count:g} year{'' if count == 1 else 's'}"


def spread(values: Iterable[float], show: Callable[[float], str]) -> str:
    """The least and the greatest, or one value if they read alike."""
    ordered = sorted(values)
    least = show(ordered[0])
    greatest = show(ordered[-1])
    return least if least == greatest else f"{least} to {greatest}"


def mix(measures: Sequence[Assumption], show: Callable[[float], str] = stated) -> str:
    """Such as: bed nets 30% and vaccination 10%."""
    used = [measure for measure in measures if measure.coverage > 0] or measures
    return listing([f"{kind_label(measure)} {show(measure.coverage)}" for measure in used])


def kind_label(measure: Assumption) -> str:
    """Such as: bed nets."""
    return KINDS[measure.intervention].label
