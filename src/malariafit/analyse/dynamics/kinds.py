"""How each kind of model is analysed, run and shown as published. Nothing else asks its kind.

A kind's code is imported only when it is wanted: one brings SymPy, and another Numba.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from malariafit.model.protocol import Model

if TYPE_CHECKING:
    import pandas as pd

DAYS_ON_PAGE = 730


@dataclass(frozen=True)
class ModelKind:
    """Each kind has a class of analysis, which `analyse` returns and the later members take.

    `page` names a module of `report.model`, which has `lead`, `outline`, `sections` and
    `fitted_form`. Only `steps.models` loads it.
    """

    analyse: Callable[..., Any]  # (model, parameters)
    simulate: Callable[..., "pd.DataFrame"]  # (model, days, parameters, start)
    text: Callable[..., str]  # (analysis, critical values), for the terminal
    critical_parameters: Callable[[Any], Iterable[str]]  # whose critical values the page gives
    curves: Callable[[Any], Any]  # what the page's charts draw, beyond the analysis
    page: str


def _declared() -> ModelKind:
    from malariafit.analyse.dynamics.analysis import analyse_declared
    from malariafit.analyse.dynamics.simulation import simulate_declared
    from malariafit.analyse.dynamics.text import declared_text

    return ModelKind(
        analyse=analyse_declared,
        simulate=simulate_declared,
        text=declared_text,
        critical_parameters=lambda analysis: analysis.parameters,
        curves=lambda analysis: simulate_declared(
            analysis.model, DAYS_ON_PAGE, analysis.parameters
        ),
        page="pages",
    )


def _griffin() -> ModelKind:
    from malariafit.analyse.dynamics import griffin
    from malariafit.analyse.dynamics.text import griffin_text

    # There is only one such model, which these load for themselves.
    return ModelKind(
        analyse=lambda _, parameters: griffin.analyse_griffin(parameters),
        simulate=lambda _, days, parameters, start: griffin.simulate_griffin(
            days, parameters, start
        ),
        text=griffin_text,
        critical_parameters=lambda _: griffin.CONTROLLED,
        curves=griffin.profiles,
        page="with_ages",
    )


# By the name of the model's class.
KINDS = {"DeclaredModel": _declared, "GriffinModel": _griffin}


def kind_of(model: Model) -> ModelKind:
    """Raises NotImplementedError for a class of model that has no row in `KINDS`."""
    name = type(model).__name__
    if name not in KINDS:
        raise NotImplementedError(
            f"{model.name} is a {name}, which cannot be analysed as published. "
            f"Add a row for it to KINDS in {__name__}."
        )
    return KINDS[name]()
