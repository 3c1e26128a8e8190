"""How much of an intervention is in place, and how strong it is, as the plan goes on."""

from collections.abc import Callable, Sequence

import numpy as np

from malariafit.arrays import Array
from malariafit.model.measures import Measure
from malariafit.model.products import Intervention

Effects = dict[Intervention, Array]
STEPS_A_YEAR = 24
# Declarations divide by 1 - effect, and a rate that grows without bound cannot be solved.
MAX_EFFECT = 0.99
_MOMENTS_A_STEP = 16


def rolled_out(measure: Measure, years: Array) -> Array:
    """The share of the target coverage that is in place, `years` after the data end."""
    since = years - measure.start_years
    if measure.scale_up_years == 0:
        return (since >= 0).astype(float)
    return np.clip(since / measure.scale_up_years, 0, 1)


def strength(measure: Measure, years: Array) -> Array:
    """The effect of full coverage: efficacy, scale-up, and waning once the scale-up is over."""
    age = np.maximum(years - measure.start_years - measure.scale_up_years, 0)
    left = 0.5 ** (age / (measure.half_life_years or np.inf))
    return measure.efficacy_used * rolled_out(measure, years) * left


def by_step(curve: Callable[[Measure, Array], Array], measure: Measure, years: int) -> Array:
    """[step, 1]: a curve's mean over each step, so that a start within one counts in part."""
    moments_a_year = STEPS_A_YEAR * _MOMENTS_A_STEP
    moments = (np.arange(years * moments_a_year) + 0.5) / moments_a_year
    return curve(measure, moments).reshape(-1, _MOMENTS_A_STEP).mean(axis=1, keepdims=True)


def over_plan(measures: Sequence[Measure], coverages: Sequence[Array], years: int) -> Effects:
    """[step, member]: each intervention's effect."""
    strengths = [by_step(strength, measure, years) for measure in measures]
    return _joint(measures, coverages, strengths)


def at_end(measures: Sequence[Measure], coverages: Sequence[Array], years: int) -> Effects:
    """Each intervention's effect on the plan's last day."""
    strengths = [strength(measure, np.array(years)) for measure in measures]
    return _joint(measures, coverages, strengths)


def _joint(
    measures: Sequence[Measure], coverages: Sequence[Array], strengths: Sequence[Array]
) -> Effects:
    """Two rounds of one intervention reach people independently of each other."""
    effects: Effects = {}
    for measure, coverage, full in zip(measures, coverages, strengths, strict=True):
        earlier = effects.get(measure.intervention, 0.0)
        effect = earlier + (1 - earlier) * coverage * full
        effects[measure.intervention] = np.minimum(effect, MAX_EFFECT)
    return effects
