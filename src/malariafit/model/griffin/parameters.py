"""The model's parameters, as griffin.yaml gives them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from malariafit import yamlfile
from malariafit.errors import InputError
from malariafit.model.prior import Parameter, with_changes
from malariafit.yamlfile import Strict

# At 0 these would be divided by, or would leave no malaria to describe.
_POSITIVE = (
    "_scale",
    "_memory",
    "_duration",
    "_rate",
    "_max",
    "eir",
    "mosquito_death",
    "human_share",
)


class GriffinFile(Strict):
    format: Literal["1", 1] = 1
    title: str
    reference: str
    parameters: dict[str, Parameter]


@dataclass(frozen=True)
class GriffinModel:
    name: str
    title: str
    reference: str
    parameters: dict[str, Parameter]

    def values(self, changes: dict[str, float] | None = None) -> dict[str, float]:
        """The published parameter values, with `changes` checked and applied."""
        values = with_changes(self.name, self.parameters, changes or {})
        for name, value in values.items():
            if name.endswith(_POSITIVE) and value == 0:
                raise InputError(f"{name} cannot be 0", "Give a positive number.")
        return values


def read_griffin(path: Path) -> GriffinModel:
    """Read the model's file."""
    content = yamlfile.load(path).validate(GriffinFile)
    return GriffinModel(path.stem, content.title, content.reference, content.parameters)
