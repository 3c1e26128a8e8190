"""What followed each campaign, from the counts alone. `question` says what is asked of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from malariafit.analyse.campaigns.comparing import Comparer, ObservedYear
from malariafit.analyse.campaigns.control import kind_of
from malariafit.analyse.campaigns.counts import PeriodPairs, SideBySide, by_calendar
from malariafit.analyse.campaigns.question import (
    LEAST_DAYS,
    SAME_CAMPAIGN_DAYS,
    YearAfter,
    days_between,
    replaced_by,
    years_after,
)
from malariafit.analyse.country.silence import without_silent_zeros
from malariafit.read.campaign import Campaign
from malariafit.read.cells.campaign_words import YEARLY
from malariafit.read.place import YEAR_DAYS, Place, day_number
from malariafit.read.places.campaign_falls import LAG_DAYS
from malariafit.read.places.geography import Geography

# The year before a campaign needs counts for this many days.
LEAST_DAYS_BEFORE = 180

# Why a campaign has no fair comparison.
BEFORE_THE_COUNTS = "the counts begin too late"
SHORT_PAST = "the year before has under six months of counts"
TOO_RECENT = "under three months of counts have followed"
SOON_REPLACED = "another campaign came too soon after"
PART_OF_EARLIER = "one that came under three months earlier is reviewed instead"
REDRAWN = "the place seems to have been split or merged meanwhile (if not, see `data.separate`)"
OTHER_SEASONS = "the counts before and after are of different seasons"
FEW_CASES = "there were too few cases before"


@dataclass(frozen=True)
class Review:
    """One campaign in one place. `kind` is as `control.kind_of` gives it. If there are no `years`,
    `unfair` says why. In the years from `lapsed_from` on, a yearly round had not come again."""

    location: str
    campaign: Campaign
    kind: str
    years: tuple[ObservedYear, ...]
    unfair: str = ""
    lapsed_from: int | None = None


@dataclass(frozen=True)
class StoredReviews:
    """With the `notes` that were made in reading the campaigns."""

    reviews: list[Review]
    notes: list[str]

    def campaigns(self) -> dict[str, list[Campaign]]:
        """By a place's name, for those that had any."""
        by_place: dict[str, list[Campaign]] = {}
        for review in self.reviews:
            by_place.setdefault(review.location, []).append(review.campaign)
        return by_place


def observe(
    places: Sequence[Place],
    campaigns: Mapping[str, Sequence[Campaign]],
    geography: Geography | None = None,
) -> list[Review]:
    """Of every campaign of `places`. `campaigns` are by a place's name, and in order of time."""
    reviews = {}
    for group in by_calendar([without_silent_zeros(place) for place in places]):
        comparer = comparer_of(group, campaigns, geography or Geography())
        for row, place in enumerate(group):
            own = campaigns.get(place.name, ())
            reviews[place.name] = [review_of(comparer, row, place, one, own) for one in own]
    return [review for place in places for review in reviews[place.name]]


def comparer_of(
    places: Sequence[Place], campaigns: Mapping[str, Sequence[Campaign]], geography: Geography
) -> Comparer:
    """For places that report by the same periods."""
    redrawn_on = defaultdict(list)
    for redrawing in geography.redrawings:
        for name in redrawing.places:
            redrawn_on[name].append(redrawing.start)
    return Comparer(SideBySide.of(places, redrawn_on), campaigns, geography.regions.region_of)


def pairs_for(counts: SideBySide, row: int, campaign: Campaign, year: YearAfter) -> PeriodPairs:
    """Each of the year's counts that has one of the same season in the year before the campaign."""
    after = np.flatnonzero(year.rows(counts.periods) & np.isfinite(counts.cases[row]))
    return counts.paired(_year_before(counts, row, campaign), after)


def _year_before(counts: SideBySide, row: int, campaign: Campaign) -> np.ndarray:
    """The columns of the last whole year of periods before it, where the place has a count.
    The last may run on a little past its start, as cases take some time to fall."""
    periods = counts.periods
    start = day_number(campaign.start)
    is_before = day_number(periods.end) < start + LAG_DAYS
    is_before &= periods.middle < day_number(campaign.day)
    if not is_before.any():
        return np.flatnonzero(is_before)
    in_year = periods.middle > day_number(periods.end[is_before][-1]) + 1 - YEAR_DAYS
    return np.flatnonzero(is_before & in_year & np.isfinite(counts.cases[row]))


def review_of(
    comparer: Comparer, row: int, place: Place, campaign: Campaign, own: Sequence[Campaign]
) -> Review:
    """Of one of the campaigns, `own`, of the place at that `row` of the comparer's counts."""
    counts = comparer.counts
    years = years_after(campaign, own, place.cases)
    unfair = _why_none(counts, row, place, campaign, own, years)
    observed = []
    reasons = []
    for year in [] if unfair else years:
        pairs = pairs_for(counts, row, campaign, year)
        if counts.periods.days[pairs.after].sum() < LEAST_DAYS:
            reasons.append(OTHER_SEASONS)
        elif figure := comparer.compare(row, campaign, year, pairs):
            observed.append(figure)
        else:
            reasons.append(REDRAWN if counts.is_redrawn(pairs)[0, row] else FEW_CASES)
    return Review(
        location=place.name,
        campaign=campaign,
        kind=kind_of(campaign, own),
        years=tuple(observed),
        unfair="" if observed else unfair or reasons[0],
        lapsed_from=_lapsed_from(campaign, own, years),
    )


def _why_none(
    counts: SideBySide,
    row: int,
    place: Place,
    campaign: Campaign,
    own: Sequence[Campaign],
    years: Sequence[YearAfter],
) -> str:
    """Empty if there may be a fair comparison."""
    if campaign.day <= place.cases.start[0]:
        return BEFORE_THE_COUNTS
    gaps = [days_between(other, campaign) for other in own if other.measure == campaign.measure]
    if any(0 < gap <= SAME_CAMPAIGN_DAYS for gap in gaps):
        return PART_OF_EARLIER
    if not years:
        successor = replaced_by(campaign, own)
        return SOON_REPLACED if successor and successor.day <= place.cases.end[-1] else TOO_RECENT
    if counts.periods.days[_year_before(counts, row, campaign)].sum() < LEAST_DAYS_BEFORE:
        return SHORT_PAST
    return ""


def _lapsed_from(
    campaign: Campaign, own: Sequence[Campaign], years: Sequence[YearAfter]
) -> int | None:
    """The first year whose middle came more than a year after the latest round."""
    if campaign.intervention not in YEARLY:
        return None
    rounds = [other.day for other in own if other.measure == campaign.measure]
    for year in years:
        middle = year.start + (year.end - year.start) // 2
        latest = max((day for day in rounds if day <= year.end), default=campaign.day)
        if day_number(middle) - day_number(latest) > YEAR_DAYS:
            return year.year
    return None
