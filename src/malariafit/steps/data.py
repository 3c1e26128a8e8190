"""The ingest job."""

import logging
from contextlib import suppress
from pathlib import Path

import pandas as pd

from malariafit.analyse.tables import discounted_table
from malariafit.config import Plan
from malariafit.errors import InputError
from malariafit.files import json_text, write_csv, write_if_changed, write_json
from malariafit.read.campaign import Campaign, load_campaigns
from malariafit.read.place import Place
from malariafit.read.places import quality
from malariafit.read.places.geography import how_to_explain
from malariafit.read.places.ingest import Ingested, atlas_for, ingest
from malariafit.read.places.notes import SeriesNotes, read_notes
from malariafit.read.settings import DataSettings
from malariafit.steps.launch import data_hashes
from malariafit.steps.paths import (
    ATLAS,
    GEOGRAPHY,
    MANIFEST,
    OBSERVED,
    SURVEYS,
    UNFITTED,
    place_campaigns,
    place_data,
    place_notes,
)

log = logging.getLogger(__name__)


def read_data(plan: Plan) -> None:
    """A place's own files are rewritten only if they change, which is what spares its fits."""
    data = plan.config.data
    ingested = ingest(data, plan.config.locations, Path())
    notes_by_place = read_notes(data.cases.path)
    places = ingested.places
    if plan.config.fit.deaths and all(place.deaths is None for place in places):
        mend = "Add a deaths column or `data: {deaths: FILE}`, or remove `fit: {deaths: true}`."
        raise InputError("deaths are to be fitted, and there are none", mend, data.cases.path)
    atlas = atlas_for(data, ingested, Path())
    for note in (*ingested.notes, *ingested.skipped, *ingested.geography.redrawings):
        # The terminal shows what is marked as a note. The report has those on surveys.
        log.info("%s" if _is_on_surveys(str(note), data, ingested) else "note: %s", note)
    if advice := how_to_explain(ingested.geography.redrawings, data):
        log.info("note: %s", " ".join(map(str.strip, advice)))
    if atlas and atlas.notes:
        log.info("note: The overview has notes on the boundaries, such as names that do not match.")
    for place in places:
        user_notes = notes_by_place.get(place.name, SeriesNotes())
        if not user_notes.applies_to(place):
            user_notes = SeriesNotes()
        notes = {
            "notes": [*user_notes.notes, *ingested.place_notes[place.slug]],
            "quality": quality.check(place),
            "compare_with_thesis": user_notes.compare_with_thesis,
        }
        write_if_changed(place_data(place.slug), json_text(place))
        write_if_changed(place_notes(place.slug), json_text(notes))
        if data.campaigns:
            campaigns = {"campaigns": ingested.campaigns[place.name]}
            write_if_changed(place_campaigns(place.slug), json_text(campaigns))
    if data.campaigns:
        _write_observed(plan, ingested)
    write_if_changed(UNFITTED, json_text({"places": ingested.unfitted}))
    if ingested.surveyed.surveys:
        write_if_changed(SURVEYS, json_text(ingested.surveyed))
    else:
        SURVEYS.unlink(missing_ok=True)
    write_if_changed(GEOGRAPHY, json_text(ingested.geography))
    write_if_changed(ATLAS, json_text({"atlas": atlas}))
    write_csv(
        MANIFEST.with_name("joined.csv"), pd.concat(map(_joined, places or ingested.unfitted))
    )
    write_csv(MANIFEST.with_name("discounted.csv"), discounted_table(places + ingested.unfitted))
    manifest = {
        "places": {place.slug: place.name for place in places},
        "periods": {place.slug: len(place.cases) for place in places},
        "skipped": ingested.skipped,
        "notes": ingested.notes,
        "warnings": ingested.surveyed.warnings,
        "hashes": data_hashes(plan),
    }
    write_json(MANIFEST, manifest)


def _is_on_surveys(note: str, data: DataSettings, ingested: Ingested) -> bool:
    files = tuple(f"{source.path.as_posix()}: " for source in data.surveys)
    return note in ingested.surveyed.notes or note.startswith(files)


def _write_observed(plan: Plan, ingested: Ingested) -> None:
    """What followed each campaign in every place of the run, fitted or not."""
    from malariafit.analyse.campaigns.observed import StoredReviews, observe

    data = plan.config.data
    country = ingested
    if plan.config.locations:
        # The places that are not in the run still serve for comparison, if they can be read.
        with suppress(InputError):
            everywhere = ingest(data, (), Path())
            if ingested.campaigns.keys() <= everywhere.campaigns.keys():
                country = everywhere
    reviews = observe(country.places + country.unfitted, country.campaigns, country.geography)
    files = tuple(f"{path.as_posix()}: " for path in data.paths_of("campaigns"))
    stored = StoredReviews(
        reviews=[review for review in reviews if review.location in ingested.campaigns],
        notes=[note for note in ingested.notes if note.startswith(files)],
    )
    write_if_changed(OBSERVED, json_text(stored))


def campaigns_of(plan: Plan, slug: str) -> tuple[Campaign, ...]:
    """A fitted place's campaigns, in order of time. A job that asks for them is made from
    `jobs.campaign_files`."""
    return load_campaigns(place_campaigns(slug)) if plan.config.data.campaigns else ()


def _joined(place: Place) -> pd.DataFrame:
    place = place.reported
    cases = place.cases
    return pd.DataFrame(
        {
            "location": place.name,
            "start": cases.start.astype(str),
            "end": cases.end.astype(str),
            "cases": cases.value,
            "population": place.people(cases.middle).round(),
            "deaths": place.deaths.value if place.deaths else float("nan"),
            "tests": place.tests.value if place.tests else float("nan"),
            "completeness": place.completeness.value if place.completeness else float("nan"),
            **{name: series.value for name, series in place.other_counts.items()},
        }
    )
