"""The ingest job."""

import logging
from pathlib import Path

import pandas as pd

from malariafit.analyse.tables import discounted_table
from malariafit.config import Plan
from malariafit.errors import InputError
from malariafit.files import json_text, write_csv, write_if_changed, write_json
from malariafit.read.place import Place
from malariafit.read.places import quality
from malariafit.read.places.ingest import atlas_for, ingest
from malariafit.read.places.notes import SeriesNotes, read_notes
from malariafit.steps.launch import data_hashes
from malariafit.steps.paths import ATLAS, MANIFEST, UNFITTED, place_data, place_notes

log = logging.getLogger(__name__)


def read_data(plan: Plan) -> None:
    """A place's own files are rewritten only if they change, which is what spares its fits."""
    data = plan.config.data
    found, written = ingest(data, plan.config.locations, Path()), read_notes(data.cases.path)
    if plan.config.fit.deaths and all(place.deaths is None for place in found.places):
        mend = "Add a deaths column or `data: {deaths: FILE}`, or remove `fit: {deaths: true}`."
        raise InputError("deaths are to be fitted, and there are none", mend, data.cases.path)
    atlas = atlas_for(data, found, Path())
    for note in (*found.notes, *found.skipped):
        log.info("note: %s", note)
    if atlas and atlas.notes:
        log.info("note: Some names in the boundaries were not matched. The overview lists them.")
    for place in found.places:
        own = written.get(place.name, SeriesNotes())
        own = own if own.applies_to(place) else SeriesNotes()
        notes = {
            "notes": [*own.notes, *found.place_notes[place.slug]],
            "quality": quality.check(place),
            "compare_with_thesis": own.compare_with_thesis,
        }
        write_if_changed(place_data(place.slug), json_text(place))
        write_if_changed(place_notes(place.slug), json_text(notes))
    write_if_changed(UNFITTED, json_text({"places": found.unfitted}))
    write_if_changed(ATLAS, json_text({"atlas": atlas}))
    write_csv(MANIFEST.with_name("joined.csv"), pd.concat(map(_joined, found.places)))
    write_csv(MANIFEST.with_name("discounted.csv"), discounted_table(found.places + found.unfitted))
    manifest = {
        "places": {place.slug: place.name for place in found.places},
        "periods": {place.slug: len(place.cases) for place in found.places},
        "skipped": found.skipped,
        "notes": found.notes,
        "hashes": data_hashes(plan),
    }
    write_json(MANIFEST, manifest)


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
        }
    )
