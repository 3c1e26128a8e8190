"""What a measure is taken to be, by either kind of model."""

from dataclasses import replace

import numpy as np

from malariafit.ages import EVERYONE, label_of
from malariafit.analyse.scenarios.aged_future import Calendar
from malariafit.analyse.scenarios.results import Assumption
from malariafit.analyse.scenarios.settings import KINDS, Measure
from malariafit.model.products import Drug, Insecticide, Net, Vaccine
from malariafit.read.place import YEAR_DAYS


def assumption(measure: Measure, calendar: Calendar | None) -> Assumption:
    """`calendar` is given for a model with ages."""
    found = Assumption(
        measure.intervention,
        measure.coverage,
        measure.efficacy_used,
        measure.efficacy_source,
        measure.start_years,
        measure.scale_up_years,
        measure.half_life_years,
        _whom(measure),
    )
    if calendar is None:
        return found
    used, kind = calendar.deployed(measure, np.ones(1)), KINDS[measure.intervention]
    what, when, source = f"cuts {kind.cuts} by {used.efficacy:.0%}", "", found.source
    if used.season is not None:
        day = calendar.first_day + np.timedelta64(round(used.season * YEAR_DAYS) + 2, "D")
        when = f" from {day.item():%B}"
    match used.product:
        case Net(label):
            resistance = "unknown" if used.resistance is None else f"{used.resistance:.0%}"
            what, when = f"{label} nets; resistance {resistance}", "a campaign every 3 years"
        case Insecticide(label):
            what, when = label, f"sprayed each year{when}"
        case Drug(label):
            what, when = label, f"{used.rounds} monthly rounds a year{when}"
        case Vaccine(label):
            what, when = f"{label}, with a booster", "each new cohort"
        case None if measure.intervention == "faster_treatment":
            what = f"cures {used.efficacy:.0%} of them"
            source = source if measure.efficacy else "the R package malariasimulation (AL_params)"
    source = measure.source or (used.product.source if used.product else source)
    whom = "untreated cases" if measure.intervention == "faster_treatment" else found.whom
    return replace(found, efficacy=used.efficacy, source=source, whom=whom, what=what, when=when)


def _whom(measure: Measure) -> str:
    if isinstance(measure.product_used, Vaccine):
        return "infants" + f", and at first those aged {measure.ages}" * bool(measure.ages)
    if measure.band == EVERYONE:
        return (
            "people"
            if measure.product_used and measure.rounds
            else KINDS[measure.intervention].covers
        )
    lower, upper = measure.band
    ages = (
        f"{12 * lower:.0f} to {12 * upper - 1:.0f} months" if 0 < lower < 1 and upper <= 5 else ""
    )
    return f"those aged {ages or label_of(measure.band)}"
