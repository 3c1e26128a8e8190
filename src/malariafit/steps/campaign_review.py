"""The review of campaigns, as a part of a place's page and of the overview."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from malariafit.analyse.campaigns.observed import Review, StoredReviews
from malariafit.analyse.campaigns.verdicts import (
    CampaignOutcome,
    by_product,
    campaigns_table,
    disappointments,
)
from malariafit.analyse.records import load_record, reader_of
from malariafit.config import Plan
from malariafit.files import read_json
from malariafit.read.campaign import Campaign
from malariafit.read.places.geography import Geography
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section
from malariafit.report.campaigns.country import country_figure, country_section
from malariafit.report.campaigns.place import (
    place_figure,
    place_section,
    place_warnings,
    worse_than_expected,
)
from malariafit.steps.paths import GEOGRAPHY, OBSERVED, place_expected


@dataclass(frozen=True)
class PlaceCampaigns:
    """What one place's page shows of campaigns. All are empty if it had none."""

    campaigns: list[Campaign] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)  # interventions that did worse than expected
    warnings: list[Block] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)


def campaigns_of_place(plan: Plan, slug: str, name: str, assets: Assets) -> PlaceCampaigns:
    """Only this place's reviews are checked and built, out of a whole country's."""
    if plan.config.data.campaigns is None:
        return PlaceCampaigns()
    stored = [each for each in read_json(OBSERVED)["reviews"] if each["location"] == name]
    reviews = [reader_of(Review).validate_python(each) for each in stored]
    if not reviews:
        return PlaceCampaigns()
    outcomes = _with_expected(reviews, {slug: name})
    failed = [year.review.campaign.intervention for year in worse_than_expected(outcomes)]
    return PlaceCampaigns(
        campaigns=[review.campaign for review in reviews],
        failed=set(filter(None, failed)),
        warnings=place_warnings(outcomes),
        answers=[place_figure(outcomes)],
        sections=[place_section(outcomes, assets)],
    )


class CampaignPages:
    """What the overview shows of campaigns. Without `data.campaigns` that is nothing."""

    def __init__(self, plan: Plan, fitted: Mapping[str, str]):
        """`fitted` has the names, by slug, of the places whose expected figures are wanted."""
        self._is_wanted = plan.config.data.campaigns is not None
        self._stored = StoredReviews([], [])
        self._outcomes: list[CampaignOutcome] = []
        if self._is_wanted:
            self._stored = load_record(StoredReviews, OBSERVED)
            self._outcomes = _with_expected(self._stored.reviews, fitted)

    def campaigns(self) -> dict[str, list[Campaign]]:
        """By a place's name, for those that had any."""
        return self._stored.campaigns()

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the name of each one's file."""
        return {"campaigns": campaigns_table(self._outcomes)} if self._is_wanted else {}

    def of_country(self, assets: Assets) -> tuple[list[Answer], list[Section]]:
        """An answer for the overview's first screen, and its section."""
        if not self._outcomes:
            return [], []

        products = by_product(self._outcomes, Geography.load(GEOGRAPHY).regions.region_of)
        worst = disappointments(self._outcomes)
        section = country_section(self._outcomes, products, worst, self._stored.notes, assets)
        return [country_figure(products, worst)], [section]


def _with_expected(reviews: Sequence[Review], fitted: Mapping[str, str]) -> list[CampaignOutcome]:
    from malariafit.analyse.campaigns.expected import Expectation, load_expectations

    expected = {
        (name, each.campaign): each
        for slug, name in fitted.items()
        for each in load_expectations(place_expected(slug))
    }
    outcomes = []
    for review in reviews:
        own = expected.get((review.location, review.campaign), Expectation(review.campaign))
        outcomes.append(CampaignOutcome(review, own.ratios, own.reason))
    return outcomes
