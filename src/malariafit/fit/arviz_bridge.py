"""The only module that imports ArviZ, whose 0.x and 1.x differ, and which is slow to load."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from malariafit.arrays import Array


@cache
def _arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz
    # 0.x would compile a variance in every job, which takes longer than it saves.
    if hasattr(arviz, "Numba"):
        arviz.Numba.disable_numba()
    return arviz


def _each(function: Any, draws: Array, **options: Any) -> Array:
    """Apply a diagnostic to each quantity of `draws[chain, draw, quantity]`."""
    import xarray

    dataset = xarray.Dataset({"x": (("chain", "draw", "quantity"), draws)})
    with np.errstate(all="ignore"):
        return np.asarray(function(dataset, **options)["x"])


def rhat(draws: Array) -> Array:
    """Rank-normalised split R-hat."""
    return _each(_arviz().rhat, draws)


def ess_bulk(draws: Array) -> Array:
    """[quantity]: the rank-normalised effective size of `draws[chain, draw, quantity]`."""
    return _each(_arviz().ess, draws, method="bulk")


def ess_tail(draws: Array) -> Array:
    """At the ends of the 95% intervals that are reported."""
    return _each(_arviz().ess, draws, method="tail", prob=(0.025, 0.975))


def smooth_weights(log_weights: Array) -> tuple[Array, Array]:
    """Pareto-smoothed, normalised log weights along the last axis, and each row's Pareto k."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if hasattr(_arviz(), "psislw"):
            return _arviz().psislw(log_weights, reff=1.0)
        from arviz_stats.base import array_stats

        # This one takes log-likelihoods, the negatives of leave-one-out log weights.
        return array_stats.psislw(-log_weights, r_eff=1.0, axis=-1)
