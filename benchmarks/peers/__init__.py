"""Other solvers. Each module has `METHODS`, and `build(method, task)`, which returns a `Solve`.

`METHODS` gives each method's settings, from the cheapest to the most accurate.
"""

from collections.abc import Callable

from benchmarks.task import Task
from malariafit.arrays import Array

# From a task shaped like the one it was built for, and a setting, to cases as [year, draw].
Solve = Callable[[Task, float], Array]

TOLERANCES = [float(f"{10 ** (-n / 4):.1e}") for n in range(8, 41)]
# The absolute tolerance as a multiple of the relative. The smallest shares are about this size.
ABSOLUTE = 1e-2
