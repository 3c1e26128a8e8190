"""Finding a model: by its built-in name, by its file, or from what a posterior stored of it."""

from pathlib import Path
from typing import Any

from malariafit.errors import InputError, suggestion
from malariafit.model.declared.declaration import Declaration, DeclaredModel, read_model
from malariafit.model.griffin.parameters import GriffinModel, read_griffin
from malariafit.model.protocol import Model
from malariafit.yamlfile import Document

BUILT_IN = ("seirs_sei", "sirs_si", "protected", "spitr", "itn_relapse", "reservoir")
GRIFFIN = "griffin"


def model_path(model: str | Path) -> Path:
    """The file behind a built-in name or a path."""
    if model in BUILT_IN:
        return Path(__file__).with_name("builtin") / f"{model}.yaml"
    if model == GRIFFIN:
        mend = "Use `malariafit analyse griffin` or `simulate griffin`, and fit another model."
        raise InputError("griffin cannot be fitted to data", mend)
    if not Path(model).is_file():
        cause = f"'{model}' is neither a built-in model nor a file"
        raise InputError(cause, suggestion(str(model), (*BUILT_IN, GRIFFIN)))
    return Path(model)


def load_model(model: str | Path | DeclaredModel) -> DeclaredModel:
    """Read and check a built-in model, by name, or a model file."""
    return model if isinstance(model, DeclaredModel) else read_model(model_path(model))


def load_griffin() -> GriffinModel:
    """The age-structured model, with its published parameters."""
    return read_griffin(Path(__file__).with_name("builtin") / f"{GRIFFIN}.yaml")


def restore_model(record: dict[str, Any], path: Path) -> Model:
    """The inverse of `Model.record`. `path` is the file that held it, for errors to name."""
    declaration = Declaration.model_validate(record["declaration"])
    return DeclaredModel(record["model"], declaration, Document(path, {}))


def format1_dynamics(model: Model) -> Any:
    """The equations that posteriors of format 1 were fitted with. All were of declared models."""
    from malariafit.model.declared.format1 import Format1Dynamics

    assert isinstance(model, DeclaredModel)
    return Format1Dynamics(model)
