"""A model file: its schema, and the file once it is read."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Literal

from pydantic import Field, NonNegativeFloat

from malariafit.model.prior import Parameter, with_changes
from malariafit.model.products import Intervention
from malariafit.yamlfile import Document, Strict


class Compartment(Strict):
    meaning: str = ""
    start: NonNegativeFloat = 0.0


class Flow(Strict):
    """Movement a day. With no `from` it is a birth, and with no `to` a death."""

    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    rate: str
    infection: bool = False
    case: bool = False
    malaria_death: bool = False


class Declaration(Strict):
    format: Literal["1", 1] = 1
    title: str = ""
    reference: str = ""
    notes: str = ""
    units: Literal["counts", "shares"] = "counts"
    humans: dict[str, Compartment] = Field(min_length=2)
    mosquitoes: dict[str, Compartment] = Field(min_length=2)
    other: dict[str, Compartment] = {}
    infected: tuple[str, ...]
    definitions: dict[str, str] = {}
    flows: tuple[Flow, ...]
    outputs: dict[str, str]
    parameters: dict[str, Parameter]
    without_control: dict[str, NonNegativeFloat] = {}
    in_a_fit: dict[str, str] = {}
    interventions: dict[Intervention, dict[str, str]] = {}

    @property
    def hosts(self) -> dict[str, dict[str, Compartment]]:
        """The compartments of `humans` and of `mosquitoes`."""
        return {"humans": self.humans, "mosquitoes": self.mosquitoes}

    @property
    def compartments(self) -> dict[str, Compartment]:
        """The humans', the mosquitoes' and the others, in that order."""
        return {**self.humans, **self.mosquitoes, **self.other}


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A checked model file: all that its equations are derived from. `name` is the file's stem."""

    name: str
    declaration: Declaration
    document: Document  # for errors to name a line

    @property
    def title(self) -> str:
        return self.declaration.title or self.name

    @property
    def digest(self) -> str:
        return sha256(self.declaration.model_dump_json().encode()).hexdigest()

    @property
    def reference(self) -> str:
        return self.declaration.reference

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.declaration.parameters

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.declaration.outputs)

    def values(self, changes: dict[str, float] | None = None) -> dict[str, float]:
        """The published parameter values, with `changes` checked and applied."""
        return with_changes(self.name, self.parameters, changes or {})
