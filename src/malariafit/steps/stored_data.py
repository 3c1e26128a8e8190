"""What the ingest job wrote, as the jobs for a whole country read it back."""

from collections.abc import Iterable

from pydantic import TypeAdapter

from malariafit.files import read_json
from malariafit.read.place import Place
from malariafit.read.places.boundaries import Atlas
from malariafit.steps.paths import ATLAS, UNFITTED, place_data


def every_place(fitted_slugs: Iterable[str]) -> list[Place]:
    """The places that are fitted, and then those that are not."""
    fitted = [Place.load(place_data(slug)) for slug in fitted_slugs]
    unfitted = [Place.from_json(stored) for stored in read_json(UNFITTED)["places"]]
    return fitted + unfitted


def stored_atlas() -> Atlas | None:
    """None if the run has no boundaries to draw."""
    return TypeAdapter[Atlas | None](Atlas | None).validate_python(read_json(ATLAS)["atlas"])
