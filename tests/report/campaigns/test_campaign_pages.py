"""The verdicts on campaigns, their table and their words."""

import numpy as np
import pytest

from benchmarks.invented import series
from benchmarks.invented_campaigns import campaign_in
from malariafit.analyse.campaigns.observed import observe
from malariafit.analyse.campaigns.verdicts import (
    CampaignOutcome,
    by_product,
    campaigns_table,
    disappointments,
)
from malariafit.analyse.scenarios.results import CredibleInterval
from malariafit.read.place import Place
from malariafit.report.assets import Assets
from malariafit.report.campaigns.country import country_answer, country_section
from malariafit.report.campaigns.place import (
    place_answer,
    place_figure,
    place_section,
    place_warnings,
)

FOLLOWED = {"Worked": 0.4, "Nearly": 0.5, "Failed": 1.0, "Unknown": 2.0}


@pytest.fixture(scope="module")
def outcomes():
    ratios = FOLLOWED | {f"Other {n}": 1.0 for n in range(6)}
    places = [
        Place(name, name, series("2014", 1e5 * np.r_[np.ones(6), ratio]), series("2014", [1e6]))
        for name, ratio in ratios.items()
    ]
    campaigns = {name: [campaign_in("2020-01", product="pbo")] for name in FOLLOWED}
    campaigns["Unknown"] = [campaign_in("2010-01"), campaign_in("2020-01", product="novel")]
    expected = {1: CredibleInterval(0.4, 0.3, 0.55)}
    return [
        CampaignOutcome(review, expected if review.campaign.product == "pbo" else {})
        for review in observe(places, campaigns)
    ]


def test_only_a_clear_shortfall_is_named(outcomes):
    products = by_product(outcomes, {})
    answer = country_answer(products, disappointments(outcomes))
    assert "Clearly worse than expected: Failed." in answer
    assert "rose after a campaign in Unknown." in answer
    # The cube root of 0.4 × 0.5 × 1 is 0.585.
    assert "(pbo), in 3 places, was followed in its first year by 42% fewer cases" in answer
    assert [(each.fell, each.rose) for each in products] == [(0, 1), (2, 0)]


def test_the_table_has_both_kinds(outcomes):
    table = campaigns_table(outcomes)
    assert ",".join(table) == "location,date,intervention,product,year,kind,median,lower,upper"
    failed = table.query("location == 'Failed'").set_index("kind")["median"]
    assert failed.to_dict() == pytest.approx({"observed": 1, "expected": 0.4})
    assert table.query("location == 'Unknown'")["kind"].tolist() == ["observed"]


def test_the_sections_say_what_is_missing_and_claim_no_cause(outcomes, tmp_path):
    assets = Assets(tmp_path, light=True)
    assert place_answer(outcomes[2:3]).endswith("expected -60%, so that is clearly worse.")
    failed = place_figure(outcomes[2:3])
    assert failed.sentence == "That is no clear change; the model expected -60%."
    assert place_figure([each for each in outcomes if each.review.unfair]).figure == "Not known"
    assert "overstate" in place_warnings(outcomes[2:3])[0].text and not place_warnings(outcomes[:1])
    own = place_section(outcomes[3:], assets)
    assert own.blocks[-1].items == [
        "No fair comparison for bed_nets in 2010-01: the counts begin too late."
    ]
    products = by_product(outcomes, {})
    whole = country_section(outcomes, products, disappointments(outcomes), [], assets)
    assert (tmp_path / "figures" / "campaigns.png").exists()
    assert "caused" not in repr([own, whole])
