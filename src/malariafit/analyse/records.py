"""Intervals, and the field types that let a result come back from its JSON file."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import PlainValidator, TypeAdapter

from malariafit.arrays import Array
from malariafit.files import read_json

Numbers = Annotated[Array, PlainValidator(lambda values: np.array(values, dtype=float))]
Record = TypeVar("Record")


def band(draws: Array) -> Array:
    """The median and the 95% equal-tailed interval over the last axis, on a new first axis."""
    return np.quantile(draws, [0.5, 0.025, 0.975], axis=-1)


# Making a reader takes longer than reading most files.
reader_of: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def load_record(kind: type[Record], path: Path) -> Record:
    """The dataclass `kind`, from the JSON file that `write_json` made of it."""
    return reader_of(kind).validate_python(read_json(path))


def result_or_reason(kind: type[Record], path: Path) -> Record | str:
    """What a job made of a fit, or the reason why it could make nothing."""
    content = read_json(path)
    return content.get("not_fitted") or reader_of(kind).validate_python(content)
