"""The words and tables that a place's page and the overview share."""

from collections.abc import Sequence

import pandas as pd

from malariafit.analyse.campaigns.comparing import ObservedYear
from malariafit.analyse.campaigns.control import FIRST, REPEAT, SWITCH
from malariafit.analyse.campaigns.verdicts import YearOutcome
from malariafit.analyse.scenarios.results import CredibleInterval
from malariafit.report import words
from malariafit.report.amounts import signed, whole_percent

TITLE = "What followed the campaigns"
QUESTION = f"{TITLE}?"
NONE_IS_FAIR = "None has a fair comparison. The section on campaigns says why."
_AGAINST = {FIRST: "", REPEAT: ", against the last round", SWITCH: ", against the old product"}
METHOD = (
    "Each figure is the cases after a campaign over the cases without it, so 0.5 is half as many. "
    "Observed is from the counts alone: the change since the year before, in the same seasons, "
    "less that of like places with no such campaign. Its 95% interval is from the errors of the "
    "same method where there was none. A round that follows another is set against the rounds of "
    "the year before, so one that works as well as those did has a ratio near 1. Campaigns are not "
    "given at random: these figures show what followed them, which may have other reasons."
)
PAST_ALONE = (
    "Where nearly every place had a campaign, or there are no others, it is set against the past "
    "alone. Whatever else changed then, such as the rains, is in that figure too."
)
# A smaller allowance for testing is not worth a remark.
_TESTING_FACTOR = 1.1

Ratio = CredibleInterval | ObservedYear


def set_against(text: str, kind: str) -> str:
    """With what a round is set against, if it follows another."""
    return text + _AGAINST[kind]


def ratio(band: Ratio | None) -> str:
    """Such as 0.52 (0.34 to 0.80)."""
    if band is None:
        return "–"
    return words.interval((band.median, band.lower, band.upper), _digits)


def _digits(value: float) -> str:
    return f"{value:.2f}" if 0.1 <= value < 10 else words.rounded(value)


def change(band: Ratio) -> str:
    """Such as 48% fewer cases (20% to 66%)."""
    if band.upper < 1:
        bounds = f"{whole_percent(1 - band.upper)} to {whole_percent(1 - band.lower)}"
        return f"{whole_percent(1 - band.median)} fewer cases ({bounds})"
    if band.lower > 1:
        bounds = f"{whole_percent(band.lower - 1)} to {whole_percent(band.upper - 1)}"
        return f"{whole_percent(band.median - 1)} more cases ({bounds})"
    bounds = f"{signed(band.lower - 1)} to {signed(band.upper - 1)}"
    return f"no clear change ({signed(band.median - 1)}, from {bounds})"


def compared_with(observed: ObservedYear) -> str:
    """Such as 12 like places."""
    if observed.basis == "past alone":
        return "its past alone"
    noun = "neighbour" if observed.basis == "neighbours" else "like place"
    return words.counted(observed.like_places, noun)


def remarks(year: YearOutcome) -> str:
    """What a reader of one year's figure should know."""
    observed = year.observed
    texts = []
    if year.is_worse_than_expected:
        texts.append("clearly worse than expected")
    if observed.alongside:
        texts.append(f"no fair comparison: mixed up with {words.listing(observed.alongside, 2)}")
    if year.has_lapsed:
        texts.append("no new round")
    if observed.months < 12:
        texts.append(f"from {words.counted(observed.months, 'month')}")
    if observed.start[:7] < year.review.campaign.start[:7]:
        texts.append(f"counted from {observed.start}, before the campaign")
    if not 1 / _TESTING_FACTOR < observed.testing < _TESTING_FACTOR:
        texts.append(f"allows for a change in testing of {observed.testing - 1:+.0%}")
    return "; ".join(texts)


def year_rows(years: Sequence[YearOutcome], with_expected: bool) -> pd.DataFrame:
    """A row for each year after each campaign."""
    table = pd.DataFrame(
        {
            "Place": year.review.location,
            "Date": year.review.campaign.date,
            "Campaign": set_against(year.review.campaign.label, year.review.kind),
            "Year": year.observed.year,
            "Observed": ratio(year.observed),
            "Expected": ratio(year.expected),
            "Compared with": compared_with(year.observed),
            "Remarks": remarks(year),
        }
        for year in years
    )
    return table if with_expected else table.drop(columns="Expected")
