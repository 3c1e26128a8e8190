"""A model file as a `protocol.Model`. The Snakefile reads this, so it does not load NumPy."""

import re
from pathlib import Path
from typing import Any

from malariafit import yamlfile
from malariafit.ages import Band
from malariafit.model.declared.checks import check_declaration
from malariafit.model.declared.declaration import Declaration, ModelFile
from malariafit.model.protocol import Dynamics, Gives


class DeclaredModel(ModelFile):
    """What a fit asks for beyond the file. The code that it calls takes only a `ModelFile`."""

    @property
    def method(self) -> str:
        return (
            "The model was written in shares of people and in mosquitoes per person, with births "
            "following the population series, and solved by fourth-order Runge-Kutta with error "
            "control. R0 was the spectral radius of the next-generation matrix."
        )

    @property
    def gives(self) -> tuple[Gives, ...]:
        always = Gives.FREE_RUN, Gives.NEXT_GENERATION, Gives.CEILING
        if any(flow.malaria_death for flow in self.declaration.flows):
            return (*always, Gives.DEATHS)
        return always

    @property
    def surveyed(self) -> dict[str, tuple[str, Band]]:
        return {}

    @property
    def costly(self) -> bool:
        return False

    def dynamics(self) -> Dynamics:
        from malariafit.model.declared.dynamics import DeclaredDynamics

        return DeclaredDynamics(self)

    def record(self) -> dict[str, Any]:
        declaration = self.declaration.model_dump(by_alias=True, exclude_none=True)
        return {"model": self.name, "declaration": declaration}


def read_model(path: Path) -> DeclaredModel:
    """Read and check a model file. Raises InputError at the line of its first mistake."""
    document = yamlfile.load(path)
    declaration = document.validate(Declaration)
    check_declaration(declaration, document)
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", document.path.stem).strip("-") or "model"
    return DeclaredModel(name, declaration, document)
