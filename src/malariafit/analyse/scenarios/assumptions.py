"""What a measure is taken to be, in words for the report."""

from dataclasses import replace

import numpy as np

from malariafit.ages import EVERYONE, label_of
from malariafit.analyse.scenarios.deployments import CURED_SOURCE, PlanCalendar, deployment_of
from malariafit.analyse.scenarios.results import Assumption
from malariafit.model.measures import KINDS, Measure
from malariafit.model.products import Drug, Insecticide, Net, Vaccine
from malariafit.read.place import YEAR_DAYS


def as_stated(measure: Measure) -> Assumption:
    """The measure at one efficacy, whatever its product."""
    return Assumption(
        intervention=measure.intervention,
        coverage=measure.coverage,
        efficacy=measure.efficacy_used,
        source=measure.efficacy_source,
        start_years=measure.start_years,
        scale_up_years=measure.scale_up_years,
        half_life_years=measure.half_life_years,
        whom=_whom(measure),
    )


def as_deployed(measure: Measure, calendar: PlanCalendar) -> Assumption:
    """The measure with its product and its time of year."""
    deployment = deployment_of(measure, np.ones(1), calendar)
    assumed = replace(as_stated(measure), efficacy=deployment.efficacy)
    if deployment.product and measure.efficacy is None:
        assumed = replace(assumed, source=measure.source or deployment.product.source)
    from_month = _from_month(deployment.season, calendar)
    match deployment.product:
        case Net(label):
            resistance = "unknown" if measure.resistance is None else f"{measure.resistance:.0%}"
            what = f"{label} nets; resistance {resistance}"
            return replace(assumed, what=what, when="a campaign every 3 years")
        case Insecticide(label):
            return replace(assumed, what=label, when=f"sprayed each year{from_month}")
        case Drug(label):
            when = f"{deployment.rounds} monthly rounds a year{from_month}"
            return replace(assumed, what=label, when=when)
        case Vaccine(label):
            return replace(assumed, what=f"{label}, with a booster", when="each new cohort")
    if measure.intervention == "faster_treatment":
        if measure.efficacy is None:
            assumed = replace(assumed, source=measure.source or CURED_SOURCE)
        what = f"cures {deployment.efficacy:.0%} of them"
        return replace(assumed, whom="untreated cases", what=what)
    what = f"cuts {KINDS[measure.intervention].cuts} by {deployment.efficacy:.0%}"
    return replace(assumed, what=what, when=from_month)


def _from_month(season: float | None, calendar: PlanCalendar) -> str:
    """Such as " from July", or nothing for rounds that have no fixed time of year."""
    if season is None:
        return ""
    # Months differ in length, so without two more days one's start could fall in the one before.
    day = calendar.first_day + np.timedelta64(round(season * YEAR_DAYS) + 2, "D")
    return f" from {day.item():%B}"


def _whom(measure: Measure) -> str:
    if isinstance(measure.product_used, Vaccine):
        return f"infants, and at first those aged {measure.ages}" if measure.ages else "infants"
    if measure.band == EVERYONE:
        if measure.product_used and measure.rounds:
            return "people"
        return KINDS[measure.intervention].covers
    lower, upper = measure.band
    if 0 < lower < 1 and upper <= 5:
        return f"those aged {12 * lower:.0f} to {12 * upper - 1:.0f} months"
    return f"those aged {label_of(measure.band)}"
