"""The model's parameters, as griffin.yaml gives them."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal

from malariafit.ages import EVERYONE, Band
from malariafit.errors import InputError
from malariafit.model.prior import Parameter, with_changes
from malariafit.model.protocol import FeverDynamics, Gives
from malariafit.yamlfile import Strict

# At 0 these would be divided by, or would leave no malaria to describe.
_POSITIVE = (
    *("_scale", "_memory", "_duration", "_rate", "_max", "_odds"),
    *("eir", "mosquito_death", "human_share"),
)
# A fit's outputs of prevalence: the test, and the ages.
SURVEYED: dict[str, tuple[str, Band]] = {
    "prevalence": ("microscopy", EVERYONE),
    "microscopy_6_59_months": ("microscopy", (0.5, 5)),
    "rdt_6_59_months": ("rdt", (0.5, 5)),
    "microscopy_2_10": ("microscopy", (2, 10)),
}


class GriffinFile(Strict):
    """`observation` has the parameters that only a fit needs."""

    format: Literal["1", 1] = 1
    title: str
    reference: str
    parameters: dict[str, Parameter]
    observation: dict[str, Parameter]


@dataclass(frozen=True)
class GriffinModel:
    """A `protocol.Model`."""

    name: str
    file: GriffinFile
    outputs = (*SURVEYED, "eir")
    gives = (Gives.AGES, Gives.OTHER_FEVERS, Gives.TEST_RESULTS, Gives.PRODUCTS)
    surveyed = SURVEYED
    costly = True
    has_ages = True

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def reference(self) -> str:
        return self.file.reference

    @property
    def digest(self) -> str:
        return sha256(self.file.model_dump_json().encode()).hexdigest()

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Those of a fit, which estimates `eir` over time."""
        every = self.file.observation | self.file.parameters
        return {name: parameter for name, parameter in every.items() if name != "eir"}

    def dynamics(self) -> FeverDynamics:
        from malariafit.model.griffin.dynamics import GriffinDynamics

        return GriffinDynamics(self)

    def record(self) -> dict[str, Any]:
        return {"model": self.name, "age_structured": self.file.model_dump(exclude_none=True)}

    def values(self, changes: dict[str, float] | None = None) -> dict[str, float]:
        """The published parameter values, with `changes` checked and applied."""
        values = with_changes(self.name, self.file.parameters, changes or {})
        for name, value in values.items():
            if name.endswith(_POSITIVE) and value == 0:
                raise InputError(f"{name} cannot be 0", "Give a positive number.")
        return values
