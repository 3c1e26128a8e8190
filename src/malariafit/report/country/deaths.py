"""The overview's account of severe cases, deaths and DALYs."""

from collections.abc import Sequence

import pandas as pd

from malariafit.analyse.burden.national import DeathScale, is_used
from malariafit.analyse.pooling.regional import AreaFigures
from malariafit.read.places.surveyed_areas import WHOLE_COUNTRY
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Section, paragraph
from malariafit.report.place.burden import COLUMNS, TITLE, whose_scale


def _has_deaths(areas: Sequence[AreaFigures]) -> bool:
    return bool(areas) and "deaths" in areas[-1].bands


def deaths_answers(areas: Sequence[AreaFigures], scale: DeathScale | None) -> list[Answer]:
    """For the first screen. The last of `areas` is the country."""
    if not _has_deaths(areas):
        return []
    country = areas[-1]
    median, lower, upper = map(words.rounded, country.bands["deaths"])
    if is_used(scale):
        basis = "A national estimate sets their level, and the model shares them out."
    else:
        basis = "These are the model's own, and can be out several-fold."
    places = words.counted(country.places, "place")
    answer = Answer(
        "How many die of it?",
        figure=median,
        interval=f"{lower} to {upper}",
        unit=f"deaths in the last year, in the {places} with a sound fit",
        sentence=basis,
        section="burden",
    )
    return [answer]


def deaths_section(
    areas: Sequence[AreaFigures], scale: DeathScale | None, assets: Assets
) -> Section:
    """Empty before the full run, and for a model with no severe malaria."""
    if not _has_deaths(areas):
        return Section(TITLE, [], key="burden")
    table = pd.DataFrame(
        {
            "Region": "All" if area.name == WHOLE_COUNTRY else area.name,
            "Places": area.places,
            **{title: words.interval(area.bands[kind]) for title, kind in COLUMNS.items()},
        }
        for area in areas
    )
    caption = (
        "The last year, with 95% intervals, over the places with a sound fit. Each place's page "
        "gives them by age."
    )
    severe, deaths, dalys = (words.interval(areas[-1].bands[kind]) for kind in COLUMNS.values())
    text = (
        f"In the last year there were about {deaths} deaths and {severe} severe cases. That is "
        f"{dalys} years of healthy life lost (DALYs). {whose_scale(scale)}"
    )
    blocks = [paragraph(text), assets.table("region_deaths", table, caption)]
    return Section(TITLE, blocks, key="burden")
