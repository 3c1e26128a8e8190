"""Gweryina and Kimbir (2020): the paper behind `itn_relapse`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from malariafit.analyse.dynamics.r0 import basic_r0, critical_value, r0_along
from malariafit.analyse.dynamics.simulation import simulate
from malariafit.analyse.reproduction.comparison import PrintedFigure, agreement
from malariafit.model.catalogue import load_model
from malariafit.model.declared.declaration import DeclaredModel
from malariafit.model.declared.published import Equations

SWEEP_DAYS = 730
# The paper varies these three. The values are this project's: the paper's default, then larger.
SWEPT = {
    "relapse": (1e-3, 1e-2, 1e-1),
    "recovery": (0.02, 0.1, 0.25),
    "net_uptake": (1e-3, 5e-3, 2e-2),
}


@dataclass(frozen=True)
class Sweep:
    parameter: str
    meaning: str
    values: list[float]
    r0_cycle: list[float]
    runs: list[pd.DataFrame]


def nets_model() -> DeclaredModel:
    """The paper's model, as built in."""
    return load_model("itn_relapse")


def sweeps(model: DeclaredModel) -> list[Sweep]:
    """R0 and a run of the model at each value of the parameters that the paper varies."""
    results = []
    for name, larger in SWEPT.items():
        parameter = model.declaration.parameters[name]
        values = [parameter.default, *larger]
        r0_cycle = r0_along(Equations.of(model), name, np.array(values)) ** 2
        runs = [simulate(model, SWEEP_DAYS, {name: value}) for value in values]
        results.append(Sweep(name, parameter.meaning, values, r0_cycle.tolist(), runs))
    return results


def compare_nets(model: DeclaredModel) -> list[PrintedFigure]:
    """Each figure that the paper prints, beside its value now."""
    low = Equations.of(model, {"net_uptake": 5e-4, "recovery": 0.25, "p_to_mosquito": 0.08333})
    usual, no_relapse = Equations.of(model), Equations.of(model, {"relapse": 0.0})
    r0_low, r0_usual, r0_no_relapse = (basic_r0(each) ** 2 for each in (low, usual, no_relapse))
    uptake, uptake_no_relapse = (
        critical_value(each, "net_uptake").crossings[0] for each in (usual, no_relapse)
    )
    rates = model.values()
    exits = ("disease_death", "recovery", "immunity_gain", "human_birth")
    fatality = rates["disease_death"] / sum(rates[name] for name in exits)
    printed_uptake = 4.29780993e-4
    return [
        PrintedFigure(
            "r0_cycle (the paper's Rm) at π = 0.0005, ν = 0.25 and c = 0.08333",
            "0.02238674921",
            f"{r0_low:.11f}",
            agreement("0.02238674921", r0_low, "They differ, for no known reason."),
        ),
        PrintedFigure(
            "r0_cycle at π = 0.0004339700053",
            "1.000090220",
            f"{r0_usual:.9f}",
            f"Relapse multiplies r0_cycle by {r0_usual / r0_no_relapse:.9f}, so the paper seems "
            "to take r0_cycle without relapse as exactly 1 at this uptake. From its printed "
            f"values that is {r0_no_relapse:.7f}.",
        ),
        PrintedFigure(
            "Net uptake that brings R0 to 1, per day",
            f"{printed_uptake:.12f}",
            f"{uptake:.8f}, or {uptake_no_relapse:.8f} without relapse",
            "The paper's formula leaves relapse out. Its printed value is a further "
            f"{1 - printed_uptake / uptake_no_relapse:.1%} lower, and we could not trace why.",
        ),
        PrintedFigure(
            "Death rate from malaria, per day",
            f"{rates['disease_death']:g}",
            f"{fatality:.0%} of cases would die.",
            "It is kept to reproduce the paper, and never used in a fit.",
        ),
    ]
