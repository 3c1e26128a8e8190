"""Finding a model: by its built-in name, by its file, or from what a posterior stored of it."""

from pathlib import Path
from typing import Any, cast

from malariafit import yamlfile
from malariafit.errors import InputError, suggestion
from malariafit.model.declared.declaration import Declaration
from malariafit.model.declared.model import DeclaredModel, read_model
from malariafit.model.griffin.parameters import GriffinFile, GriffinModel
from malariafit.model.protocol import Model
from malariafit.yamlfile import Document

BUILT_IN = ("seirs_sei", "sirs_si", "protected", "spitr", "itn_relapse", "reservoir")
GRIFFIN = "griffin"


def model_path(model: str | Path) -> Path:
    """The file behind a built-in name or a path."""
    if model in (*BUILT_IN, GRIFFIN):
        return Path(__file__).with_name("builtin") / f"{model}.yaml"
    if not Path(model).is_file():
        cause = f"'{model}' is neither a built-in model nor a file"
        raise InputError(cause, suggestion(str(model), (*BUILT_IN, GRIFFIN)))
    return Path(model)


def load_model(model: str | Path | DeclaredModel) -> DeclaredModel:
    """Read and check a declared model: one of `BUILT_IN`, by name, or a model file."""
    return model if isinstance(model, DeclaredModel) else read_model(model_path(model))


def load_griffin() -> GriffinModel:
    """The age-structured model, with its published parameters."""
    return GriffinModel(GRIFFIN, yamlfile.load(model_path(GRIFFIN)).validate(GriffinFile))


def find_model(model: str | Path) -> Model:
    """A model of either kind, by its built-in name or by its file."""
    return load_griffin() if model == GRIFFIN else load_model(model)


def restore_model(record: dict[str, Any], path: Path) -> Model:
    """The inverse of `Model.record`. `path` is the file that held it, for errors to name."""
    if "age_structured" in record:
        return GriffinModel(record["model"], GriffinFile.model_validate(record["age_structured"]))
    declaration = Declaration.model_validate(record["declaration"])
    return DeclaredModel(record["model"], declaration, Document(path, {}))


def format1_dynamics(model: Model) -> Any:
    """The equations that posteriors of format 1 were fitted with. All were of declared models."""
    from malariafit.model.declared.format1 import Format1Dynamics

    return Format1Dynamics(cast(DeclaredModel, model))
