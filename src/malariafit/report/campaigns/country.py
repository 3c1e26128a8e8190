"""Every place's campaigns: an answer for the overview's first screen, and a section."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from malariafit.analyse.campaigns.verdicts import CampaignOutcome, ProductYear, YearOutcome
from malariafit.report import words
from malariafit.report.amounts import signed, whole_percent
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, bullets, heading, links, paragraph
from malariafit.report.campaigns import phrases
from malariafit.report.campaigns.figures import first_years_figure

NAMED_PRODUCTS, NAMED_PLACES, NAMED_IN_ANSWER = 3, 5, 2


def country_figure(products: Sequence[ProductYear], disappointing: Sequence[YearOutcome]) -> Answer:
    """For the first screen: the product that most places had, whatever followed it."""
    first_years = [each for each in products if each.year == 1]
    if not first_years:
        return Answer(phrases.QUESTION, "Not known", phrases.NONE_IS_FAIR, section="campaigns")
    product = max(first_years, key=lambda each: each.places)
    observed = product.observed
    is_clear = not observed.lower <= 1 <= observed.upper
    bounds = observed.lower - 1, observed.upper - 1
    if is_clear:
        figure = f"{whole_percent(observed.median - 1)} {'fewer' if observed.upper < 1 else 'more'}"
        interval = " to ".join(map(whole_percent, sorted(bounds, key=abs)))
    else:
        figure = "No clear change"
        interval = " to ".join(map(signed, bounds))
    unit = f"{'cases' if is_clear else 'in cases'} in the year after {product.label}, in "
    unit = phrases.set_against(unit + words.counted(product.places, "place"), product.kind)
    if product.past_alone:
        unit += ", judged by the past alone"
    clauses = []
    if len(first_years) > 1:
        changes = [each.observed.median - 1 for each in first_years]
        least = signed(min(changes))
        most = signed(max(changes))
        clauses.append(f"the {len(changes)} kinds of campaign run from {least} to {most}")
    if names := [year.review.location for year in disappointing if year.expected]:
        clauses.append(f"clearly worse than expected: {words.listing(names, NAMED_IN_ANSWER)}")
    elif names := [year.review.location for year in disappointing]:
        clauses.append(f"cases clearly rose in {words.listing(names, NAMED_IN_ANSWER)}")
    return Answer(
        phrases.QUESTION,
        figure=figure,
        interval=interval,
        unit=unit,
        sentence=words.sentence(clauses or ["that is what followed, and no proof of cause"]),
        section="campaigns",
    )


def country_answer(products: Sequence[ProductYear], disappointing: Sequence[YearOutcome]) -> str:
    """The first years of the products that show a clear change, or else that most places had."""
    first_years = [each for each in products if each.year == 1]
    if not first_years:
        return "No first year has a fair comparison."
    first_years.sort(
        key=lambda each: (each.observed.lower <= 1 <= each.observed.upper, -each.places)
    )
    sentences = [_product_sentence(each) for each in first_years[:NAMED_PRODUCTS]]
    worse = [year.review.location for year in disappointing if year.expected]
    risen = [year.review.location for year in disappointing if not year.expected]
    if worse:
        sentences.insert(0, f"Clearly worse than expected: {words.listing(worse, NAMED_PLACES)}.")
    elif any(each.expected for each in products):
        sentences.append("No place did clearly worse than the model expected.")
    if risen:
        sentences.append(
            f"Cases clearly rose after a campaign in {words.listing(risen, NAMED_PLACES)}."
        )
    return " ".join(sentences)


def _product_sentence(product: ProductYear) -> str:
    text = f"{product.label}, in {words.counted(product.places, 'place')}, was followed in its "
    text += f"first year by {phrases.change(product.observed)}"
    text = phrases.set_against(text, product.kind)
    if product.past_alone:
        text += ", judged by the past alone"
    return f"{text}."


def country_section(
    outcomes: Sequence[CampaignOutcome],
    products: Sequence[ProductYear],
    disappointing: Sequence[YearOutcome],
    notes: Sequence[str],
    assets: Assets,
) -> Section:
    """`notes` are those made in reading the campaigns."""
    years = [year for outcome in outcomes for year in outcome.years()]
    with_expected = any(year.expected for year in years)
    blocks = [paragraph(country_answer(products, disappointing))]
    if years:
        blocks.append(paragraph(phrases.METHOD))
    if products:
        blocks += _by_product(products, with_expected, assets)
    if any(year.observed.basis == "past alone" for year in years):
        blocks.append(paragraph(phrases.PAST_ALONE))
    if disappointing:
        blocks += _disappointing(disappointing, with_expected, assets)
    blocks.append(heading("Every campaign"))
    if years:
        table = phrases.year_rows(years, with_expected)
        blocks.append(assets.table("campaign_years", table, "Each year after each campaign."))
    if gaps := [*_gaps(outcomes), *notes]:
        blocks.append(bullets(gaps))
    blocks.append(links([("The figures as numbers (CSV)", "campaigns.csv")]))
    return Section(phrases.TITLE, blocks, key="campaigns")


def _by_product(
    products: Sequence[ProductYear], with_expected: bool, assets: Assets
) -> list[Block]:
    table = pd.DataFrame(
        {
            "Campaign": phrases.set_against(each.label, each.kind),
            "Year": f"{each.year}, no new round" if each.has_lapsed else str(each.year),
            "Places": each.places,
            "Observed": phrases.ratio(each.observed),
            "Expected": phrases.ratio(each.expected),
            "Clear falls": each.fell,
            "Clear rises": each.rose,
            "Compared with": "the past alone" if each.past_alone else "like places",
        }
        for each in products
    )
    caption = (
        "By product: the geometric mean of its campaigns, and the places whose own interval lies "
        "below or above 1. Products went to different places at different times, so this does not "
        "rank them."
    )
    blocks = []
    if first_years := [each for each in products if each.year == 1]:
        figure = first_years_figure(first_years)
        about = "Cases in the first year after each product, over those without it."
        blocks.append(assets.figure("campaigns", figure, about, "Ratios with their intervals."))
    if not with_expected:
        table = table.drop(columns="Expected")
    return [*blocks, assets.table("campaigns_by_product", table, caption)]


def _disappointing(
    years: Sequence[YearOutcome], with_expected: bool, assets: Assets
) -> list[Block]:
    if with_expected:
        title = "Places that did clearly worse than expected"
        caption = (
            "Each place's clearest shortfall, beyond the errors of both figures. Where the model "
            "has no figure, a clear rise counts."
        )
    else:
        title = "Places where cases clearly rose"
        caption = "Each place's clearest rise."
    caption += (
        " Among many places a few will be here by chance. Check the coverage, the insecticide and "
        "the counts."
    )
    table = phrases.year_rows(years, with_expected).drop(columns=["Compared with", "Remarks"])
    return [heading(title), assets.table("campaign_shortfalls", table, caption)]


def _gaps(outcomes: Sequence[CampaignOutcome]) -> list[str]:
    reasons = Counter(outcome.review.unfair for outcome in outcomes if outcome.review.unfair)
    gaps = [
        f"No fair comparison for {words.counted(count, 'campaign')}: {reason}."
        for reason, count in reasons.most_common()
    ]
    if mixed := sum(not year.is_its_own for outcome in outcomes for year in outcome.years()):
        gaps.append(
            f"No fair comparison for {words.counted(mixed, 'year')} in which another change in "
            "control came, that no like place shared. Such a figure has a wider interval, and is "
            "left out of the summary."
        )
    return gaps
