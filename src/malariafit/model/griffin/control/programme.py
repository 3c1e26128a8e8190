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
from malariafit.model.griffin.strata import Strata, Values
from malariafit.model.products import Insecticide, Net

IN_BED, INDOORS = 0.85, 0.9  # shares of bites, as in the R package malariasimulation
SEEKING = 0.23  # the share of a feeding cycle that is spent in finding a meal
MOST_EFFECT = 0.99
_SHIELDS = ("preventive_treatment", "vaccination")


def splits(measure: Deployment) -> bool:
    """Whether it reaches some people and not others."""
    return measure.product is not None or measure.intervention in _SHIELDS


@dataclass(frozen=True)
class Moment:
    """The control in force at one time. The last axis is the member."""

    factors: Array  # see `Population.protect`
    shields: Array | None  # [arm, age]
    cures: Array | None  # [arm, age]
    biting: Array  # bites on people by one mosquito a day
    death: Array  # of mosquitoes, a day
    emerging: Array  # as a share of emergence under the control that was in place
    treated: Array

    @property
    def received(self) -> Array:
        """The mean person's bites, over those that mosquitoes survive."""
        return (self.factors[:, 0] * self.factors[:, 2]).sum(axis=0)


class Programme:
    def __init__(
        self,
        measures: Sequence[Deployment],
        years: Array,
        values: Values,
        strata: Strata,
        scores: Scores,
    ):
        """`years` are the times at which `at` will be asked. Later measures' arms vary slowest."""
        split, size = [each for each in measures if splits(each)], len(values["death_rate"])
        deaths = float(np.median(values["death_rate"]))
        self.values, self.arms = values, 2 ** len(split)
        self._shares = np.ones((self.arms, size))
        self._barriers: dict[str, list[tuple[np.ndarray, effects.Barrier]]] = {}
        self._shields: list[tuple[np.ndarray, effects.Shield]] = []
        for n, measure in enumerate(split):
            has = (np.arange(self.arms) >> n & 1)[:, None]
            self._shares *= np.where(has, measure.coverage, 1 - measure.coverage)
            if isinstance(measure.product, Net | Insecticide):
                found = effects.barrier(measure, years, scores)
                self._barriers.setdefault(measure.intervention, []).append((has, found))
            else:
                own = effects.shield(measure, years, scores, strata, deaths)
                self._shields.append((has[..., None], own))
        # What is left of each quantity that a measure cuts evenly. The fitted emergence and share
        # treated already include the control in place.
        self._left = {
            name: np.ones((len(years), size))
            for name in ("bed_nets", "indoor_spraying", "larval_control", "faster_treatment")
        }
        for measure in (each for each in measures if not splits(each)):
            left = 1 - np.minimum(effects.even(measure, years, scores), MOST_EFFECT)
            if measure.in_place and measure.intervention in ("larval_control", "faster_treatment"):
                left /= 1 - np.minimum(effects.even(measure, -np.ones(1), scores), MOST_EFFECT)
            self._left[measure.intervention] *= left

    def _barrier(self, intervention: str, time: int) -> tuple[Array, Array]:
        """[arm, member]: the chances of repelling and of killing. Of two, the later is used."""
        repels = kills = np.zeros_like(self._shares)
        for has, found in self._barriers.get(intervention, ()):
            earlier = 1 - has * found.held[time]
            repels = earlier * repels + has * found.repels[time]
            kills = earlier * kills + has * found.kills[time]
        return repels, kills

    def at(self, time: int) -> Moment:
        """In an arm, a mosquito that tries to feed bites with the chance y, bites and lives with l,
        and is repelled with z. With their means over people, and a share Q of meals on people,

            W = 1 - Q + Q l      Z = Q z      1 / f = seeking / (1 - Z) + resting
            mu = -f log(W p / (1 - Z p) exp(-mu_0 resting))      alpha = f (1 - (1 - Q) / W),

        where p = exp(-mu_0 seeking).
        """
        values, shares, left = (
            self.values,
            self._shares,
            {k: v[time] for k, v in self._left.items()},
        )
        net_repels, net_kills = self._barrier("bed_nets", time)
        repels, kills = self._barrier("indoor_spraying", time)
        indoors = (1 - repels) * (INDOORS - IN_BED * (net_repels + net_kills))
        bites, lives = 1 - INDOORS + indoors, 1 - INDOORS + indoors * (1 - kills)
        on_people, living = values["human_share"], (shares * lives).sum(axis=0)
        turned = on_people * (shares * (INDOORS * repels + IN_BED * (1 - repels) * net_repels)).sum(
            axis=0
        )
        fed, usual = 1 - on_people + on_people * living, values["mosquito_death"]
        seeking, resting = SEEKING / values["feeding_rate"], (1 - SEEKING) / values["feeding_rate"]
        feeding, search = 1 / (seeking / (1 - turned) + resting), np.exp(-usual * seeking)
        death = feeding * (usual * resting - np.log(fed * search / (1 - turned * search)))

        shields = cures = None
        for has, own in self._shields:
            through = 1 - has * np.minimum(own.stops[time, :, None] * own.strength, 1)
            shields = through if shields is None else shields * through
            if own.cures[time].any():
                cured = has * own.cures[time, :, None] * own.strength
                cures = cured if cures is None else cures + (1 - cures) * cured
        return Moment(
            factors=np.stack([bites / living, lives / living, shares], axis=1),
            shields=shields,
            cures=cures,
            biting=feeding * (1 - (1 - on_people) / fed) * left["bed_nets"],
            death=death / left["indoor_spraying"],
            emerging=left["larval_control"],
            treated=np.maximum(1 - (1 - values["treated_share"]) * left["faster_treatment"], 0),
        )
