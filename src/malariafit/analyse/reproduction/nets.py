"""Gweryina and Kimbir (2020): the paper behind `itn_relapse`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from malariafit.analyse.dynamics.r0 import basic_r0, critical_value, r0_along
from malariafit.analyse.dynamics.simulation import simulate_declared
from malariafit.analyse.reproduction.comparison import PrintedFigure, agreement
from malariafit.model.catalogue import load_model
from malariafit.model.declared.declaration import ModelFile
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


def nets_model() -> ModelFile:
    """The paper's model, as built in."""
    return load_model("itn_relapse")


def sweeps(model: ModelFile) -> list[Sweep]:
    """R0 and a run of the model at each value of the parameters that the paper varies."""
    results = []
    for name, larger in SWEPT.items():
        parameter = model.declaration.parameters[name]
        values = [parameter.default, *larger]
        r0_cycle = r0_along(Equations.of(model), name, np.array(values)) ** 2
        runs = [simulate_declared(model, SWEEP_DAYS, {name: value}) for value in values]
        results.append(
            Sweep(
                parameter=name,
                meaning=parameter.meaning,
                values=values,
                r0_cycle=r0_cycle.tolist(),
                runs=runs,
            )
        )
    return results


def compare_nets(model: ModelFile) -> list[PrintedFigure]:
    """Each figure that the paper prints, beside its value now."""
    low = Equations.of(model, {"net_uptake": 5e-4, "recovery": 0.25, "p_to_mosquito": 0.08333})
    default = Equations.of(model)
    no_relapse = Equations.of(model, {"relapse": 0.0})
    r0_low = basic_r0(low) ** 2
    r0_default = basic_r0(default) ** 2
    r0_no_relapse = basic_r0(no_relapse) ** 2
    uptake = critical_value(default, "net_uptake").crossings[0]
    uptake_no_relapse = critical_value(no_relapse, "net_uptake").crossings[0]
    rates = model.values()
    exits = ("disease_death", "recovery", "immunity_gain", "human_birth")
    fatality = rates["disease_death"] / sum(rates[name] for name in exits)
    printed_uptake = 4.29780993e-4
    return [
        PrintedFigure(
            quantity="r0_cycle (the paper's Rm) at π = 0.0005, ν = 0.25 and c = 0.08333",
            printed="0.02238674921",
            computed=f"{r0_low:.11f}",
            cause=agreement("0.02238674921", r0_low, "They differ, for no known reason."),
        ),
        PrintedFigure(
            quantity="r0_cycle at π = 0.0004339700053",
            printed="1.000090220",
            computed=f"{r0_default:.9f}",
            cause=f"Relapse multiplies r0_cycle by {r0_default / r0_no_relapse:.9f}, so the "
            "paper seems to take r0_cycle without relapse as exactly 1 at this uptake. From its "
            f"printed values that is {r0_no_relapse:.7f}.",
        ),
        PrintedFigure(
            quantity="Net uptake that brings R0 to 1, per day",
            printed=f"{printed_uptake:.12f}",
            computed=f"{uptake:.8f}, or {uptake_no_relapse:.8f} without relapse",
            cause="The paper's formula leaves relapse out. Its printed value is a further "
            f"{1 - printed_uptake / uptake_no_relapse:.1%} lower, and we could not trace why.",
        ),
        PrintedFigure(
            quantity="Death rate from malaria, per day",
            printed=f"{rates['disease_death']:g}",
            computed=f"{fatality:.0%} of cases would die.",
            cause="It is kept to reproduce the paper, and never used in a fit.",
        ),
    ]
