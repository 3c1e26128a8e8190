"""Which R0 a page quotes, so that its sentences and tables give one figure."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from malariafit.analyse.assessment import Assessment
from malariafit.arrays import Array
from malariafit.model.protocol import Gives
from malariafit.report import words


@dataclass(frozen=True)
class QuotedR0:
    name: str
    power: int  # of R0 per generation
    show: Callable[[float], str]

    def interval(self, per_generation: Array) -> str:
        """From a band of R0 per generation."""
        return words.interval(per_generation**self.power, self.show)


PER_GENERATION = QuotedR0("R0", power=1, show=words.r0)
PER_CYCLE = QuotedR0("R0 per cycle", power=2, show=words.cycle_r0)


def quoted_r0(fit: Assessment) -> QuotedR0:
    """Field studies quote R0 per cycle, and papers on compartmental models per generation."""
    return PER_CYCLE if Gives.TEST_RESULTS in fit.gives else PER_GENERATION


def both_r0(per_generation: Array) -> dict[str, str]:
    """A table's cell for each kind."""
    return {kind.name: kind.interval(per_generation) for kind in (PER_GENERATION, PER_CYCLE)}


def with_one_r0(table: pd.DataFrame, quoted: QuotedR0) -> pd.DataFrame:
    """A table that has the columns of `both_r0`, as a page shows it."""
    other = PER_GENERATION if quoted is PER_CYCLE else PER_CYCLE
    return table.drop(columns=other.name)
