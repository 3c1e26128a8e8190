"""The input files joined into one `Place` for each location that can be fitted."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from malariafit.errors import InputError, suggestion
from malariafit.read.campaign import Campaign
from malariafit.read.cells.words import listed
from malariafit.read.place import Place, Series
from malariafit.read.places.assembly import assemble, counts_alone, with_tests
from malariafit.read.places.boundaries import Atlas
from malariafit.read.places.campaign_falls import believing_falls, campaign_before
from malariafit.read.places.choices import Choices
from malariafit.read.places.combining import Whole, combined, wholes
from malariafit.read.places.geography import Geography
from malariafit.read.places.inputs import Inputs, read_inputs
from malariafit.read.places.matching import Identity
from malariafit.read.places.plausibility import check_people, doubts_among, doubts_of
from malariafit.read.places.redrawing import Newcomer, Redrawing, find_newcomers, find_redrawings
from malariafit.read.places.regions import Regions
from malariafit.read.places.register import gazetteer_of
from malariafit.read.places.screening import discounting_last, screen, short_in_common
from malariafit.read.places.slugs import slugs
from malariafit.read.places.surveyed_areas import SurveyedAreas, note_on, surveyed_areas
from malariafit.read.places.timeline import Unusable
from malariafit.read.settings import DEFAULT_POPULATION, DataSettings
from malariafit.read.tables.names import Gazetteer

NAMED_NEWCOMERS = 3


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
    cases of those that are `skipped`, with a population of NaN if they have none. `identities` has
    every place and part that the files are searched for, and `whole_of` the place of each part."""

    places: tuple[Place, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...]
    place_notes: dict[str, tuple[str, ...]]
    unfitted: tuple[Place, ...] = ()
    geography: Geography = field(default_factory=Geography)
    identities: dict[str, Identity] = field(default_factory=dict)
    whole_of: dict[str, str] = field(default_factory=dict)
    campaigns: dict[str, tuple[Campaign, ...]] = field(default_factory=dict)  # by a place's name
    surveyed: SurveyedAreas = SurveyedAreas()


def ingest(
    data: DataSettings,
    locations: Sequence[str] | None,
    root: Path,
    default_population: Path | None = DEFAULT_POPULATION,
) -> Ingested:
    """Read the files of `data`, relative to `root`, for `locations` or else for every place."""
    inputs = read_inputs(data, root, default_population, locations or ())
    combinations = wholes(data.combine, inputs)
    for whole in combinations:
        inputs = combined(inputs, whole)
    gazetteer = _gazetteer(inputs, combinations)
    names = _wanted(inputs, gazetteer, locations)
    slug_of = slugs([*inputs.cases.table.places, *inputs.cases.places])
    choices = Choices(data, gazetteer)
    redrawings, newcomers = _redrawings(inputs, data, gazetteer, names)
    places, skipped, unfitted = [], [], []
    place_notes = {}
    for name in names:
        slug = slug_of.get(name, "")
        notes = [str(redrawing) for redrawing in redrawings if name in redrawing.places]
        notes += [str(newcomer) for newcomer in newcomers if newcomer.name == name]
        notes += inputs.place_notes.get(name, [])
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
                if data.campaigns:
                    place = with_tests(place, inputs)
                unfitted.append(screen(choices.applied(place, notes)))
    # What followed a campaign can be told from the counts alone.
    if not places and not (data.campaigns and unfitted):
        raise InputError("no place can be fitted", _why_none(skipped, inputs), data.cases.path)
    screened = _screened_together(places + unfitted, inputs, place_notes)
    surveyed = surveyed_areas(inputs, places, data)
    for place in places:
        place_notes[place.slug] += tuple(note_on(place.name, surveyed, inputs))
    return Ingested(
        places=screened[: len(places)],
        skipped=tuple(skipped),
        notes=(
            *surveyed.warnings,
            *_on_newcomers(newcomers),
            *doubts_among(places),
            *inputs.notes,
            *surveyed.notes,
        ),
        place_notes=place_notes,
        unfitted=screened[len(places) :],
        geography=Geography(
            regions=Regions.of({name: inputs.region_of.get(name, "") for name in names}),
            care_seeking={
                name: care for name, care in inputs.care_seeking.items() if name in names
            },
            redrawings=redrawings,
            newcomers=newcomers,
        ),
        identities=inputs.identities,
        surveyed=surveyed,
        whole_of={part: whole.name for whole in combinations for part in whole.parts},
        campaigns={name: inputs.campaigns.get(name, ()) for name in names},
    )


def atlas_for(data: DataSettings, ingested: Ingested, root: Path) -> Atlas | None:
    """The outlines of the places, fitted or not, if `data` has any."""
    if not data.boundaries:
        return None
    # Only a project with boundaries loads the libraries that read them.
    from malariafit.read.outlines.atlas import read_boundaries

    names = [place.name for place in ingested.places] + [place.name for place in ingested.skipped]
    drawn_as = {name: name for name in names}
    drawn_as |= {part: whole for part, whole in ingested.whole_of.items() if whole in names}
    return read_boundaries(data.boundaries, ingested.identities, drawn_as, root)


def _screened_together(
    places: Sequence[Place], inputs: Inputs, place_notes: dict[str, tuple[str, ...]]
) -> tuple[Place, ...]:
    """By what the other places and the campaigns show. This adds to `place_notes`."""
    campaigns = {place.name: inputs.campaigns.get(place.name, ()) for place in places}
    excused = [
        each.name for each in places if campaign_before(each.cases, -1, campaigns[each.name])
    ]
    short = short_in_common(places, excused)
    screened = []
    for n, place in enumerate(discounting_last(places, short)):
        notes: list[str] = []
        screened.append(believing_falls(place, campaigns[place.name], notes, n in short))
        if place.slug in place_notes:
            place_notes[place.slug] += tuple(notes)
    return tuple(screened)


def _gazetteer(inputs: Inputs, combinations: Sequence[Whole]) -> Gazetteer:
    """Finds a place by any of its names, or by that of one of its parts."""
    places = {name: inputs.identities[name] for name in inputs.cases.places}
    for whole in combinations:
        names = [name for part in whole.parts for name in inputs.identities[part].names]
        places[whole.name] = replace(places[whole.name], aliases=tuple(names))
    return gazetteer_of(places)


def _wanted(inputs: Inputs, gazetteer: Gazetteer, locations: Sequence[str] | None) -> list[str]:
    """The places to fit. One that has only a population is among them, to be listed as unfitted."""
    if not locations:
        return list(inputs.cases.places)
    populated = Gazetteer(inputs.population.table.places, same_place={})
    names = []
    for name in locations:
        matches = gazetteer.find(name)
        if not matches and not populated.find(name):
            cause = f"'{name}' in `locations` is not in this file"
            raise InputError(cause, suggestion(name, gazetteer.names), inputs.cases.source.path)
        names.append(matches[0] if matches else name)
    return list(dict.fromkeys(names))


def _cases_in_full(inputs: Inputs, data: DataSettings) -> dict[str, Series]:
    """Of every place in the file, in the run or not, as reported and at full completeness."""
    in_full = {}
    for name in inputs.cases.places:
        with suppress(Unusable):
            place = counts_alone(name, "", inputs, data)
            in_full[name] = place.cases_in_full
    return in_full


def _redrawings(
    inputs: Inputs, data: DataSettings, gazetteer: Gazetteer, wanted: Sequence[str]
) -> tuple[tuple[Redrawing, ...], tuple[Newcomer, ...]]:
    """Those that involve a place of the run, and its new places that none explains."""
    separate = set()
    for name in data.separate:
        if not gazetteer.find(name):
            cause = f"'{name}' in `data.separate` is not in this file"
            raise InputError(cause, gazetteer.nearest(name), data.cases.path)
        separate.update(gazetteer.find(name))
    cases = _cases_in_full(inputs, data)
    redrawings = tuple(
        redrawing
        for redrawing in find_redrawings(cases, inputs.region_of)
        if separate.isdisjoint(redrawing.places) and not set(wanted).isdisjoint(redrawing.places)
    )
    explained = separate.union(*(redrawing.places for redrawing in redrawings))
    return redrawings, tuple(find_newcomers(cases, inputs.region_of, set(wanted) - explained))


def _on_newcomers(newcomers: Sequence[Newcomer]) -> list[str]:
    if not newcomers:
        return []
    sentences = [str(newcomer) for newcomer in newcomers[:NAMED_NEWCOMERS]]
    if others := [newcomer.name for newcomer in newcomers[NAMED_NEWCOMERS:]]:
        sentences.append(f"Others that begin late: {listed(others)}.")
    sentences.append(
        "Join a new place to the one that it came from under `data.combine`, lest that one's cases "
        "seem to fall, or else list it under `data.separate`."
    )
    return [" ".join(sentences)]


def _why_none(skipped: Sequence[Skipped], inputs: Inputs) -> str:
    populated = Gazetteer(inputs.population.table.places, same_place={})
    areas = [area for area in inputs.region_of.values() if populated.find(area)]
    if areas and not inputs.population.places:
        return (
            f"The population is of larger areas than these places, such as {listed(areas, 3)}. To "
            "add the cases up by those, name their column with `location` (--location)."
        )
    return " ".join(f"'{place.name}': {place.reason}" for place in skipped[:5])


def _check_usable(place: Place) -> None:
    """Raise Unusable if the counts that the screening left cannot be fitted."""
    if not np.nansum(place.cases.value):
        raise Unusable(
            "Its only cases are in counts that are left out. `data.keep` can restore them"
        )
    check_people(place)
