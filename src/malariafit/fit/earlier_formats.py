"""The problems that posteriors of earlier formats answer, so that their points mean the same."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from malariafit.arrays import Array
from malariafit.fit.design import Design, build_design
from malariafit.fit.observations.cases import Cases
from malariafit.fit.observations.confirmed import Positivity
from malariafit.fit.observations.kinds import cases_for
from malariafit.fit.problem import Problem
from malariafit.fit.unknowns import Unknowns
from malariafit.model.catalogue import format1_dynamics


class Format2Positivity(Positivity):
    @cached_property
    def _has_positivity(self) -> np.ndarray:
        """No period in which every test was positive."""
        place = self.context.place
        return place.cases.value < place.counted["tests"].value


@dataclass(frozen=True, eq=False)
class Format2Problem(Problem):
    """Its counts are independent."""

    @property
    def lasting_errors(self) -> bool:
        return False

    @cached_property
    def cases(self) -> Cases:
        return cases_for(self._context, Format2Positivity)


class Format1Design(Design):
    def inside_year_to(self, close: float) -> Array:
        """Whole segments only."""
        weights = self.year_to(close)
        return 1.0 * (np.minimum(weights[:-1], weights[1:]) > 1e-2 * weights.max())


@dataclass(frozen=True, eq=False)
class Format1Problem(Format2Problem):
    """It gives a point's quantities and predictions. It has no prior, and cannot be fitted."""

    @cached_property
    def dynamics(self) -> Any:
        return format1_dynamics(self.model)

    @cached_property
    def design(self) -> Design:
        design = build_design(self.place, self.trend, self.settings, self.dynamics.run_in_years)
        return Format1Design(
            **{field.name: getattr(design, field.name) for field in fields(design)}
        )

    @cached_property
    def unknowns(self) -> Unknowns:
        unknowns = super().unknowns
        for name, prior in unknowns.priors.items():
            if prior.prior in ("logitnormal", "beta"):  # These were not cut off at a maximum.
                unknowns.declared[name] = unknowns.declared[name].model_copy(
                    update={"maximum": None}
                )
        return unknowns
