"""The folder that CHAP is given. It holds no code: its commands call this installation."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import yaml

from malariafit import __version__
from malariafit.chap.settings import ChapOptions
from malariafit.project import write_new

# The files that CHAP passes to each command, in order.
ENTRY_POINTS = {
    "train": ("train_data", "model", "model_config"),
    "predict": ("historic_data", "future_data", "out_file", "model_config"),
}
_README = """\
# malariafit for CHAP

This forecasts reported malaria cases from their own past, and from population if there is any. It
uses no climate data. See docs/chap.md in malariafit's repository.

`MLproject` names the Python that malariafit is installed in. On another machine, or if that moves,
make the folder again with `malariafit chap DIR`.
"""


def _command(name: str) -> str:
    quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
    python = quoted([sys.executable])
    # CHAP fills in the files with `str.format`.
    python = python.replace("{", "{{").replace("}", "}}")
    files = " ".join("{" + file + "}" for file in ENTRY_POINTS[name])
    return f"{python} -m malariafit.chap {name} {files}"


def write_folder(folder: Path) -> None:
    """Nothing is overwritten."""
    options = ChapOptions.model_json_schema()["properties"]
    project = {
        "name": "malariafit",
        "version": __version__,
        "target": "disease_cases",
        "supported_period_type": "any",
        "required_covariates": ["population"],
        "allow_free_additional_continuous_covariates": False,
        "meta_data": {
            "display_name": "malariafit",
            "description": "An ensemble of a transmission model and a structural time series.",
            "author": "The malariafit developers",
        },
        "user_options": {
            name: {key: entry[key] for key in ("title", "type", "description", "default")}
            for name, entry in options.items()
        },
        "entry_points": {
            name: {"parameters": dict.fromkeys(files, "str"), "command": _command(name)}
            for name, files in ENTRY_POINTS.items()
        },
    }
    text = yaml.safe_dump(project, sort_keys=False, width=1000)
    write_new(folder, {"MLproject": text.encode(), "README.md": _README.encode()})
