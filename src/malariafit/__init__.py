"""Fit malaria transmission models to case series, and say what the data cannot tell.

The names in `__all__` are the public API (docs/api.md). They load on first use, so that the
command starts quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.5.0"

_HOMES = {
    "read_table": "read.tables.series",
    "analyse_model": "analyse.dynamics.published",
    "simulate": "analyse.dynamics.published",
    "fit_model": "api",
    "open_posterior": "api",
    "Posterior": "api",
    "InputError": "errors",
    "FitError": "errors",
}
__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'malariafit' has no attribute '{name}'")
    return getattr(import_module(f"malariafit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
