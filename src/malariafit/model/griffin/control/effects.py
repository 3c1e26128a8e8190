"""What one measure does over time, where it reaches. `years` is [time], after the data end."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from malariafit.arrays import Array
from malariafit.model.control import STEPS_A_MONTH, Deployment, Scores
from malariafit.model.griffin import YEAR
from malariafit.model.griffin.strata import Strata
from malariafit.model.products import RESISTANCE, VACCINATED_AT, Drug, Insecticide, Net, Vaccine

STEP = 1 / (12 * STEPS_A_MONTH)  # in years
# As in the R package malariasimple: years between campaigns, and for which a net is kept on
# average. A net with no insecticide left still repels this share.
CAMPAIGN_YEARS, KEPT_YEARS, OLD_NET_REPELS = 3.0, 3.0, 0.24
FEEDING_UNSPRAYED = 0.699  # the share of mosquitoes that feed in an untreated hut
# All that follows is assumed. Resistance where it is not stated: its median, and the standard
# deviation of its log odds.
USUAL_RESISTANCE, RESISTANCE_SD = 0.5, 1.0
# Standard deviations: of a chance's log odds, of a duration's log, and of a vaccine's log efficacy.
CHANCE_SD, DURATION_SD, VACCINE_SD = 0.35, 0.25, 0.06
BOOSTED = 0.8  # the share of children who return, when the trial's follow-up ends
_PARTS = (np.arange(12) + 0.5) / 12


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


def in_force(measure: Deployment, years: Array) -> Array:
    """From 0 to 1: scale-up, then any waning, until it is withdrawn."""
    if measure.in_place:
        return 1.0 * (years < measure.withdrawn)
    since = years - measure.start
    rolled_out = (since / measure.scale_up).clip(0, 1) if measure.scale_up else since >= 0
    return rolled_out * 0.5 ** (
        np.maximum(since - measure.scale_up, 0) / (measure.half_life or np.inf)
    )


def _efficacy(measure: Deployment, scores: Scores) -> Array:
    return _varied(measure.efficacy, measure.efficacy_sd, scores(measure.intervention))


def even(measure: Deployment, years: Array, scores: Scores) -> Array:
    """[time, member]: the effect of a measure that is spread over everybody."""
    return in_force(measure, years)[:, None] * measure.coverage * _efficacy(measure, scores)


def _renewed(measure: Deployment, years: Array, cycle: float) -> tuple[Array, Array]:
    """The ages in years of what is in use, as [time, part, 1], and its reach, as [time, 1].

    Control in place is of every age alike, since its calendar is not known, and ages on once it is
    withdrawn. A measure with a half-life is given once, and wanes by that alone.
    """
    if measure.in_place:
        ages = cycle * _PARTS + np.maximum(years - measure.withdrawn, 0)[:, None]
        return ages[..., None], np.ones((len(years), 1))
    first = measure.start
    first += 0 if measure.season is None else (measure.season - first) % 1
    ages = (years - first) % cycle * (measure.half_life is None)
    return ages[:, None, None], (in_force(measure, years) * (years >= first))[:, None]


def _nets(measure: Deployment, net: Net, years: Array, scores: Scores) -> Barrier:
    """At an age t, with k = exp(-t / life): d = d0 k, and r = r_old + (r0 - r_old) k."""
    resistance = _varied(USUAL_RESISTANCE, RESISTANCE_SD, scores("resistance"))
    if measure.resistance is not None:
        resistance = np.full_like(resistance, measure.resistance)
    kills, repels, life = (
        np.interp(resistance, RESISTANCE, y) for y in (net.kills, net.repels, net.life)
    )
    stops = kills + repels
    kills = stops * _varied(kills / stops, CHANCE_SD, scores("killing by nets"))
    ages, reach = _renewed(measure, years, CAMPAIGN_YEARS)
    left = np.exp(-ages / (life * np.exp(DURATION_SD * scores("life of nets"))))
    held = np.exp(-ages / (KEPT_YEARS * np.exp(DURATION_SD * scores("loss of nets"))))
    repels = OLD_NET_REPELS + (stops - kills - OLD_NET_REPELS) * left
    return Barrier(*(reach * (held * each).mean(axis=1) for each in (1, repels, kills * left)))


def _spray(measure: Deployment, spray: Insecticide, years: Array, scores: Scores) -> Barrier:
    """Mosquitoes are deterred, or else die, feed or leave. Those that would have fed in a hut with
    no spray, and now do not, are repelled or killed in the ratio of leaving to dying. The chance
    of being killed is among those not repelled."""
    ages, reach = _renewed(measure, years, 1.0)
    days = YEAR * ages / np.exp(DURATION_SD * scores("life of spray"))
    shift = CHANCE_SD * scores("killing by spray")
    dying = special.expit(spray.dying[0] + spray.dying[1] * days + shift)
    feeding = special.expit(spray.feeding[0] + spray.feeding[1] * days - shift)
    entering = special.expit(-spray.deterred[0] - spray.deterred[1] * days)
    leaving = 1 - entering + entering * np.maximum(1 - dying - FEEDING_UNSPRAYED * feeding, 0)
    stopped = 1 - entering * feeding
    repels = stopped * leaving / (leaving + entering * dying)
    repels, stopped = (reach * each.mean(axis=1) for each in (repels, stopped))
    return Barrier(reach, repels, (stopped - repels) / (1 - repels))


def barrier(measure: Deployment, years: Array, scores: Scores) -> Barrier:
    """That of a net or an insecticide."""
    if isinstance(measure.product, Net):
        return _nets(measure, measure.product, years, scores)
    assert isinstance(measure.product, Insecticide)
    return _spray(measure, measure.product, years, scores)


def _rounds(measure: Deployment, drug: Drug, years: Array) -> tuple[Array, Array]:
    """[time]: the protection left by the last round, and the reach of one that is due."""
    first = measure.season if measure.season is not None else max(measure.start, 0)
    calendar = np.arange(np.floor(years[0]) - 2, years[-1] + 1)[:, None] + first % 1
    given = np.round((calendar + np.arange(measure.rounds) / 12).ravel() / STEP) * STEP
    reach = in_force(measure, given + STEP / 2)
    last = np.searchsorted(given, years, side="right") - 1
    since = years - given[last]
    return reach[last] * np.exp(-((YEAR * since / drug.days) ** drug.shape)), reach[last] * (
        since < STEP
    )


def _protection(vaccine: Vaccine, since: Array) -> Array:
    """At `since` years after the third dose, scaled so that its mean is its `efficacy`."""

    def after(dose: tuple[float, float], years: Array) -> Array:
        short, long = (0.5 ** (YEAR * np.maximum(years, 0) / days) for days in vaccine.half_lives)
        titre = dose[0] * (dose[1] * short + (1 - dose[1]) * long)
        return 1 - 1 / (1 + (titre / vaccine.response[0]) ** vaccine.response[1])

    trial = after(vaccine.primary, vaccine.years * (np.arange(200) + 0.5) / 200).mean()
    boosted = BOOSTED * (since >= vaccine.years)
    mixed = boosted * after(vaccine.booster, since - vaccine.years)
    return vaccine.efficacy / trial * (mixed + (1 - boosted) * after(vaccine.primary, since))


def _cohorts(measure: Deployment, vaccine: Vaccine, years: Array, strata: Strata) -> Array:
    """[time, age]: children are vaccinated as they reach the youngest of `ages`. Those who are
    within `ages` when it starts are vaccinated then."""
    edges, (youngest, oldest) = np.array(strata.edges), measure.ages
    ages = edges[:, None] + np.diff(edges, append=edges[-1])[:, None] * _PARTS
    now, since = years[:, None, None], ages - max(youngest, VACCINATED_AT)
    found = (since >= 0) * in_force(measure, now - since) * _protection(vaccine, since)
    if not measure.in_place:
        running = now - measure.start
        caught_up = (since >= running) & (ages - running < oldest)
        found += caught_up * in_force(measure, now) * _protection(vaccine, running)
    return found.mean(axis=-1)


def shield(
    measure: Deployment, years: Array, scores: Scores, strata: Strata, deaths: float
) -> Shield:
    """That of a drug or a vaccine. `deaths` is the rate a day that shapes the oldest group."""
    product, inside = measure.product, strata.inside((measure.ages,), deaths)
    if isinstance(product, Drug):
        stops, cures = _rounds(measure, product, years)
        success = _varied(product.taken * product.success, CHANCE_SD, scores(product.label))
        success *= measure.efficacy
        return Shield(success, stops[:, None] * inside, cures[:, None] * inside)
    if isinstance(product, Vaccine):
        stops = _cohorts(measure, product, years, strata)
        return Shield(np.exp(VACCINE_SD * scores(product.label)), stops, 0 * stops)
    stops = in_force(measure, years)[:, None] * inside
    return Shield(_efficacy(measure, scores), stops, 0 * stops)
