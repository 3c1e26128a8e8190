"""The vector type's own logarithm and exponential, in both precisions."""

import numpy as np
import pytest
from numba import njit

from malariafit.model.griffin.lanes import ROW_BYTES, at_least, exp2, get, log2, put


@njit
def apply(rows):
    put(rows, 1, log2(get(rows, 0)))
    put(rows, 2, exp2(get(rows, 1) * 0.7 - 1))
    put(rows, 3, at_least(get(rows, 3), 2))


@pytest.mark.parametrize(("number", "tolerance"), [(np.float64, 3e-9), (np.float32, 1e-5)])
def test_against_numpy(number, tolerance):
    rows = np.zeros((4, ROW_BYTES // np.dtype(number).itemsize), number)
    rows[0], rows[3, :3] = np.geomspace(1e-9, 1e7, rows.shape[1]), (np.nan, 1, 3)
    apply(rows)
    np.testing.assert_allclose(rows[1], np.log2(rows[0].astype(float)), atol=tolerance, rtol=0)
    np.testing.assert_allclose(rows[2], rows[0].astype(float) ** 0.7 / 2, rtol=tolerance)
    np.testing.assert_array_equal(rows[3, :3], [np.nan, 2, 3])
