"""One place's campaigns: an answer for its first screen, and a section."""

from collections import defaultdict
from collections.abc import Sequence

from malariafit.analyse.campaigns.verdicts import CampaignOutcome, YearOutcome, disappointments
from malariafit.report import words
from malariafit.report.amounts import signed
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, bullets, paragraph, warning
from malariafit.report.campaigns import phrases

NAMED_CAMPAIGNS = 4


def _latest_fair(outcomes: Sequence[CampaignOutcome]) -> YearOutcome | None:
    """The first year of the latest campaign that has a fair comparison."""
    first_years = [outcome.years()[0] for outcome in outcomes if outcome.review.years]
    fair = [year for year in first_years if year.is_its_own]
    return fair[-1] if fair else None


def place_figure(outcomes: Sequence[CampaignOutcome]) -> Answer:
    """What followed the latest campaign that has a fair comparison."""
    year = _latest_fair(outcomes)
    if year is None:
        return Answer(phrases.QUESTION, "Not known", phrases.NONE_IS_FAIR, section="campaigns")
    campaign = year.review.campaign
    observed = year.observed
    unit = f"cases in year {observed.year} after {campaign.label} in {campaign.date}"
    unit = phrases.set_against(unit, year.review.kind)
    if observed.basis == "past alone":
        unit += ", judged by the past alone"
    is_clear = observed.upper < 1 or observed.lower > 1
    clauses = ["that is no proof of cause" if is_clear else "that is no clear change"]
    if year.expected:
        clauses.append(f"the model expected {signed(year.expected.median - 1)}")
    for poor in disappointments(outcomes):
        if poor != year:
            other = poor.review.campaign
            when = f"year {poor.observed.year} after {other.label} in {other.date}"
            clauses.append(f"{when} was disappointing")
    return Answer.of_band(
        phrases.QUESTION,
        (observed.median - 1, observed.lower - 1, observed.upper - 1),
        signed,
        unit=unit,
        sentence=words.sentence(clauses),
        section="campaigns",
    )


def place_answer(outcomes: Sequence[CampaignOutcome]) -> str:
    """The same in full, with any disappointment. Nothing if no comparison is fair."""
    latest = _latest_fair(outcomes)
    if latest is None:
        return ""
    shown = [latest, *(year for year in disappointments(outcomes) if year != latest)]
    return " ".join(map(_sentence, shown))


def worse_than_expected(outcomes: Sequence[CampaignOutcome]) -> list[YearOutcome]:
    """The disappointments that the model did not foresee."""
    return [year for year in disappointments(outcomes) if year.is_worse_than_expected]


def place_warnings(outcomes: Sequence[CampaignOutcome]) -> list[Block]:
    """Scenarios do not learn from a campaign that failed, and must say so."""
    return [
        warning(
            f"{year.review.campaign.label} in {year.review.campaign.date} did clearly worse here "
            "than the model expected. The scenarios do not allow for that, so they probably "
            "overstate both what more of it would avert and what withdrawing it would cost."
        )
        for year in worse_than_expected(outcomes)
    ]


def _sentence(year: YearOutcome) -> str:
    review = year.review
    text = f"{review.campaign.label} in {review.campaign.date} was followed in year "
    text += f"{year.observed.year} by {phrases.change(year.observed)}"
    text = phrases.set_against(text, review.kind)
    if year.observed.basis == "past alone":
        text += ", judged by the past alone"
    if year.expected:
        text += f". The model expected {year.expected.median - 1:+z.0%}"
    if year.is_worse_than_expected:
        text += ", so that is clearly worse"
    return f"{text}."


def place_section(outcomes: Sequence[CampaignOutcome], assets: Assets) -> Section:
    """Empty if the place had no campaign."""
    years = [year for outcome in outcomes for year in outcome.years()]
    blocks: list[Block] = []
    if finding := place_answer(outcomes):
        blocks.append(paragraph(finding))
    if years:
        with_expected = any(year.expected for year in years)
        table = phrases.year_rows(years, with_expected).drop(columns="Place")
        caption = "Cases in each year after a campaign, over those without it."
        if with_expected:
            caption += " Expected is what the model gives from its state on the campaign's date."
        blocks += [paragraph(phrases.METHOD), assets.table("campaigns", table, caption)]
    if any(year.observed.basis == "past alone" for year in years):
        blocks.append(paragraph(phrases.PAST_ALONE))
    if gaps := _gaps(outcomes):
        blocks.append(bullets(gaps))
    return Section(phrases.TITLE, blocks, key="campaigns")


def _gaps(outcomes: Sequence[CampaignOutcome]) -> list[str]:
    """A sentence for each reason why a figure is missing."""
    by_reason = defaultdict(list)
    for outcome in outcomes:
        review = outcome.review
        name = f"{review.campaign.label} in {review.campaign.date}"
        if review.unfair:
            by_reason["No fair comparison", review.unfair].append(name)
        elif outcome.no_expectation:
            by_reason["No expected figure", outcome.no_expectation].append(name)
    return [
        f"{lack} for {words.listing(names[::-1], NAMED_CAMPAIGNS)}: {reason}."
        for (lack, reason), names in by_reason.items()
    ]
