"""The input files joined into one `Place` for each location that can be fitted."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from malariafit.errors import InputError, suggestion
from malariafit.read.cells.words import key
from malariafit.read.place import Place
from malariafit.read.places.assembly import assemble, counts_alone
from malariafit.read.places.boundaries import Atlas, read_boundaries
from malariafit.read.places.choices import Choices
from malariafit.read.places.inputs import Inputs, read_inputs
from malariafit.read.places.plausibility import check_people, doubts_among, doubts_of
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.places.slugs import slugs
from malariafit.read.places.timeline import Unusable
from malariafit.read.settings import DEFAULT_POPULATION, DataSettings


@dataclass(frozen=True)
class Skipped:
    """A place that cannot be fitted. `reason` is a sentence."""

    name: str
    reason: str

    def __str__(self) -> str:
        return f"{self.name} is not fitted. {self.reason}"


@dataclass(frozen=True)
class Ingested:
    """`notes` are the assumptions made in reading; `place_notes` are by slug. `unfitted` has the
    cases of those that are `skipped`, with a population of NaN if they have none."""

    places: tuple[Place, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...]
    place_notes: dict[str, tuple[str, ...]]
    unfitted: tuple[Place, ...] = ()


def ingest(
    data: DataSettings,
    locations: Sequence[str] | None,
    root: Path,
    default_population: Path | None = DEFAULT_POPULATION,
) -> Ingested:
    """Read the files of `data`, relative to `root`, for `locations` or else for every place."""
    inputs = read_inputs(data, root, default_population)
    slug_of = slugs(inputs.cases.table.places)
    choices = Choices(data, inputs.cases.gazetteer)
    places, skipped, unfitted = [], [], []
    place_notes = {}
    for name in _wanted(inputs, data, locations):
        slug = slug_of.get(name, "")
        notes: list[str] = []
        try:
            place = assemble(name, slug, inputs, data, notes)
            place = screen(choices.applied(place, notes))
            _check_usable(place)
            places.append(place)
            place_notes[slug] = (*notes, *doubts_of(place))
        except Unusable as reason:
            skipped.append(Skipped(name, f"{reason}."))
            with suppress(Unusable, InputError):
                place = counts_alone(name, slug, inputs, data)
                unfitted.append(screen(choices.applied(place, notes)))
    if not places:
        reasons = " ".join(f"'{place.name}': {place.reason}" for place in skipped[:5])
        raise InputError("no place can be fitted", reasons, data.cases.path)
    screened = tuple(screen_together(places + unfitted))
    return Ingested(
        places=screened[: len(places)],
        skipped=tuple(skipped),
        notes=(*doubts_among(places), *inputs.notes),
        place_notes=place_notes,
        unfitted=screened[len(places) :],
    )


def atlas_for(data: DataSettings, ingested: Ingested, root: Path) -> Atlas | None:
    """The outlines of the places, fitted or not, if `data` has any."""
    if not data.boundaries:
        return None
    names = [place.name for place in ingested.places] + [place.name for place in ingested.skipped]
    return read_boundaries(data.boundaries, names, data.same_place, root)


def _wanted(inputs: Inputs, data: DataSettings, locations: Sequence[str] | None) -> list[str]:
    """The places to fit, each under one of its names in the cases file."""
    cases = inputs.cases
    preferred = set(map(key, data.same_place))
    names = []
    for name in locations or cases.table.places:
        matches = cases.gazetteer.find(name)
        if not matches and not inputs.population.gazetteer.find(name):
            mend = suggestion(name, cases.table.places)
            raise InputError(f"'{name}' in `locations` is not in this file", mend, data.cases.path)
        names.append(
            min(matches, key=lambda match: (key(match) not in preferred, match), default=name)
        )
    return list(dict.fromkeys(names))


def _check_usable(place: Place) -> None:
    """Raise Unusable if the counts that the screening left cannot be fitted."""
    if not np.nansum(place.cases.value):
        raise Unusable("Its only cases are in discounted counts, which `data.keep` can restore")
    check_people(place)
