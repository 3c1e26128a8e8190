"""What one measure does over time, where it reaches. `years` is [time], after the data end."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from malariafit.arrays import Array
from malariafit.model.control import LOCAL, Deployment, Scores
from malariafit.model.effect_error import hazard_ratio, with_error
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.control.timing import (
    MIDPOINTS,
    STEP,
    Supply,
    in_force,
    last_course,
    supplies,
)
from malariafit.model.griffin.strata import Strata
from malariafit.model.products import (
    RESISTANCE,
    VACCINATED_AT,
    Drug,
    Insecticide,
    Net,
    Vaccine,
    VaccineDose,
)

# These two are as in the R package malariasimple.
NET_USE_YEARS = 3.0  # for which a net is kept, on average
OLD_NET_REPELS = 0.24  # the share that a net still repels with no insecticide left
FEEDING_UNSPRAYED = 0.699  # the share of mosquitoes that feed in an untreated hut
# All that follows is assumed. Resistance where it is not stated: its median, and the standard
# deviation of its log odds.
MEDIAN_RESISTANCE, RESISTANCE_SD = 0.5, 1.0
# Standard deviations: of a chance's log odds, of a duration's log, and of a vaccine's log efficacy.
CHANCE_SD, DURATION_SD, VACCINE_SD = 0.35, 0.25, 0.06
BOOSTED = 0.8  # the share of children who return, when the trial's follow-up ends


@dataclass(frozen=True)
class Barrier:
    """[time, member]: the share who have it, and the chances that it repels and kills a mosquito,
    averaged over those who have it and those who do not."""

    held: Array
    repels: Array
    kills: Array


@dataclass(frozen=True)
class Shield:
    """The share of infections stopped is `strength[member]` times `stops[time, age]`. The share
    cured at the start of a step is that times `cures[time, age]`."""

    strength: Array
    stops: Array
    cures: Array


def _varied(chance: Array | float, sd: float, score: Array) -> Array:
    return special.expit(special.logit(chance) + sd * score)


def _efficacy(measure: Deployment, scores: Scores) -> Array:
    efficacy = _varied(measure.efficacy, measure.efficacy_sd, scores(measure.intervention))
    if not measure.efficacy_sd:
        return efficacy
    return with_error(efficacy, hazard_ratio(measure.intervention, None, scores))


def _with_error(repels: Array, kills: Array, ratio: Array) -> tuple[Array, Array]:
    """The chances of being repelled and killed, where the hazards of dying and of being stopped at
    all are both `ratio` times the model's."""
    true_kills = with_error(kills, ratio)
    return with_error(repels + kills, ratio) - true_kills, true_kills


def spread_evenly(measure: Deployment, years: Array, scores: Scores) -> Array:
    """[time, member]: the effect of a measure that is spread over everybody."""
    return in_force(measure, years)[:, None] * measure.coverage * _efficacy(measure, scores)


def _nets(net: Net, supply: Supply, scores: Scores) -> Barrier:
    """At an age t a net has the potency k = exp(-t / life). It kills with k times a new net's
    chance, and its chance of repelling falls with k from a new net's to `OLD_NET_REPELS`."""
    resistance = _varied(MEDIAN_RESISTANCE, RESISTANCE_SD, scores(LOCAL + "resistance"))
    if supply.resistance is not None:
        resistance = np.full_like(resistance, supply.resistance)
    new_kills = np.interp(resistance, RESISTANCE, net.kills)
    new_stops = new_kills + np.interp(resistance, RESISTANCE, net.repels)
    new_kills = new_stops * _varied(new_kills / new_stops, CHANCE_SD, scores("killing by nets"))
    life = np.interp(resistance, RESISTANCE, net.life)

    ages = supply.ages
    reach = supply.reach
    potency = np.exp(-ages / (life * np.exp(DURATION_SD * scores("life of nets"))))
    held = np.exp(-ages / (NET_USE_YEARS * np.exp(DURATION_SD * scores("loss of nets"))))
    if supply.kept:
        held = supply.kept(ages)
    repels = OLD_NET_REPELS + (new_stops - new_kills - OLD_NET_REPELS) * potency
    kills = new_kills * potency
    repels, kills = _with_error(repels, kills, hazard_ratio("bed_nets", net, scores))
    return Barrier(
        held=reach * held.mean(axis=1),
        repels=reach * (held * repels).mean(axis=1),
        kills=reach * (held * kills).mean(axis=1),
    )


def _spray(spray: Insecticide, supply: Supply, scores: Scores) -> Barrier:
    """Mosquitoes are deterred, or else die, feed or leave. Those that would have fed in a hut with
    no spray, and now do not, are repelled or killed in the ratio of leaving to dying. The chance
    of being killed is among those not repelled.

    So (1 - repels)(1 - kills) is the share that feed and live, which is what the hut trials
    counted. malariasimulation multiplies that share by 1 - repels again: see docs/effects.md.
    """
    reach = supply.reach
    days = YEAR * supply.ages / np.exp(DURATION_SD * scores("life of spray"))
    shift = CHANCE_SD * scores("killing by spray")
    dying = special.expit(spray.dying.first_day + spray.dying.per_day * days + shift)
    feeding = special.expit(spray.feeding.first_day + spray.feeding.per_day * days - shift)
    entering = special.expit(-spray.deterred.first_day - spray.deterred.per_day * days)
    leaving = 1 - entering + entering * np.maximum(1 - dying - FEEDING_UNSPRAYED * feeding, 0)
    stopped = 1 - entering * feeding
    repels = stopped * leaving / (leaving + entering * dying)
    ratio = hazard_ratio("indoor_spraying", spray, scores)
    repels, killed = _with_error(repels, stopped - repels, ratio)
    mean_repels = reach * repels.mean(axis=1)
    mean_stopped = reach * (repels + killed).mean(axis=1)
    kills = (mean_stopped - mean_repels) / (1 - mean_repels)
    return Barrier(held=reach, repels=mean_repels, kills=kills)


def barrier(measure: Deployment, years: Array, scores: Scores) -> Barrier:
    """That of nets or of spraying, summed over its supplies."""
    held = np.zeros((len(years), len(scores(LOCAL + "resistance"))))
    repels = np.zeros_like(held)
    kills = np.zeros_like(held)  # of all the mosquitoes that come
    for supply in supplies(measure, years):
        if isinstance(supply.product, Net):
            part = _nets(supply.product, supply, scores)
            kills[supply.times] += part.kills
        else:
            assert isinstance(supply.product, Insecticide)
            part = _spray(supply.product, supply, scores)
            kills[supply.times] += part.kills * (1 - part.repels)
        held[supply.times] += part.held
        repels[supply.times] += part.repels
    if isinstance(measure.product, Insecticide):
        kills /= 1 - repels
    return Barrier(held=held, repels=repels, kills=kills)


def _rounds(measure: Deployment, drug: Drug, years: Array, step: float) -> tuple[Array, Array]:
    """[time]: the protection left by the last round, and the reach of one that is due."""
    since, reach = last_course(measure, years, step)
    protection = reach * np.exp(-((YEAR * since / drug.days) ** drug.shape))
    return protection, np.where(since < step, reach, 0.0)


def _course_working(measure: Deployment, drug: Drug, scores: Scores) -> Array:
    """[member]: the chance that a course is taken and works."""
    usual = drug.taken * drug.success
    score = scores(drug.label)
    if measure.efficacy != 1:  # It was stated, and so is exact.
        return np.full_like(score, usual * measure.efficacy)
    ratio = hazard_ratio("preventive_treatment", drug, scores)
    return with_error(_varied(usual, CHANCE_SD, score), ratio)


def _protection(vaccine: Vaccine, since: Array) -> Array:
    """At `since` years after the third dose, scaled so that its mean is its `efficacy`."""

    def after(dose: VaccineDose, years: Array) -> Array:
        days = YEAR * np.maximum(years, 0)
        short_lived = dose.short_lived_share * 0.5 ** (days / vaccine.short_half_life_days)
        long_lived = (1 - dose.short_lived_share) * 0.5 ** (days / vaccine.long_half_life_days)
        titre = dose.peak_titre * (short_lived + long_lived)
        return 1 - 1 / (1 + (titre / vaccine.half_effect_titre) ** vaccine.hill_power)

    trial_mean = after(vaccine.primary, vaccine.years * (np.arange(200) + 0.5) / 200).mean()
    boosted = np.where(since >= vaccine.years, BOOSTED, 0.0)
    with_booster = boosted * after(vaccine.booster, since - vaccine.years)
    without_booster = (1 - boosted) * after(vaccine.primary, since)
    return vaccine.efficacy / trial_mean * (with_booster + without_booster)


def _cohorts(measure: Deployment, vaccine: Vaccine, years: Array, strata: Strata) -> Array:
    """[time, age]: children are vaccinated as they reach the youngest of `ages`. Those who are
    within `ages` when it starts are vaccinated then."""
    youngest, oldest = measure.ages
    edges = np.array(strata.edges)
    ages = edges[:, None] + np.diff(edges, append=edges[-1])[:, None] * MIDPOINTS
    now = years[:, None, None]
    since = ages - max(youngest, VACCINATED_AT)
    protection = (since >= 0) * in_force(measure, now - since) * _protection(vaccine, since)
    if not measure.in_place:
        running = now - measure.start
        caught_up = (since >= running) & (ages - running < oldest)
        protection += caught_up * in_force(measure, now) * _protection(vaccine, running)
    return protection.mean(axis=-1)


def shield(
    measure: Deployment,
    years: Array,
    scores: Scores,
    strata: Strata,
    death_rate: float,
    step: float = STEP,
) -> Shield:
    """That of a drug or a vaccine, at the middles of steps of `step` years. `death_rate`, a day,
    shapes the oldest group."""
    product = measure.product
    inside = strata.inside((measure.ages,), death_rate)
    if isinstance(product, Drug):
        stops, cures = _rounds(measure, product, years, step)
        success = _course_working(measure, product, scores)
        return Shield(success, stops=stops[:, None] * inside, cures=cures[:, None] * inside)
    if isinstance(product, Vaccine):
        efficacy = product.efficacy * np.exp(VACCINE_SD * scores(product.label))
        ratio = hazard_ratio("vaccination", product, scores)
        strength = with_error(efficacy, ratio) / product.efficacy
        stops = _cohorts(measure, product, years, strata)
    else:
        strength = _efficacy(measure, scores)
        stops = in_force(measure, years)[:, None] * inside
    return Shield(strength, stops=stops, cures=np.zeros_like(stops))
