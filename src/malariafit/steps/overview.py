"""The jobs of `snakemake overview`, which need only the data and the forecasts.

The page also shows the headline fits if they are there. `overview_job` in common.smk decides that.
"""

import logging
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from malariafit.analyse.country.tables import incidence_table, region_table
from malariafit.config import Plan
from malariafit.files import read_json, write_csv, write_json
from malariafit.read.places.boundaries import Atlas
from malariafit.report import discounts
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, warning
from malariafit.report.brief import brief
from malariafit.report.country.deaths import deaths_answers, deaths_section
from malariafit.report.country.estimates import estimates_section, not_fitted_section, prevalences
from malariafit.report.country.overview_maps import bound_maps
from malariafit.report.country.page import overview_page
from malariafit.report.country.places import places_table
from malariafit.report.country.prevalence import (
    prevalence_answers,
    prevalence_section,
    what_was_learnt,
)
from malariafit.report.page import write_page
from malariafit.report.place import burden
from malariafit.report.surveys import surveys_section
from malariafit.steps.burden import scales_of
from malariafit.steps.campaign_review import CampaignPages
from malariafit.steps.country import Country
from malariafit.steps.jobs import WITH_ESTIMATES
from malariafit.steps.paths import ATLAS, OVERVIEW_PARTS, RESULTS
from malariafit.steps.prevalence import CountryEstimates

log = logging.getLogger(__name__)
PAGE = "overview.html"


@dataclass(frozen=True)
class OverviewParts:
    """What the main report takes from the overview."""

    lead: list[Block]
    sections: list[Section]
    has_estimates: bool
    sheets: dict[str, list[list[Any]]]  # for the workbook, each with its header first


def tables(plan: Plan) -> None:
    """Write forecast.csv and backtest.csv."""
    country = Country(plan)
    write_csv(RESULTS / "forecast.csv", country.forecast_table())
    write_csv(RESULTS / "backtest.csv", country.backtest_table())


def page(plan: Plan, content: str) -> None:
    """Write overview.html and its tables. `content` is `COUNTS_ONLY` or `WITH_ESTIMATES`."""
    country = Country(plan)
    overview = country.overview()
    assets = Assets(RESULTS, light=plan.config.report.light)
    atlas = TypeAdapter[Atlas | None](Atlas | None).validate_python(read_json(ATLAS)["atlas"])
    has_estimates = content == WITH_ESTIMATES
    fits = CountryEstimates()
    scale = None
    if has_estimates:
        scale = scales_of(plan).get(plan.headline)
        fits = CountryEstimates.load(plan, country.manifest["places"], overview)
    campaigns = CampaignPages(plan, country.manifest["places"] if has_estimates else {})

    prevalence, whose = prevalences(fits.records)
    unsound = len(overview.entries) - len(fits.places)
    lead, sections = overview_page(
        overview,
        backtests=country.backtest_table(),
        atlas=atlas,
        prevalence=prevalence if has_estimates else None,
        whose=whose,
        more_answers=[
            *prevalence_answers(fits.places, fits.areas, fits.pooling, unsound),
            *deaths_answers(fits.areas, scale),
        ],
        campaigns=campaigns.campaigns(),
        assets=assets,
    )
    lead, reviewed = campaigns.of_country(lead, assets)
    fit_warnings, estimates = estimates_section(fits.records, assets)
    count_warnings, discounted = discounts.of_places(country.places, assets)
    lead = [*lead, *map(warning, country.manifest["warnings"]), *count_warnings, *fit_warnings]
    lead += burden.warnings(scale)
    bounds = bound_maps(atlas, overview, fits.places) if atlas else []
    every_place, *others = sections
    sections = [
        every_place,
        prevalence_section(fits.places, fits.areas, bounds, assets),
        surveys_section(fits.pooling.checks, assets, *what_was_learnt(fits.pooling)),
        deaths_section(fits.areas, scale, assets),
        *reviewed,
        *others,
        estimates,
        discounted,
    ]

    result_tables = {
        **fits.tables(places_table(overview.entries, prevalence)),
        "incidence": incidence_table(overview),
        "region_totals": region_table(overview),
        **campaigns.tables(),
    }
    sheets = {}
    for name, table in result_tables.items():
        write_csv(RESULTS / f"{name}.csv", table)
        sheets[name] = [list(table), *map(list, table.itertuples(index=False))]
    not_fitted = not_fitted_section(country.reasons_not_fitted)
    write_page(
        RESULTS, PAGE, country.title, lead, [*sections, not_fitted], plan.config.report.notice
    )
    write_json(OVERVIEW_PARTS, OverviewParts(lead, sections, has_estimates, sheets))
    log.info("\n".join([*brief(lead), f"The overview is {RESULTS / PAGE}"]))
