"""What is done in a scenario, and to how many people."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from malariafit.arrays import Array
from malariafit.model.measures import Measure
from malariafit.model.products import VACCINATED_AT, Intervention, Vaccine


@dataclass(frozen=True)
class Package:
    """Measures, each with a coverage that may differ by member, and the control that is ended."""

    measures: Sequence[Measure] = ()
    coverages: Sequence[Array] = ()
    withdrawn: Sequence[Intervention] = ()
    withdrawn_years: float = 0.0  # after the data end

    @classmethod
    def of(
        cls,
        measures: Sequence[Measure],
        *,
        withdrawn: Sequence[Intervention] = (),
        withdrawn_years: float = 0.0,
    ) -> Self:
        """At the coverages that the measures state."""
        coverages = [np.array(measure.coverage) for measure in measures]
        return cls(measures, coverages, withdrawn, withdrawn_years)


def people_reached(measure: Measure, under_15: float) -> float:
    """The share of people to whom full coverage is given in a year.

    Ages are taken to be exponential, so the share older than a is (1 - `under_15`)^(a / 15).
    """
    lower, upper = measure.band
    if isinstance(measure.product_used, Vaccine):
        lower = max(lower, VACCINATED_AT)
        upper = lower + 1
    return (1 - under_15) ** (lower / 15) - (1 - under_15) ** (upper / 15)
