"""A kernel compiled from its syntax tree, against Python running the same function."""

import math

import numba
import numpy
import pytest

from malariafit.model.declared.lowering import lowered


def kernel(w, steps, rate):
    odd = 0
    for step in range(steps):
        for lane in range(4):
            x = y = w[lane] * (step + 0.5) - rate
            w[4 + lane] += max(x, 0.0) + min(1.0 / max(steps, 1), -y) + numpy.sign(x) * numpy.e
            w[8 + lane] = numpy.log(abs(x)) + numpy.sqrt(abs(y)) ** 1.5 + math.exp(-rate)
            w[12 + lane] = -1.0 if x < 0.0 else x
            odd += (not abs(x) < 2.0) | (not y > -1.0)
    if odd:
        w[16] = odd * rate


@pytest.mark.parametrize("steps", [0, 1, 3])
def test_it_computes_what_python_does(steps):
    compiled = lowered(kernel)

    @numba.cfunc("void(CPointer(f8), i8, f8)")
    def run(w, steps, rate):
        compiled(w, (steps, rate))

    work, expected = numpy.random.default_rng(1).normal(size=17) * numpy.ones((2, 1))
    run.ctypes(work.ctypes.data_as(run.ctypes.argtypes[0]), steps, 0.7)
    kernel(expected, steps, 0.7)
    assert work == pytest.approx(expected, rel=1e-12)
