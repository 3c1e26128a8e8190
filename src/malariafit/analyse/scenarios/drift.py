"""How a baseline of no change can still move.

A slow compartment, such as lifelong protection, can still be catching up with the data's last
years. Near an R0 of 1 a small change in it makes a large one in cases.
"""

import numpy as np

from malariafit.analyse.scenarios.projector import Projection
from malariafit.analyse.scenarios.results import Drift
from malariafit.analyse.scenarios.schedule import STEPS_A_YEAR
from malariafit.arrays import Array


def drift_of(baseline: Projection, person_years: Array) -> Drift | None:
    """None unless the baseline was solved, and has compartments in at least two years."""
    if len(baseline.humans) < 2 or not np.isfinite(baseline.cases).all():
        return None
    rates = baseline.cases / person_years[:, None]
    first_year = rates[:STEPS_A_YEAR].sum(axis=0)
    last_year = rates[-STEPS_A_YEAR:].sum(axis=0)
    before = baseline.humans[0]
    after = baseline.humans[-1]
    compartment = max(list(before)[1:], key=lambda name: abs(np.median(after[name] - before[name])))
    return Drift(
        change=float(np.median(last_year / np.maximum(first_year, 1e-300))) - 1,
        compartment=compartment,
        first_share=float(np.median(before[compartment])),
        last_share=float(np.median(after[compartment])),
    )
