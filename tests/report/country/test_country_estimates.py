"""Which fits reach the overview's map of prevalence, and what is said of the rest."""

import numpy as np
from forecast_places import place
from overviews import overview_of

from malariafit.analyse.history import TRACKED, PlaceRecord
from malariafit.read.places.boundaries import Atlas, Shape
from malariafit.report.assets import Assets
from malariafit.report.country.estimates import estimates_section, failures, prevalences
from malariafit.report.country.maps import UNKNOWN
from malariafit.report.country.overview_maps import first_maps


def record(share, converged=True, overreaches=False):
    estimates = dict.fromkeys(TRACKED, share * np.array([1, 0.5, 2]))
    return PlaceRecord({}, "griffin", converged, estimates, [], int(overreaches), overreaches)


PLACES = {
    "Low": record(0.1),
    "High": record(0.3),
    "Stuck": record(0.4, converged=False),
    "Steep": record(0.45, overreaches=True),
}


def test_only_sound_fits_are_mapped_and_the_caption_gives_their_width():
    atlas = Atlas(1, 1, [Shape(name, name, "M0 0") for name in PLACES], [])
    block = first_maps(atlas, overview_of([place([900], "Y")]), *prevalences(PLACES))
    colours = [area.colour for area in block.items[0]["maps"][-1]["areas"]]
    assert [colour == UNKNOWN for colour in colours] == [False, False, True, True]
    assert "20% (10% to 40%)" in block.text


def test_a_fit_that_overreaches_is_named_on_the_first_screen(tmp_path):
    lead, _ = estimates_section(PLACES, Assets(tmp_path, light=True))
    assert lead[0].kind == "warning" and lead[0].text.startswith("In Steep the fit needs over 300")


def test_places_beyond_the_tenth_are_counted_and_not_named():
    ten, twelve = (failures(list(names), 0)[0].text for names in ("ABCDEFGHIJ", "ABCDEFGHIJKL"))
    assert "H, I and J." in ten and "I, J and 2 more." in twelve
