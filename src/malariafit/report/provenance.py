"""What went into a run, so that it can be repeated."""

import platform
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version

import pandas as pd
import yaml

from malariafit.analyse.history import RunRecord
from malariafit.analyse.tables import RUN_TABLES
from malariafit.config import Plan
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, bullets, code, heading, links, paragraph

PACKAGES = [
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "sympy",
    "emcee",
    "arviz",
    "matplotlib",
    "snakemake",
]
FILES = [
    ("All tables in one workbook", "tables.xlsx"),
    *((f"{name}.csv", f"{name}.csv") for name in RUN_TABLES),
    ("places.csv", "places.csv"),
    ("The published figures, computed again", "reproduction/report.html"),
]


def provenance(
    plan: Plan, run: RunRecord, hashes: Mapping[str, str], notes: Sequence[str], assets: Assets
) -> Section:
    """The versions, input files and config. `hashes` are by path."""
    inputs = list(hashes.items())
    inputs += [(f"model {name}", model.digest) for name, model in plan.models.items()]
    versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    blocks = [
        paragraph(
            f"These inputs were first run on {run.time}, with seed {plan.config.seed}, by "
            f"malariafit {run.version} on Python {platform.python_version()}, with {versions}."
        ),
        assets.table(
            "inputs", pd.DataFrame(inputs, columns=["Input", "SHA-256"]), "What was read."
        ),
    ]
    if notes:
        blocks += [heading("How the files were read"), bullets(list(notes))]
    blocks += [
        heading("Config"),
        paragraph("Keys that are not shown have their defaults."),
        code(_config_text(plan)),
        heading("Files"),
        links(FILES),
    ]
    return Section("Provenance", blocks, key="provenance")


def _config_text(plan: Plan) -> str:
    text = yaml.dump(plan.as_written, sort_keys=False, allow_unicode=True, default_flow_style=None)
    # Numbers and flags were read as text, which YAML would show in quotes.
    return re.sub(r"'([0-9.]+|true|false)'", r"\1", text)
