"""The public way to analyse or run a model as published, whatever its kind."""

from pathlib import Path
from typing import TYPE_CHECKING

from malariafit.analyse.dynamics.kinds import kind_of
from malariafit.analyse.dynamics.simulation import check_days
from malariafit.model.catalogue import find_model

if TYPE_CHECKING:
    import pandas as pd

    from malariafit.analyse.dynamics.analysis import Analysis
    from malariafit.analyse.dynamics.griffin import GriffinAnalysis


def analyse_model(
    model: str | Path, parameters: dict[str, float] | None = None
) -> "Analysis | GriffinAnalysis":
    """Analyse a built-in model or a model file, with `parameters` replacing its defaults."""
    loaded = find_model(model)
    return kind_of(loaded).analyse(loaded, parameters)


def simulate(
    model: str | Path,
    days: int,
    parameters: dict[str, float] | None = None,
    start: dict[str, float] | None = None,
) -> "pd.DataFrame":
    """One row for each day from 0 to `days`: `day`, every compartment and every output.

    `parameters` and `start` change the model's own parameter values and starting state.
    """
    check_days(days)
    loaded = find_model(model)
    return kind_of(loaded).simulate(loaded, days, parameters, start)
