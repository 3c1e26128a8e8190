"""A project folder: making one, and finding the rules that it includes."""

import shutil
from pathlib import Path

from malariafit.errors import InputError

_INSTALLED = Path(__file__).with_name("template")
# An editable install has no template folder: the checkout is the template.
TEMPLATE = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2]
# A project's Snakefile includes this and nothing else, so an upgrade brings the new rules with it.
WORKFLOW = str(TEMPLATE / "workflow" / "main.smk")
_FILES = (
    "Snakefile",
    "config.yaml",
    "data/README.md",
    "data/cases.csv",
    "data/cases.notes.yaml",
    "data/population.csv",
    "workflow/profiles/slurm/config.yaml",
)


def init(folder: Path) -> None:
    """Fill `folder` with a project that runs on the Greater Accra data. Nothing is overwritten."""
    if taken := [name for name in _FILES if (folder / name).exists()]:
        raise InputError("already exists", "Choose a new or empty folder.", folder / taken[0])
    try:
        for name in _FILES:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            # Contents only: the installed files may be read-only.
            shutil.copyfile(TEMPLATE / name, folder / name)
    except OSError as failure:
        raise InputError(
            f"cannot be written ({failure.strerror})", "Choose another.", folder
        ) from None
