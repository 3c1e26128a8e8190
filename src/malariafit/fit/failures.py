"""The errors that say that one model cannot serve one place. Any other is the program's fault."""

import numpy as np

from malariafit.errors import FitError

NUMERICAL = (FitError, np.linalg.LinAlgError)
