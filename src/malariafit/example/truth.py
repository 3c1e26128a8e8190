"""The malaria that the invented districts really had: `griffin`, run forward with mosquitoes."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy import special

from malariafit.ages import EVERYONE, Band
from malariafit.arrays import Array
from malariafit.example import setting
from malariafit.model.catalogue import GRIFFIN, find_model
from malariafit.model.control import Deployment, Outlook, Projected, Round
from malariafit.model.grid import Grid
from malariafit.model.products import PRODUCTS
from malariafit.model.protocol import ProductDynamics
from malariafit.read.place import YEAR_DAYS

AGES: dict[str, Band] = {"under 5": (0, 5), "5+": (5, np.inf)}
SURVEYED: Band = (0.5, 5)
# Ages are exponential, as in the model.
UNDER_5 = 1 - (1 - setting.UNDER_15) ** (5 / 15)
AGE_SHARES = np.array([UNDER_5, 1 - UNDER_5])
# Young children have other fevers twice as often as older people.
FEVER_SHARES = AGE_SHARES * [2, 1] / (1 + UNDER_5)
RAPID_TEST_ODDS = 1.57  # over microscopy's
# The seasons repeat for so many years before the data, which lets immunity settle to them.
RUN_IN_YEARS = 6


@dataclass(frozen=True)
class DistrictTraits:
    """What the seed chooses of a district."""

    name: str
    eir: float  # a year, with no campaign
    other_fevers: float  # a person a year
    public: float  # this and the next are shares of fevers, by where care is sought
    private: float
    tested: float  # the share of the public clinics' fevers

    @classmethod
    def drawn(cls, name: str, rng: np.random.Generator) -> "DistrictTraits":
        """About those of its region."""
        region = setting.REGION_OF[name]
        return cls(
            name=name,
            eir=region.eir * rng.lognormal(sigma=0.5),
            other_fevers=region.other_fevers * rng.lognormal(sigma=0.15),
            public=region.public + rng.uniform(-0.08, 0.08),
            private=rng.uniform(0.05, 0.25),
            tested=rng.uniform(0.7, 0.95),
        )

    @property
    def reporting(self) -> float:
        """The share of fevers that are tested and reported, were every report received."""
        return self.public * self.tested

    @property
    def treated_share(self) -> float:
        """Of episodes. A public clinic cures three in four, and private care half."""
        return 0.75 * self.public + 0.5 * self.private


@dataclass(frozen=True)
class TrueDistrict:
    """Flows are per person of any age a year. `outlook` is the district as the data begin, from
    which it can be run again under other `measures`."""

    traits: DistrictTraits
    outlook: Outlook
    measures: list[Deployment]
    episodes: Array  # [month]
    fevers: Array  # [age, month]: of any cause
    positive: Array  # [age, month]: the fevers that a rapid test would confirm
    prevalence: dict[str, Array]  # [month]: at 6 to 59 months, by test
    positive_without_campaigns: Array  # [month]

    def ratio(self, campaign: setting.InventedCampaign, year: int) -> float:
        """Confirmable cases in one year after its campaign, over those without it."""
        first = round(12 * (campaign.start + year - 1))
        months = slice(first, first + 12)
        return self.positive[:, months].sum() / self.positive_without_campaigns[months].sum()


def true_districts(rng: np.random.Generator) -> dict[str, TrueDistrict]:
    """By name. The model has its published parameters, and its products their median effects."""
    districts = [DistrictTraits.drawn(name, rng) for name in setting.REGION_OF]
    outlook = _at_the_start(districts)
    return {
        traits.name: _run(traits, outlook.take(np.array([n]))) for n, traits in enumerate(districts)
    }


def _at_the_start(districts: list[DistrictTraits]) -> Outlook:
    model = find_model(GRIFFIN)
    dynamics = cast(ProductDynamics, model.dynamics())
    priors = {**model.parameters, **dynamics.demographic_priors(setting.UNDER_15)}
    values = {name: priors[name].at(np.zeros(len(districts))) for name in dynamics.parameters}
    values["other_fevers"] = np.array([traits.other_fevers for traits in districts])
    values["treated_share"] = np.array([traits.treated_share for traits in districts])

    years = np.linspace(-RUN_IN_YEARS, 0, 24 * RUN_IN_YEARS + 1)
    eir = np.column_stack([traits.eir * _season(traits.name, years) for traits in districts])
    # People start at rest under the first node's bites, so those must be the year's mean.
    eir[0] = [traits.eir for traits in districts]
    grid = Grid(YEAR_DAYS * years, people=np.ones(len(years)), growth=np.zeros(len(years) - 1))

    def at_the_median(_: str) -> Array:
        return np.zeros(len(districts))

    return dynamics.outlook(
        np.array(list(values.values())),
        grid,
        eir,
        seasonal=True,
        in_place=[],
        scores=at_the_median,
        severity=at_the_median,
    )


def _season(district: str, years: Array) -> Array:
    """With a mean of 1."""
    region = setting.REGION_OF[district]
    wave = np.cos(2 * np.pi * (years - region.peak))
    return np.exp(region.season * wave) / special.i0(region.season)


def _run(traits: DistrictTraits, outlook: Outlook) -> TrueDistrict:
    bands = [*AGES.values(), SURVEYED]
    weather = _flood(traits.name)
    campaigns = [_deployed(each) for each in setting.CAMPAIGNS if each.is_in(traits.name)]
    without_campaigns = outlook.run(weather, setting.YEARS, bands)
    run = outlook.run(weather + campaigns, setting.YEARS, bands) if campaigns else without_campaigns

    episodes = np.array([run.episodes[band][:, 0] for band in AGES.values()])
    microscopy = run.prevalence[SURVEYED][:, 0]
    return TrueDistrict(
        traits=traits,
        outlook=outlook,
        measures=weather + campaigns,
        episodes=run.episodes[EVERYONE][:, 0],
        fevers=episodes + traits.other_fevers * FEVER_SHARES[:, None],
        positive=_positive(run, traits),
        prevalence={"rdt": _by_rapid_test(microscopy), "microscopy": microscopy},
        positive_without_campaigns=_positive(without_campaigns, traits).sum(axis=0),
    )


def _deployed(campaign: setting.InventedCampaign) -> Deployment:
    product = PRODUCTS[campaign.intervention][campaign.product]
    given = Round(campaign.start, campaign.reached, product, campaign.resistance)
    return Deployment.of_rounds(campaign.intervention, [given])


def _flood(district: str) -> list[Deployment]:
    """Larval control leaves 1 - coverage of the mosquitoes that emerge, and this is its reverse."""
    if district != setting.FLOODED:
        return []
    start = setting.years_in(setting.FLOOD_MONTH)
    return [Deployment("larval_control", np.array(1 - setting.FLOOD_FACTOR), start=start)]


def _positive(run: Projected, traits: DistrictTraits) -> Array:
    """[age, month]: clinical episodes, and other fevers in people who carry parasites."""
    by_age = []
    for band, share in zip(AGES.values(), FEVER_SHARES, strict=True):
        incidental = traits.other_fevers * share * _by_rapid_test(run.prevalence[band])
        by_age.append((run.episodes[band] + incidental)[:, 0])
    return np.array(by_age)


def _by_rapid_test(microscopy: Array) -> Array:
    return special.expit(special.logit(microscopy) + np.log(RAPID_TEST_ODDS))
