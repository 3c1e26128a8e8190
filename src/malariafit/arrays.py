"""The types of the arrays that every package passes around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Dates = NDArray[np.datetime64]
