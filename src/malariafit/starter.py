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
from malariafit.read.source import Boundaries, DataSettings, Source
from malariafit.read.tables.series import source_from
from malariafit.report import words

MANY_PLACES, MOST_LINES = 4, 14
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
    data, found, atlas = _read(files, options)
    own: dict[str, bytes] = {}
    entries = {}
    for key, paths in files.items():
        source = getattr(data, key)
        paths = (
            [each.path for each in source.files(Path())] if isinstance(source, Source) else paths
        )
        names = [_kept(path.expanduser(), folder, own) for path in paths]
        entry: Any = names if names[1:] else names[0]
        entries[key] = {"path": entry, **options} if options and key == "cases" else entry
    config = _HEAD + yaml.safe_dump({"data": entries}, sort_keys=False, allow_unicode=True)
    many = len(found.places) >= MANY_PLACES
    init(folder, own | {"config.yaml": (config + (_MANY if many else _FEW)).encode()})
    steps = "`snakemake overview --cores 4` for the overview, and " * many
    return [
        *_understood(found, atlas),
        f"Made a project in {folder}, with {'seirs_sei and griffin' if many else 'every model'} "
        f"for each place. Go there and run {steps}`snakemake --cores 4` for the whole report.",
    ]


def _read(
    files: Mapping[str, Sequence[Path]], options: Mapping[str, Any]
) -> tuple[DataSettings, Ingested, Atlas | None]:
    given: dict[str, Any] = {
        key: Boundaries(path=paths[0])
        if key == "boundaries"
        else source_from(paths, dict(options) if key == "cases" else {})
        for key, paths in files.items()
    }
    data = DataSettings(**given)
    found = ingest(data, None, Path(), default_population=None)
    return data, found, atlas_for(data, found, Path())


def _kept(path: Path, folder: Path, own: dict[str, bytes]) -> str:
    """A file's name in the project. One from outside it is added to `own`, to be copied."""
    if path.resolve().is_relative_to(folder.resolve()):
        return path.resolve().relative_to(folder.resolve()).as_posix()
    content, name, copy = path.read_bytes(), f"data/{path.name}", 1
    while own.setdefault(name, content) != content:
        name = f"data/{(copy := copy + 1)}-{path.name}"
    return name


def _understood(found: Ingested, atlas: Atlas | None) -> list[str]:
    places = (*found.places, *found.unfitted)
    first = min((place.cases for place in places), key=lambda cases: cases.start[0])
    last = max((place.cases for place in places), key=lambda cases: cases.end[-1])
    cases = sum(np.nansum(place.reported.cases.value) for place in places)
    lines = [
        f"Read {cases:,.0f} cases by {words.cadence(last)}, from {words.period(first, 0)} to "
        f"{words.period(last, -1)}, in {words.counted(len(places), 'place')}: "
        f"{listed((place.name for place in places), 3)}."
    ]
    people = sum(place.people(place.cases.middle[-1:])[0] for place in found.places)
    lines.append(f"{len(found.places)} can be fitted, with {words.rounded(people, 3)} people.")
    if bands := found.places[0].cases_by_age:
        lines.append(f"Cases are split by age: {listed(bands)}.")
    if doubted := Counter(d.reason for p in places for d in p.discounts if d.series == "cases"):
        reasons = words.listing([f"{count} {reason}" for reason, count in doubted.items()])
        lines.append(
            f"Counts that look wrong will be left out, and listed in the report: {reasons}."
        )
    if atlas:
        lines.append(f"{len({shape.place for shape in atlas.shapes} - {''})} have an outline.")
    notes = [*(atlas.notes if atlas else []), *found.notes, *map(str, found.skipped)]
    more = len(notes) - MOST_LINES
    return [
        *lines,
        *(f"note: {note}" for note in notes[:MOST_LINES]),
        *[f"And {more} more notes."] * (more > 0),
    ]
