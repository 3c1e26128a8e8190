"""One step of the people, under the control in force."""

from collections.abc import Sequence

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.model.griffin.control.programme import Moment
from malariafit.model.griffin.control.timing import STEP
from malariafit.model.griffin.population import Population
from malariafit.model.griffin.readings import NodeReadings
from malariafit.model.griffin.strata import Values

STEPS_A_YEAR = round(1 / STEP)
STEP_DAYS = STEP * 365.25


def take_step(
    people: Population, now: Moment, eir: Array, bands: Sequence[Band] = (), stride: int = 1
) -> NodeReadings:
    """From `eir[0]` to `eir[1]`, over `stride` of the usual steps."""
    people.protect(now.exposure, shields=now.shields, treated=now.treated)
    if now.cures is not None:
        people.cure(now.cures)
    return people.run(np.array([stride * STEP_DAYS]), eir, bands=bands, detailed=True, resume=True)


def under(values: Values, now: Moment) -> dict[str, Array]:
    """The parameters that give mosquitoes this moment's rates."""
    rates = {"feeding_rate": now.biting / values["human_share"], "mosquito_death": now.death}
    return dict(values) | rates
