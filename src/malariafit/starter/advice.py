"""Advice that names a key of the config, put so that it can be followed when there is none yet."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from malariafit.errors import InputError
from malariafit.read.settings import Boundaries
from malariafit.read.source import SurveySource
from malariafit.starter.flags import FILES, flag

# Such as `sheet` (--sheet), `blank: zero`, or `scale: 1000` for the population.
_SETTING = re.compile(
    r"`(?:data\.)?(?P<key>[a-z_]+)(?:: (?P<value>[^`]+))?`"
    r"(?: \(--[a-z-]+(?: (?P<example>[^()]+))?\))?(?: for the (?P<file>[a-z]+))?"
)
_FILE_KEYS = {*SurveySource.model_fields, *Boundaries.model_fields} - {"path"}
_FLAGS = {
    "same_place": '--same-place "PLACE=OTHER"',
    "combine": '--combine "PLACE=PART"',
    "extrapolate_years": "--extrapolate-years YEARS",
} | {key: f"{flag(key)} FILE" for key in FILES}


def followable(
    error: InputError, paths: Mapping[str, Sequence[Path]], entries: Mapping[str, Any]
) -> InputError:
    """With the flag of `init` after each key that it names. `paths`, and the `entries` that were
    given, are by their key in `data`."""
    at_fault = [key for key in paths if error.file in paths[key]]

    def with_flag(setting: re.Match[str]) -> str:
        key = setting["key"]
        named = setting[0].split(" (--")[0]
        if key in _FLAGS:
            return f"{named} ({_FLAGS[key]})"
        files = [setting["file"]] if setting["file"] in FILES else at_fault
        if key not in _FILE_KEYS or not files:
            return setting[0]
        # Where one file serves twice, the fault is not in the use that has this setting already.
        files = [file for file in files if key not in entries.get(file, ())] or files
        value = setting["value"] or setting["example"] or "..."
        flags = [
            f"{flag(key)} {value}"
            if file == "cases" and not setting["file"]
            else f"--set {file}.{key}={value}"
            for file in files
        ]
        return f"{named} ({' or '.join(flags)})"

    return InputError(error.cause, _SETTING.sub(with_flag, error.mend), error.file, error.line)
