"""A project for a user's own files: what was understood of them, and a config that suits them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from malariafit.project import init
from malariafit.read.cells.words import listed
from malariafit.read.places.boundaries import Atlas
from malariafit.read.places.ingest import Ingested, atlas_for, ingest
from malariafit.read.settings import Boundaries, DataSettings
from malariafit.read.source import Source
from malariafit.read.tables.series import source_from
from malariafit.report import words

MANY_PLACES = 4
MOST_NOTES = 14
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
mcmc: {walkers: 24, store_checks: false}
sensitivity: {samples: 1024}
forecast: {backtest_origins: 8}
planning: {draws: 128, coverage_map: []}
report: {light: true}
"""


def start(
    folder: Path, files: Mapping[str, Sequence[Path]], options: Mapping[str, Any]
) -> list[str]:
    """Make the project, and return what to tell the user. `files` are by their key under `data`,
    and `options` say how to read the cases. Nothing is written unless all of them can be read."""
    data = _data_settings(files, options)
    ingested = ingest(data, locations=None, root=Path(), default_population=None)
    atlas = atlas_for(data, ingested, root=Path())
    copies: dict[str, bytes] = {}
    entries: dict[str, Any] = {}
    for key, paths in files.items():
        source = getattr(data, key)
        if isinstance(source, Source):
            paths = [file.path for file in source.files(Path())]
        names = [_name_in_project(path.expanduser(), folder, copies) for path in paths]
        entries[key] = names if len(names) > 1 else names[0]
    if options:
        entries["cases"] = {"path": entries["cases"], **options}
    config = _HEAD + yaml.safe_dump({"data": entries}, sort_keys=False, allow_unicode=True)
    commands = "`snakemake --cores 4` for the whole report"
    if len(ingested.places) >= MANY_PLACES:
        config += _MANY
        models = "seirs_sei and griffin"
        commands = f"`snakemake overview --cores 4` for the overview, and {commands}"
    else:
        config += _FEW
        models = "every model"
    init(folder, copies | {"config.yaml": config.encode()})
    return [
        *_understood(ingested, atlas),
        f"Made a project in {folder}, with {models} for each place. Go there and run {commands}.",
    ]


def _data_settings(files: Mapping[str, Sequence[Path]], options: Mapping[str, Any]) -> DataSettings:
    sources: dict[str, Any] = {}
    for key, paths in files.items():
        if key == "boundaries":
            sources[key] = Boundaries(path=paths[0])
        else:
            sources[key] = source_from(paths, dict(options) if key == "cases" else {})
    return DataSettings(**sources)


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


def _understood(ingested: Ingested, atlas: Atlas | None) -> list[str]:
    places = (*ingested.places, *ingested.unfitted)
    first = min((place.cases for place in places), key=lambda cases: cases.start[0])
    last = max((place.cases for place in places), key=lambda cases: cases.end[-1])
    cases = sum(np.nansum(place.reported.cases.value) for place in places)
    lines = [
        f"Read {cases:,.0f} cases by {words.cadence(last)}, from {words.period(first, 0)} to "
        f"{words.period(last, -1)}, in {words.counted(len(places), 'place')}: "
        f"{listed((place.name for place in places), 3)}."
    ]
    people = sum(place.people(place.cases.middle[-1:])[0] for place in ingested.places)
    lines.append(f"{len(ingested.places)} can be fitted, with {words.rounded(people, 3)} people.")
    if bands := ingested.places[0].cases_by_age:
        lines.append(f"Cases are split by age: {listed(bands)}.")
    discounts = [discount for place in places for discount in place.discounts]
    doubted = Counter(discount.reason for discount in discounts if discount.series == "cases")
    if doubted:
        reasons = words.listing([f"{count} {reason}" for reason, count in doubted.items()])
        lines.append(
            f"Counts that look wrong will be left out, and listed in the report: {reasons}."
        )
    if atlas:
        outlined = {shape.place for shape in atlas.shapes if shape.place}
        lines.append(f"{len(outlined)} have an outline.")
    notes = [*(atlas.notes if atlas else []), *map(str, ingested.skipped), *ingested.notes]
    lines += [f"note: {note}" for note in notes[:MOST_NOTES]]
    if len(notes) > MOST_NOTES:
        lines.append(f"And {words.counted(len(notes) - MOST_NOTES, 'more note')}.")
    return lines
