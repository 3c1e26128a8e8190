"""Series for invented places."""

import numpy as np
from numpy.typing import ArrayLike

from malariafit.read.place import Series


def series(first: str, values: ArrayLike) -> Series:
    """On years from a `first` such as 2020, or on months from one such as 2020-01."""
    numbers = np.array(values, dtype=float)
    edges = (np.datetime64(first) + np.arange(len(numbers) + 1)).astype("datetime64[D]")
    return Series(edges[:-1], edges[1:] - np.timedelta64(1, "D"), numbers)
