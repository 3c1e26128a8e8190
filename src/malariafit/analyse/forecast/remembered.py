"""Backtests' forecasts, kept from one run to the next.

A forecast from a past date knows nothing that came later, and has random numbers of its own. So a
new month's counts cannot change it. Each is filed under a fingerprint of all that it was made from,
and a run gives the same numbers whether it finds one or makes it again.
"""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter

from malariafit.analyse.records import Numbers
from malariafit.errors import InputError
from malariafit.files import read_json, write_json


@dataclass(frozen=True)
class PastForecast:
    """What a backtest keeps of a `Forecast`."""

    quantiles: dict[str, Numbers]
    year_total: Numbers


class Remembered:
    """One place's past forecasts, by fingerprint. Only those that are `used` are saved again."""

    def __init__(self, earlier: dict[str, PastForecast] | None = None):
        self.earlier = earlier or {}
        self.used: dict[str, PastForecast] = {}

    @classmethod
    def load(cls, path: Path) -> Self:
        """A file that is missing or damaged costs only time."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, InputError):
            stored = read_json(path)["forecasts"]
            return cls(TypeAdapter(dict[str, PastForecast]).validate_python(stored))
        return cls()

    def save(self, path: Path) -> None:
        write_json(path, {"forecasts": self.used})
