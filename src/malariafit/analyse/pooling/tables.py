"""regions.csv, survey_check.csv, and pooling's columns of places.csv."""

from collections.abc import Sequence

import pandas as pd

from malariafit.analyse.pooling.regional import PREVALENCE_STRATA, AreaFigures, PlaceFigures
from malariafit.analyse.pooling.results import RDT, CheckedSurvey
from malariafit.analyse.tables import COLUMNS

_CHANCES = [f"chance_{name.replace(' ', '_')}" for name in PREVALENCE_STRATA]


def regions_table(areas: Sequence[AreaFigures]) -> pd.DataFrame:
    """A row for each area and quantity."""
    rows = [(area.name, name, *band) for area in areas for name, band in area.bands.items()]
    return pd.DataFrame(rows, columns=COLUMNS["regions"])


def survey_check_table(checks: Sequence[CheckedSurvey]) -> pd.DataFrame:
    """A row for each survey's result, as a share."""
    rows = []
    for check in checks:
        survey = check.survey
        described = (survey.start, survey.end, check.test, survey.age, survey.found)
        rows.append((check.area, *described, *check.predicted))
    return pd.DataFrame(rows, columns=COLUMNS["survey_check"])


def place_columns(places: Sequence[PlaceFigures]) -> pd.DataFrame:
    """By `location`, for the places whose model gives rapid tests."""
    rows = [
        (place.name, *place.band(RDT), place.stratum, *place.stratum_chances.values())
        for place in places
        if RDT in place.quantiles
    ]
    columns = ["location", "rdt", "rdt_lower", "rdt_upper", "prevalence_stratum", *_CHANCES]
    return pd.DataFrame(rows, columns=columns)
