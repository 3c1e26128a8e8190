"""What a plan buys, and its usual prices. The Snakefile reads this, so it does not load NumPy."""

from dataclasses import dataclass
from typing import Literal

CommodityName = Literal[
    "pyrethroid_net",
    "pbo_net",
    "dual_active_net",
    "person_sprayed_for",
    "chemoprevention_course",
    "r21_dose",
    "rtss_dose",
    "treatment_course",
    "rapid_test",
]


@dataclass(frozen=True)
class Commodity:
    """Its `price` is for one, delivered, in US dollars of its `year`."""

    label: str  # as it follows a number
    price: float
    year: int
    source: str


_TREASURE = ", as the R package treasure gives it"
_NETS = "The Global Fund's reference price, and 1.50 for delivery" + _TREASURE
_DOSE = "a dose, 1.52 for supplies and 1.48 for delivery" + _TREASURE
COMMODITIES: dict[CommodityName, Commodity] = {
    "pyrethroid_net": Commodity("pyrethroid nets", 3.52, 2024, _NETS),
    "pbo_net": Commodity("PBO nets", 4.13, 2024, _NETS),
    "dual_active_net": Commodity("dual-active nets", 4.20, 2024, _NETS),
    "person_sprayed_for": Commodity(
        "people sprayed for",
        7.44,
        2020,
        "A round, as the mean of the President's Malaria Initiative's countries" + _TREASURE,
    ),
    "chemoprevention_course": Commodity(
        "courses of chemoprevention",
        0.91,
        2016,
        "Gilmartin et al. (2021), in seven countries" + _TREASURE,
    ),
    "r21_dose": Commodity("doses of R21", 7.00, 2024, f"4.00 {_DOSE}"),
    "rtss_dose": Commodity("doses of RTS,S", 13.02, 2023, f"10.02 {_DOSE}"),
    "treatment_course": Commodity(
        "courses of treatment",
        5.84,
        2009,
        "White et al. (2011), Malaria Journal: the median cost of treating an episode",
    ),
    "rapid_test": Commodity(
        "rapid tests",
        0.53,
        2022,
        "The Global Fund's reference price, and 15% for delivery" + _TREASURE,
    ),
}
# A campaign for everybody buys a net for 1.8 people, and 7% spare, as in Imperial College's MINT.
NETS_A_PERSON = 1.07 / 1.8
# Assumed: the share of people who use a net just after such a campaign.
USE_AFTER_FULL_CAMPAIGN = 0.8
# Three doses, and a booster for the four children in five who return.
DOSES_A_CHILD = 3.8
