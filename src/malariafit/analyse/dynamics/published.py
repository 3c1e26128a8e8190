"""The public way to analyse or run a model as published, whatever its kind."""

from pathlib import Path
from typing import TYPE_CHECKING

from malariafit.analyse.dynamics import analysis, simulation
from malariafit.model.catalogue import GRIFFIN

if TYPE_CHECKING:
    import pandas as pd

    from malariafit.analyse.dynamics.griffin import GriffinAnalysis


def analyse_model(
    model: str | Path, parameters: dict[str, float] | None = None
) -> "analysis.Analysis | GriffinAnalysis":
    """Analyse a built-in model or a model file, with `parameters` replacing its defaults."""
    if model != GRIFFIN:
        return analysis.analyse_model(model, parameters)
    # It brings Numba with it, which the others are spared.
    from malariafit.analyse.dynamics.griffin import analyse_griffin

    return analyse_griffin(parameters)


def simulate(
    model: str | Path,
    days: int,
    parameters: dict[str, float] | None = None,
    start: dict[str, float] | None = None,
) -> "pd.DataFrame":
    """One row for each day from 0 to `days`: `day`, every compartment and every output.

    `parameters` and `start` change the model's own parameter values and starting state.
    """
    if model != GRIFFIN:
        return simulation.simulate(model, days, parameters, start)
    from malariafit.analyse.dynamics.griffin import simulate_griffin

    return simulate_griffin(days, parameters, start)
