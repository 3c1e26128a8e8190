"""What a user of CHAP can choose. CHAP neither checks these nor fills in their defaults."""

from pathlib import Path

from pydantic import Field

from malariafit import yamlfile
from malariafit.yamlfile import Strict

NO_MODEL = "none"


class ChapOptions(Strict):
    model: str = Field(
        "seirs_sei",
        description=f"A built-in model for the ensemble, or {NO_MODEL} for counts alone",
    )
    samples: int = Field(500, ge=1, le=4000, description="Samples for each place and period")
    seed: int = Field(1, ge=0, description="The seed of the random numbers")


class _ChapConfig(Strict, extra="ignore"):
    user_option_values: ChapOptions = ChapOptions()


def read_options(path: Path) -> ChapOptions:
    """From the file that CHAP passes as `model_config`."""
    return yamlfile.load(path).validate(_ChapConfig).user_option_values
