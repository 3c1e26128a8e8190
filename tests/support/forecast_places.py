"""Made-up places for the tests of forecasts."""

import numpy as np

from malariafit.read.place import Place, Series


def series(values, unit="M"):
    step, kind = {"Q": (3, "M"), "W": (7, "D")}.get(unit, (1, unit))
    edges = (np.datetime64("2000", kind) + step * np.arange(len(values) + 1)).astype("M8[D]")
    return Series(edges[:-1], edges[1:] - 1, np.array(values, float))


def place(values, unit="M", **more):
    people = series(1e6 * 1.02 ** np.arange(15), "Y")
    return Place("Test place", "test-place", series(values, unit), people, **more)


def seasonal(count, per_year=12, size=2000):
    wave = np.sin(2 * np.pi * np.arange(count) / per_year)
    return np.round(size * np.exp(0.6 * wave + np.random.default_rng(0).normal(0, 0.1, count)))
