"""Measures together: who has which, and what that does to a mosquito's feeding cycle.

Each net, spray, drug or vaccine reaches its own random share of people, for life. So n of them
split the people into 2^n arms. The cycle is that of Griffin et al. (2010), Protocol S2, as the
model's public packages have it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from malariafit.arrays import Array
from malariafit.model.control import Deployment, Scores
from malariafit.model.griffin.control import effects
from malariafit.model.griffin.control.timing import STEP
from malariafit.model.griffin.population import ArmExposure
from malariafit.model.griffin.strata import Strata, Values
from malariafit.model.products import Insecticide, Net

IN_BED, INDOORS = 0.85, 0.9  # shares of bites, as in the R package malariasimulation
SEEKING = 0.23  # the share of a feeding cycle that is spent in finding a meal
MOST_EFFECT = 0.99
_SHIELDS = ("preventive_treatment", "vaccination")
# With no product, each of these cuts one rate for everybody: biting, the mosquitoes' life span,
# their emergence, and the share of episodes that go untreated.
_EVEN = ("bed_nets", "indoor_spraying", "larval_control", "faster_treatment")
# The fitted emergence and share treated already include what is in place of these.
_IN_THE_FIT = ("larval_control", "faster_treatment")


def splits(measure: Deployment) -> bool:
    """Whether it reaches some people and not others."""
    if measure.averaged:
        return False
    return measure.product is not None or measure.intervention in _SHIELDS


@dataclass(frozen=True)
class Moment:
    """The control in force at one time. The last axis is the member."""

    exposure: ArmExposure
    shields: Array | None  # [arm, age]
    cures: Array | None  # [arm, age]
    biting: Array  # bites on people by one mosquito a day
    death: Array  # of mosquitoes, a day
    emerging: Array  # as a share of emergence under the control that was in place
    treated: Array

    @property
    def mean_bites(self) -> Array:
        """The mean person's bites, over those that mosquitoes survive."""
        return (self.exposure.bites * self.exposure.share).sum(axis=0)


def _remaining(measure: Deployment, years: Array, scores: Scores) -> Array:
    """[time, member]: the share that a measure leaves of the rate that it cuts for everybody."""
    return 1 - np.minimum(effects.spread_evenly(measure, years, scores), MOST_EFFECT)


class Programme:
    def __init__(
        self,
        measures: Sequence[Deployment],
        years: Array,
        values: Values,
        strata: Strata,
        scores: Scores,
        step: float = STEP,
    ):
        """`years` are the times at which `at` will be asked. Later measures' arms vary slowest."""
        splitting = [measure for measure in measures if splits(measure)]
        size = len(values["death_rate"])
        death_rate = float(np.median(values["death_rate"]))
        self.values = values
        self.arms = 2 ** len(splitting)
        self._shares = np.ones((self.arms, size))
        # Each effect is kept with the share of each arm that has it.
        self._barriers: dict[str, list[tuple[np.ndarray, effects.Barrier]]] = {}
        self._shields: list[tuple[np.ndarray, effects.Shield]] = []
        for bit, measure in enumerate(splitting):
            has = ((np.arange(self.arms) >> bit) & 1)[:, None]
            self._shares *= np.where(has, measure.coverage, 1 - measure.coverage)
            if isinstance(measure.product, Net | Insecticide):
                barrier = effects.barrier(measure, years, scores)
                self._barriers.setdefault(measure.intervention, []).append((has, barrier))
            else:
                shield = effects.shield(measure, years, scores, strata, death_rate, step)
                self._shields.append((has[..., None], shield))

        self._remaining = {name: np.ones((len(years), size)) for name in _EVEN}
        for measure in measures:
            if measure.averaged:
                shield = effects.shield(measure, years, scores, strata, death_rate, step)
                self._shields.append((np.reshape(measure.coverage, (1, 1, -1)), shield))
            elif not splits(measure):
                remaining = _remaining(measure, years, scores)
                if measure.in_place and measure.intervention in _IN_THE_FIT:
                    remaining /= _remaining(measure, np.array([-1.0]), scores)
                self._remaining[measure.intervention] *= remaining

    def _barrier(self, intervention: str, time: int) -> tuple[Array, Array]:
        """[arm, member]: the chances of repelling and of killing. Of two, the later is used."""
        repels = kills = np.zeros_like(self._shares)
        for has, barrier in self._barriers.get(intervention, ()):
            using_earlier = 1 - has * barrier.held[time]
            repels = using_earlier * repels + has * barrier.repels[time]
            kills = using_earlier * kills + has * barrier.kills[time]
        return repels, kills

    def _shielding(self, time: int) -> tuple[Array | None, Array | None]:
        """[arm, age, member]: the shares of infections that get through, and that are cured. Each
        is None if no measure acts on it, and has one arm if that is alike in all."""
        shields = cures = None
        for has, shield in self._shields:
            through = 1 - has * np.minimum(shield.stops[time, :, None] * shield.strength, 1)
            shields = through if shields is None else shields * through
            if shield.cures[time].any():
                cured = has * shield.cures[time, :, None] * shield.strength
                cures = cured if cures is None else cures + (1 - cures) * cured
        return shields, cures

    def at(self, time: int) -> Moment:
        """In an arm, a mosquito that tries to feed bites with the chance y, bites and lives with l,
        and is repelled with z. With their means over people, and a share Q of meals on people,

            W = 1 - Q + Q l      Z = Q z      1 / f = seeking / (1 - Z) + resting
            mu = -f log(W p / (1 - Z p) exp(-mu_0 resting))      alpha = f (1 - (1 - Q) / W),

        where p = exp(-mu_0 seeking).
        """
        values, shares = self.values, self._shares
        net_repels, net_kills = self._barrier("bed_nets", time)
        spray_repels, spray_kills = self._barrier("indoor_spraying", time)
        indoors = (1 - spray_repels) * (INDOORS - IN_BED * (net_repels + net_kills))
        bites = 1 - INDOORS + indoors  # y
        lives = 1 - INDOORS + indoors * (1 - spray_kills)  # l
        repelled = INDOORS * spray_repels + IN_BED * (1 - spray_repels) * net_repels  # z

        on_people = values["human_share"]  # Q
        mean_lives = (shares * lives).sum(axis=0)
        fed = 1 - on_people + on_people * mean_lives  # W
        retrying = on_people * (shares * repelled).sum(axis=0)  # Z
        seeking = SEEKING / values["feeding_rate"]
        resting = (1 - SEEKING) / values["feeding_rate"]
        feeding_rate = 1 / (seeking / (1 - retrying) + resting)  # f
        natural_death = values["mosquito_death"]  # mu_0
        survives_search = np.exp(-natural_death * seeking)  # p
        survives_feeding = fed * survives_search / (1 - retrying * survives_search)
        death = feeding_rate * (natural_death * resting - np.log(survives_feeding))

        remaining = {name: series[time] for name, series in self._remaining.items()}
        untreated = (1 - values["treated_share"]) * remaining["faster_treatment"]
        shields, cures = self._shielding(time)
        return Moment(
            exposure=ArmExposure(
                bites=bites / mean_lives, survived_bites=lives / mean_lives, share=shares
            ),
            shields=shields,
            cures=cures,
            biting=feeding_rate * (1 - (1 - on_people) / fed) * remaining["bed_nets"],
            death=death / remaining["indoor_spraying"],
            emerging=remaining["larval_control"],
            treated=np.maximum(1 - untreated, 0),
        )
