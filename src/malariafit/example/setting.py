"""What is the same in the invented country under every seed. None of it is real."""

from dataclasses import dataclass

import numpy as np

from malariafit.model.products import Intervention

FIRST_YEAR = 2022
YEARS = 4
MONTHS = np.datetime64(f"{FIRST_YEAR}-01") + np.arange(12 * YEARS)
GROWTH = 0.025  # of the population, a year
UNDER_15 = 0.45  # the share of people


@dataclass(frozen=True)
class InventedRegion:
    """With no campaign, a district's bites follow exp(`season` cos(time since `peak`))."""

    name: str
    people: dict[str, int]  # of each district, in the middle of the first year
    eir: float  # this and the next are those of a typical district
    other_fevers: float  # a person a year
    season: float
    peak: float  # as a share of the year
    public: float  # the share of fevers that a typical district's public clinics see


# From north to south, and each one's districts from west to east.
REGIONS = (
    InventedRegion(
        "Dry Plains",
        {"Azhvomba": 210_000, "Brelquano": 340_000, "Corvezhi": 160_000, "Dulmexo": 270_000},
        eir=5.0,
        other_fevers=0.65,
        season=1.5,
        peak=0.7,
        public=0.42,
    ),
    InventedRegion(
        "Wet Lowlands",
        {"Eskrimbo": 420_000, "Fenzavu": 310_000, "Glomvari": 250_000, "Hulzemba": 380_000},
        eir=13.0,
        other_fevers=1.1,
        season=0.6,
        peak=0.45,
        public=0.58,
    ),
    InventedRegion(
        "Cool Highlands",
        {"Ixmorel": 190_000, "Jolvrina": 480_000, "Krelvosh": 230_000, "Lumzevar": 140_000},
        eir=0.6,
        other_fevers=0.6,
        season=0.6,
        peak=0.35,
        public=0.5,
    ),
)
REGION_OF = {district: region for region in REGIONS for district in region.people}


@dataclass(frozen=True)
class InventedCampaign:
    """One of a district or a region. The programme recorded `coverage`, and it truly `reached` so
    many. `as_written` are the intervention and the product in the programme's words."""

    location: str
    month: str
    intervention: Intervention
    product: str
    as_written: tuple[str, str]
    coverage: float
    reached: float
    resistance: float | None = None

    @property
    def start(self) -> float:
        """In years after the data begin."""
        return years_in(self.month)

    def is_in(self, district: str) -> bool:
        """Whether the district had it."""
        return self.location in (district, REGION_OF[district].name)


def _spraying(district: str, coverage: float, reached: float) -> InventedCampaign:
    as_written = ("IRS", "Actellic")
    return InventedCampaign(
        district, "2025-01", "indoor_spraying", "pirimiphos_methyl", as_written, coverage, reached
    )


# No district has two. Five have none, and so serve for comparison.
CAMPAIGNS = (
    InventedCampaign(
        "Dry Plains",
        "2024-01",
        "bed_nets",
        "pbo",
        ("LLIN", "PBO"),
        coverage=0.45,
        reached=0.45,
        resistance=0.75,
    ),
    _spraying("Ixmorel", coverage=0.4, reached=0.4),
    _spraying("Jolvrina", coverage=0.3, reached=0.3),
    _spraying("Glomvari", coverage=0.8, reached=0.0),  # the one that failed
)
# What the programme had in mind for the years after the data.
OWN_PLAN = {
    "Dry Plains": "PBO nets + chemoprevention",
    "Wet Lowlands": "PBO nets",
    "Cool Highlands": "pyrethroid nets",
    "Ixmorel": "spraying",
}
# The first and last months of each household survey's fieldwork.
FIELDWORK = (("2022-10", "2022-11"), ("2025-06", "2025-07"))
# From this month a flood multiplies the mosquitoes that emerge in one district.
FLOODED, FLOOD_MONTH, FLOOD_FACTOR = "Krelvosh", "2025-09", 5.0
# One month's cases were typed with a zero too many.
MISTYPED, MISTYPED_MONTH = "Hulzemba", "2025-11"


def years_in(month: str) -> float:
    """From the start of the data to the start of a month."""
    return float((np.datetime64(month) - MONTHS[0]).astype(int) / 12)
