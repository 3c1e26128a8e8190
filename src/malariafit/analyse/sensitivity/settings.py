"""What can be chosen about the sensitivity analysis."""

from pydantic import Field, field_validator

from malariafit.yamlfile import Strict


class SensitivitySettings(Strict):
    samples: int = Field(2048, ge=64, le=65536)
    spread: float = Field(0.25, gt=0, lt=1)

    @field_validator("samples")
    @classmethod
    def _power_of_two(cls, samples: int) -> int:
        if samples & (samples - 1):
            raise ValueError(
                f"Sobol's sequence needs a power of two, such as {2 ** samples.bit_length()}"
            )
        return samples
