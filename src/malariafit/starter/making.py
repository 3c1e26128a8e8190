"""A project for a user's own files: copies of them, and a config that suits them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from malariafit.errors import InputError
from malariafit.project import init
from malariafit.read.places.geography import how_to_explain
from malariafit.read.places.ingest import atlas_for, ingest
from malariafit.read.settings import COUNT_KEYS, DataSettings
from malariafit.starter.advice import followable
from malariafit.starter.flags import FILES, SINGLE_FILES
from malariafit.starter.timing import how_long
from malariafit.starter.understood import understood
from malariafit.yamlfile import Document

MANY_PLACES = 4
# The series that get a new export each month, in which earlier counts may be revised.
UPDATED = ("cases", *COUNT_KEYS, "completeness")
_HEAD = """\
# Every key is in the manual: docs/configuration.md in malariafit's repository.
format: 1
seed: 1

"""
_FEW = """
# With so few places, each gets every model. For a quicker run:
# models: [seirs_sei, griffin]
"""
_MANY = """
# These suit many places. Remove them, and name a few `locations`, to study those in full.
models: [seirs_sei, griffin] # the first forecasts; the second gives prevalence and advice
trends: [transmission]
fit: {starts: 4}
mcmc: {walkers: 16, draws_per_ess: 2, store_checks: false}
sensitivity: {samples: 1024}
forecast: {backtest_origins: 8}
planning: {draws: 128, coverage_map: []}
report: {light: true}
"""


def start(folder: Path, entries: Mapping[str, Any]) -> list[str]:
    """Make the project, and return what to tell the user. `entries` are those of `data`, with a
    list of paths for each kind of file. Nothing is written unless all of them can be read."""
    entries = {key: _as_in_config(key, entry) for key, entry in entries.items()}
    data = Document(Path("the command line"), entries).validate(DataSettings)
    paths = {key: data.paths_of(key) for key in FILES if key in entries}
    try:
        ingested = ingest(data, locations=None, root=Path(), default_population=None)
        atlas = atlas_for(data, ingested, root=Path())
    except InputError as error:
        raise followable(error, paths, entries) from None
    copies: dict[str, bytes] = {}
    for key in paths:
        names = [_name_in_project(path.expanduser(), folder, copies) for path in paths[key]]
        entries[key] = _with_paths(key, entries[key], names)
    config = _HEAD + yaml.safe_dump({"data": entries}, sort_keys=False, allow_unicode=True)
    commands = "`snakemake --cores 4` for the whole report"
    if len(ingested.places) >= MANY_PLACES:
        config += _MANY
        models = "seirs_sei and griffin"
        commands = f"`snakemake overview --cores 4` for the overview, and {commands}"
    else:
        config += _FEW
        models = "every model"
    if not ingested.places:
        models = "counts alone"
        commands = "`snakemake overview --cores 4`"
    init(folder, copies | {"config.yaml": config.encode()})
    return [
        *understood(ingested, atlas),
        *(f"warning: {redrawing}" for redrawing in ingested.geography.redrawings),
        *how_to_explain(ingested.geography.redrawings, data),
        f"Made a project in {folder}, with {models} for each place. Go there and run {commands}.",
        *([how_long(folder, ingested.places)] if len(ingested.places) >= MANY_PLACES else []),
    ]


def _as_in_config(key: str, entry: Any) -> Any:
    """A newer export wins over an older, unless the files are parts to add."""
    if key in SINGLE_FILES:
        return entry | {"path": entry["path"][0]}
    if key in UPDATED and entry.get("repeats") != "add":
        return entry | {"revised": entry.get("revised", "newest")}
    return entry


def _with_paths(key: str, entry: dict[str, Any], names: list[str]) -> Any:
    """A series keeps its list, for next month's export to be added to."""
    # A shapefile's other parts follow its .shp, and are found beside it.
    is_list = key in UPDATED or (key not in SINGLE_FILES and len(names) > 1)
    path = names if is_list else names[0]
    return entry | {"path": path} if len(entry) > 1 else path


def _name_in_project(path: Path, folder: Path, copies: dict[str, bytes]) -> str:
    """A file from outside the project is added to `copies`, under a name that no other has."""
    if path.resolve().is_relative_to(folder.resolve()):
        return path.resolve().relative_to(folder.resolve()).as_posix()
    content = path.read_bytes()
    name = f"data/{path.name}"
    number = 1
    while name in copies and copies[name] != content:
        number += 1
        name = f"data/{number}-{path.name}"
    copies[name] = content
    return name
