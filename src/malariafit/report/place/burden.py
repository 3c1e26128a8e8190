"""A place's severe cases, deaths and DALYs, and what their scale rests on."""

import numpy as np
import pandas as pd

from malariafit.analyse.burden.national import DeathScale, is_used
from malariafit.analyse.burden.place import Burden
from malariafit.analyse.burden.prognosis import FATALITY, PREVENTED
from malariafit.analyse.summaries import last_year_cases
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, paragraph, warning

TITLE = "Severe cases, deaths and DALYs"
_AGES = {"Under 5": "_under_5", "5 to 14": "_5_15", "15 and over": "_15_plus", "All ages": ""}
COLUMNS = {"Severe cases": "severe", "Deaths": "deaths", "DALYs": "dalys"}
# Beyond these multiples of the model's own deaths, an estimate is more likely of other people.
LIKELY_FACTORS = (0.02, 3.0)


def answers(place: Place, burden: Burden | None, scale: DeathScale | None) -> list[Answer]:
    """The last year's deaths, or nothing for a model with no severe malaria."""
    if burden is None:
        return []
    if is_used(scale):
        sentence = "This is on the scale of the national estimate"
    else:
        sentence = "This is the model's own figure, and can be out several-fold"
    if reported := _reported(place):
        sentence += f"; {reported}"
    answer = Answer.of_band(
        "How many die of it?",
        burden.bands["deaths_last"],
        words.rounded,
        unit=f"deaths in {words.last_year(place.cases)}",
        sentence=f"{sentence}.",
        section="burden",
    )
    return [answer]


def _reported(place: Place) -> str:
    """Nothing if the last year has no count of deaths."""
    deaths = place.deaths
    if deaths is None or np.isnan(deaths.value[-deaths.per_year :]).all():
        return ""
    count, complete = last_year_cases(deaths)
    text = "1 death was reported" if count == 1 else f"{count:,.0f} deaths were reported"
    return text if complete else f"{text}, in the periods with a usable count"


def warnings(scale: DeathScale | None) -> list[Block]:
    """For a first screen, if a national estimate is not used, or looks like a mistake."""
    if scale is None:
        return []
    if scale.obstacle:
        text = f"The national estimate of deaths is not used, as {scale.obstacle}."
        return [warning(f"{text} Deaths are the model's own.")]
    least, most = LIKELY_FACTORS
    if least <= scale.factor <= most:
        return []
    return [
        warning(
            f"The national estimate of deaths is {words.rounded(scale.factor)} times the model's "
            f"own, if it is for {words.rounded(scale.people)} people. If it is for others, give "
            "their number as `national_deaths.population`."
        )
    ]


def whose_scale(scale: DeathScale | None) -> str:
    """What sets the level of deaths, in a few sentences."""
    if scale is None or scale.obstacle:
        text = (
            "Deaths are the model's own: no count or estimate of deaths has set their level, and "
            "they can be out several-fold."
        )
        if scale is None:
            text += " Give one as `national_deaths`. It refits nothing."
        return text
    assert scale.estimate is not None
    text = f"Deaths and the years lost by them are {words.rounded(scale.factor)} times the model's "
    text += f"own, so as to match a national estimate of {words.interval(scale.estimate)} deaths"
    if scale.year:
        text += f" in {scale.year}"
    text += f" among {words.rounded(scale.people)} people at risk."
    if scale.assumed_interval:
        text += " That interval is assumed, as none was given."
    if not scale.year_has_data:
        text += " The data do not cover that year, so the death rate of their nearest stands in."
    if scale.share_fitted < 0.995:
        text += (
            f" The places with a sound fit hold {scale.share_fitted:.0%} of those people, and "
            "the rest are taken to have the same death rate."
        )
    return text


def burden_section(
    place: Place, burden: Burden | None, scale: DeathScale | None, assets: Assets
) -> Section:
    """Empty for a model with no severe malaria."""
    blocks = _blocks(place, burden, scale, assets) if burden else []
    return Section(TITLE, blocks, key="burden")


def _blocks(place: Place, burden: Burden, scale: DeathScale | None, assets: Assets) -> list[Block]:
    bands = burden.bands
    rows = []
    for ages, suffix in _AGES.items():
        cells = {
            title: words.interval(bands[f"{kind}{suffix}_last"]) for title, kind in COLUMNS.items()
        }
        rows.append({"Ages": ages, **cells})
    caption = (
        f"In {words.last_year(place.cases)}, reported or not, as medians with 95% intervals. A "
        "DALY is a year of healthy life lost, nearly always by an early death. None is discounted."
    )
    rate = words.interval(1000 * bands["deaths_last"] / burden.person_years)
    text = f"That is {rate} deaths a year per 1,000 people."
    if reported := _reported(place):
        text += (
            f" In the same time {reported}. Reports miss deaths at home, and can include deaths "
            "from other causes in people with parasites."
        )
    if not place.people_by_age and not is_used(scale):
        text += (
            " The model's deaths rise with the share of people under 15. That is put at "
            f"{burden.under_15:.0%} from the population's growth alone: `data.ages` can give it."
        )
    prevented, least, most = PREVENTED
    method = (
        "The model follows immunity to severe malaria by age. It assumes that treating an episode "
        f"prevents {prevented:.0%} ({least:.0%} to {most:.0%}) of severe cases. Its own deaths are "
        f"{FATALITY:.1%} of those left, whatever the hospital care. "
        "The intervals hold the fit's doubt, and doubt about each of these."
    )
    return [
        assets.table("burden", pd.DataFrame(rows), caption),
        paragraph(text),
        paragraph(f"{whose_scale(scale)} {method}"),
    ]
