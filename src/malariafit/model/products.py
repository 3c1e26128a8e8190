"""The nets, insecticides, drugs and vaccines that a measure can use, with their sources.

The Snakefile reads this, so it does not load NumPy.
"""

from dataclasses import dataclass
from typing import Literal

Intervention = Literal[
    "bed_nets",
    "indoor_spraying",
    "larval_control",
    "faster_treatment",
    "preventive_treatment",
    "vaccination",
]
Six = tuple[float, float, float, float, float, float]
# Shares of mosquitoes that survive a pyrethroid bioassay, at which each net is tabulated.
RESISTANCE = (0.0, 0.25, 0.5, 0.75, 0.9, 1.0)


@dataclass(frozen=True)
class Net:
    """At each of `RESISTANCE`: the chances that a new net kills and repels a mosquito that tries to
    feed, and the mean life in years of its insecticide."""

    label: str
    kills: Six
    repels: Six
    life: Six
    source = "the R package site (net_efficacy_adjusted.csv); its uncertainty is assumed"


@dataclass(frozen=True)
class Insecticide:
    """In a sprayed hut: log odds on the first day, and their change a day."""

    label: str
    dying: tuple[float, float]
    feeding: tuple[float, float]
    deterred: tuple[float, float]
    source = "the R package site (irs_insecticide_parameters.csv); its uncertainty is assumed"


@dataclass(frozen=True)
class Drug:
    """A course that is due is `taken` with one chance, and works with the chance `success`. Its
    protection then follows a Weibull curve."""

    label: str
    taken: float
    success: float
    shape: float
    days: float
    source = (
        "the R package malariasimulation (SP_AQ_params); that nine courses in ten are taken is set "
        "to match the trials, and its uncertainty is assumed"
    )


@dataclass(frozen=True)
class Vaccine:
    """Its mean efficacy against infection over a trial's `years`, and the antibody curves that give
    the waning its shape. That mean is set so that at an EIR of 10 the model gives the trial's
    efficacy against illness, which is a little lower.

    `response` is the Hill curve from titre to protection: the titre of half effect, and the power.
    Each dose has a peak titre, and a share of it that is short-lived. `half_lives` are in days.
    """

    label: str
    efficacy: float
    years: float
    response: tuple[float, float]
    primary: tuple[float, float]
    booster: tuple[float, float]
    half_lives: tuple[float, float]
    source: str


Product = Net | Insecticide | Drug | Vaccine
_PYRETHROID_LIFE = (3.81, 3.59, 3.34, 3.03, 2.78, 2.45)
_WANING = "; waning as in the R package malariasimulation; its uncertainty is assumed"
# The first of each kind is used where a measure needs one and names none.
PRODUCTS: dict[Intervention, dict[str, Product]] = {
    "bed_nets": {
        "pyrethroid": Net(
            "pyrethroid",
            (0.341, 0.318, 0.287, 0.237, 0.173, 0.0),
            (0.637, 0.655, 0.678, 0.712, 0.745, 0.746),
            _PYRETHROID_LIFE,
        ),
        "pbo": Net(
            "pyrethroid and PBO",
            (0.496, 0.476, 0.442, 0.377, 0.284, 0.083),
            (0.500, 0.519, 0.550, 0.607, 0.680, 0.767),
            (3.81, 3.50, 3.05, 2.40, 1.87, 1.41),
        ),
        "dual_active": Net(
            "pyrethroid and chlorfenapyr",
            (0.542, 0.531, 0.514, 0.475, 0.412, 0.190),
            (0.456, 0.467, 0.483, 0.519, 0.577, 0.738),
            _PYRETHROID_LIFE,
        ),
    },
    "indoor_spraying": {
        "pirimiphos_methyl": Insecticide(
            "pirimiphos-methyl", (2.025, -0.009), (-2.222, 0.008), (-1.232, -0.009)
        ),
        "clothianidin": Insecticide(
            "clothianidin", (0.792, -0.007), (-1.382, 0.009), (-0.458, -0.007)
        ),
        "bendiocarb": Insecticide("bendiocarb", (1.095, -0.025), (-1.278, 0.02), (-1.697, -0.025)),
    },
    "preventive_treatment": {"sp_aq": Drug("SP-AQ", 0.9, 0.9, 4.3, 38.1)},
    "vaccination": {
        "r21": Vaccine(
            "R21",
            efficacy=0.75,
            years=1.0,
            response=(471, 0.91),
            primary=(11_159, 0.692),
            booster=(10_273, 0.518),
            half_lives=(44.7, 535),
            source="set to match Datoo et al. (2024), Lancet" + _WANING,
        ),
        "rtss": Vaccine(
            "RTS,S",
            efficacy=0.5,
            years=1.5,
            response=(99.4, 0.74),
            primary=(584, 0.915),
            booster=(261, 0.738),
            half_lives=(42.3, 547),
            source="set to match PLoS Med 11: e1001685 (2014)" + _WANING,
        ),
    },
}
# Other names, in lower case and with letters and digits only.
ALIASES = {
    "pyrethroid": ("pyrethroidonly", "standard"),
    "pbo": ("pyrethroidpbo",),
    "dual_active": ("dual", "dualai", "pyrethroidchlorfenapyr", "chlorfenapyr", "ig2"),
    "pirimiphos_methyl": ("actellic", "organophosphate"),
    "clothianidin": ("sumishield", "neonicotinoid"),
    "bendiocarb": ("carbamate",),
    "sp_aq": ("smc",),
    "r21": ("r21matrixm",),
    "rtss": ("rtssas01", "mosquirix"),
}
# A child has had a vaccine's first three doses at this age, of about 8 months.
VACCINATED_AT = 0.65
