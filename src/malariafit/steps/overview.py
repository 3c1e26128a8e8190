"""The jobs of `snakemake overview`, which need only the data and the forecasts.

The page also shows the headline fits if they are there. `overview_job` in common.smk decides that.
"""

import logging
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from malariafit.analyse.country.tables import incidence_table, region_table
from malariafit.config import Plan
from malariafit.files import sheet_rows, write_csv, write_json
from malariafit.report import discounts
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, in_part, key_figures, warning
from malariafit.report.brief import brief
from malariafit.report.country import answers, attention
from malariafit.report.country.deaths import deaths_answers, deaths_section
from malariafit.report.country.estimates import estimates_section, not_fitted_section, prevalences
from malariafit.report.country.overview_maps import bound_maps, close_ups_section, first_maps
from malariafit.report.country.page import caution, dateline, every_place_section, on_the_data
from malariafit.report.country.places import places_block, places_table
from malariafit.report.country.prevalence import (
    prevalence_answers,
    prevalence_section,
    what_was_learnt,
)
from malariafit.report.country.strata import regions_section, strata_section
from malariafit.report.country.total import forecast_section, total_section
from malariafit.report.page import write_page
from malariafit.report.place import burden
from malariafit.report.surveys import surveys_section
from malariafit.steps.burden import scales_of
from malariafit.steps.campaign_review import CampaignPages
from malariafit.steps.country import Country
from malariafit.steps.jobs import WITH_ESTIMATES
from malariafit.steps.overview_changes import what_changed
from malariafit.steps.paths import OVERVIEW_PARTS, RESULTS
from malariafit.steps.prevalence import CountryEstimates
from malariafit.steps.stored_data import stored_atlas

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
    has_estimates = content == WITH_ESTIMATES
    made = _OverviewPage(plan, country, has_estimates)
    lead = made.lead()
    sections = made.sections()
    sheets = {}
    for name, table in made.tables().items():
        write_csv(RESULTS / f"{name}.csv", table)
        sheets[name] = sheet_rows(table)
    not_fitted = on_the_data([not_fitted_section(country.reasons_not_fitted)])
    write_page(
        RESULTS, PAGE, country.title, lead, [*sections, *not_fitted], plan.config.report.notice
    )
    write_json(OVERVIEW_PARTS, OverviewParts(lead, sections, has_estimates, sheets))
    log.info("\n".join([*brief(lead), f"The overview is {RESULTS / PAGE}"]))


class _OverviewPage:
    """All that goes on the page. Without the estimates, their answers and sections are empty."""

    def __init__(self, plan: Plan, country: Country, has_estimates: bool):
        self._plan = plan
        self._country = country
        self._has_estimates = has_estimates
        self._overview = country.overview()
        self._assets = Assets(RESULTS, light=plan.config.report.light)
        self._atlas = stored_atlas()
        self._fits = CountryEstimates()
        self._scale = None
        fitted = {}
        if has_estimates:
            fitted = country.manifest["places"]
            self._fits = CountryEstimates.load(plan, fitted, self._overview)
            self._scale = scales_of(plan).get(plan.headline)
        self._prevalence, self._whose = prevalences(self._fits.records)
        self._campaigns = CampaignPages(plan, fitted)

        # Each of these gives something to the first screen, and something to the sections.
        assets = self._assets
        self._campaign_answers, self._reviewed = self._campaigns.of_country(assets)
        self._changes, self._place_changes = what_changed(plan, country, self._overview, assets)
        self._fit_warnings, self._estimates = estimates_section(self._fits.records, assets)
        self._count_warnings, self._left_out = discounts.of_places(country.places, assets)

    def lead(self) -> list[Block]:
        """The first screen."""
        config = self._plan.config
        overview = self._overview
        files = config.data.paths_of("cases")
        lead = [dateline(overview, files, config.report.source, date.today()), self._answers()]
        lead += self._changes
        if self._atlas:
            lead.append(first_maps(self._atlas, overview, self._prevalence, self._whose))
        return [
            *lead,
            caution(self._has_estimates),
            *attention.redrawing_warnings(overview.entries),
            *map(warning, self._country.manifest["warnings"]),
            *self._count_warnings,
            *self._fit_warnings,
            *burden.warnings(self._scale),
        ]

    def _answers(self) -> Block:
        overview = self._overview
        fits = self._fits
        unsound = len(overview.entries) - len(fits.places)
        return key_figures(
            [
                answers.how_much(overview),
                answers.which_way(overview),
                attention.answer(overview.entries),
                answers.what_next(overview, self._country.backtest_table()),
                *prevalence_answers(fits.places, fits.areas, fits.pooling, unsound),
                *deaths_answers(fits.areas, self._scale),
                *self._campaign_answers,
            ]
        )

    def sections(self) -> list[Section]:
        """In their parts."""
        overview = self._overview
        atlas = self._atlas
        assets = self._assets
        fits = self._fits
        places = places_block(
            overview,
            fits.with_total(self._prevalence),
            self._campaigns.campaigns(),
            linked=self._has_estimates,
            whose=self._whose,
        )
        in_view = [total_section(overview, assets), every_place_section(places, atlas)]
        on_cases = [
            close_ups_section(atlas, overview),
            regions_section(overview, assets),
            strata_section(overview, atlas, assets),
            forecast_section(overview, assets),
        ]
        bounds = bound_maps(atlas, overview, fits.places) if atlas else []
        from_fits = [
            prevalence_section(fits.places, fits.areas, fits.pooling, bounds, assets),
            surveys_section(fits.pooling.checks, assets, *what_was_learnt(fits.pooling)),
            deaths_section(fits.areas, self._scale, assets),
            self._estimates,
        ]
        to_act_on = [attention.section(overview.entries, assets), *self._reviewed]
        return [
            *in_part("Reported cases", in_view),
            *in_part("Reported cases", on_cases, folded=True),
            *in_part("Alerts and campaigns", to_act_on, folded=True),
            *in_part("Infection and deaths", from_fits, folded=True),
            *on_the_data([*self._place_changes, self._left_out]),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By their files' names."""
        return {
            **self._fits.tables(places_table(self._overview.entries, self._prevalence)),
            "incidence": incidence_table(self._overview),
            "region_totals": region_table(self._overview),
            **self._campaigns.tables(),
        }
