"""Samples for a place that has no count of its own, borrowed from the places that have."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from malariafit.arrays import Array


class Lender(NamedTuple):
    paths: Array  # [period, sample]: its forecast
    people: float  # NaN if not known


class Borrowed(NamedTuple):
    paths: Array  # [period, sample]
    method: str  # in words, for the log


def borrow(lenders: Sequence[Lender], people: float, rng: np.random.Generator) -> Borrowed:
    """Each sample is a path of a lender drawn at random, at that lender's cases a head.

    All that is assumed is that the place could be any of the others, so its samples spread as
    widely as the places differ. Zeros would claim that it has no malaria.
    """
    with_people = [lender for lender in lenders if lender.people > 0]
    if people > 0 and with_people:
        pool = np.array([lender.paths * people / lender.people for lender in with_people])
        method = "scaled to its population"
    else:
        pool = np.array([lender.paths for lender in lenders])
        method = "not scaled, for want of a population"
    lender_count, _, sample_count = pool.shape
    # Each lends equally often, as near as can be.
    turns = np.tile(rng.permutation(lender_count), math.ceil(sample_count / lender_count))
    chosen = rng.permutation(turns[:sample_count])
    return Borrowed(np.round(pool[chosen, :, np.arange(sample_count)].T), method)
