"""The age-structured model as `protocol.FeverDynamics` and `ProductDynamics`."""

from collections.abc import Sequence

import numpy as np

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.model.control import Deployment, Outlook, Scores
from malariafit.model.grid import Grid
from malariafit.model.griffin import YEAR, kernels, mosquitoes
from malariafit.model.griffin.control.outlook import GriffinOutlook
from malariafit.model.griffin.parameters import SURVEYED, GriffinModel
from malariafit.model.griffin.population import LEAST_EIR, Population
from malariafit.model.griffin.strata import WORKING
from malariafit.model.griffin.trajectory import GriffinTrajectory
from malariafit.model.prior import Prior

# The prior ends, this softly, where episodes would be so small a share of what the curve asks for:
# other fevers with parasites would supply the rest.
LEAST_ROOM, ROOM_SOFTNESS = 0.1, 0.04
# It also ends above this mean EIR in any year, where more bites bring hardly any more cases.
HIGHEST_EIR, EIR_SOFTNESS = 150.0, 0.8
# Those that are uncertain, or that control changes, or that R0 is known to turn on.
VARIED = (
    *("treated_share", "mosquito_death", "feeding_rate", "human_share", "sporogony"),
    *("exposure_log_variance", "patent_exit", "infection_max", "illness_max", "illness_scale"),
    *("detection_scale", "infectivity_ill", "infectivity_subpatent"),
)


class GriffinDynamics:
    """Growth acts through `death_rate` alone, which `demographic_priors` sets."""

    varied = VARIED
    single_precision = True
    run_in_years = 1  # It starts at the season's mean, and infections last well under a year.

    def __init__(self, model: GriffinModel):
        self.model = model
        self.parameters = ("other_fevers", *(n for n in model.file.parameters if n != "eir"))

    def _named(self, parameters: Array) -> dict[str, Array]:
        return dict(zip(self.parameters, parameters, strict=True))

    def warm_up(self) -> None:
        values = {name: np.array([value]) for name, value in self.model.values().items()}
        for rough in (True, False):
            Population(WORKING, values, values["eir"], rough)

    def demographic_priors(self, under_15: float) -> dict[str, Prior]:
        """Ages are exponential, so that share is 1 - exp(-15 eta)."""
        rate = -np.log1p(-under_15) / (15 * YEAR)
        return {"death_rate": Prior(value=rate, source="set to suit the population's ages")}

    def follow_fevers(
        self,
        parameters: Array,
        grid: Grid,
        level: Array,
        weight: Array,
        fitted: slice,
        bands: Sequence[Band],
        likelihood_only: bool = False,
    ) -> GriffinTrajectory:
        """The cases then hardly depend on the biological rates, which keeps the posterior close to
        normal."""
        people = Population(WORKING, self._named(parameters), rough=True)

        def miss(measured: Array) -> Array:
            found = measured[kernels.EPISODES] + weight[0] * measured[kernels.INCIDENTAL]
            return np.log(found / level[0])

        first = people.settle(miss, 5 * YEAR * level[0] / (1 + YEAR * weight[0] / 2))
        bands = [*bands, *(band for _, band in SURVEYED.values() if not likelihood_only)]
        curve = np.stack([level, weight], axis=1)
        record = people.run(np.diff(grid.nodes), first[None], curve, bands, not likelihood_only)

        room = record.whole(kernels.WANTED)[max(fitted.start, 1) : fitted.stop].min(axis=0)
        nodes, bites = grid.nodes[fitted], record.whole(kernels.BITES)[fitted].cumsum(axis=0)
        year = min(int(np.searchsorted(nodes, nodes[0] + YEAR - 2)), len(nodes) - 1)
        highest = YEAR * (bites[year:] - bites[:-year]).max(axis=0) / year
        past = (LEAST_ROOM - room) / ROOM_SOFTNESS, np.log(highest / HIGHEST_EIR) / EIR_SOFTNESS
        return GriffinTrajectory(people, grid, record, np.hypot(*np.maximum(past, 0)))

    def outlook(
        self,
        parameters: Array,
        grid: Grid,
        eir: Array,
        seasonal: bool,
        in_place: Sequence[Deployment],
        scores: Scores,
    ) -> Outlook:
        values = self._named(parameters)
        return GriffinOutlook.after(values, grid.nodes, eir, seasonal, in_place, scores)

    def equilibrium(self, parameters: Array, growth: float, density: Array) -> dict[str, Array]:
        people = Population(WORKING, self._named(parameters), rough=True)

        def miss(_: Array) -> Array:
            return np.log(np.sum(list(mosquitoes.at_rest(people).values()), axis=0) / density)

        eir = people.settle(miss, self.r0(parameters, growth, density) ** 2 / 4, closely=True)
        record = people.run(np.empty(0), eir[None], bands=[band for _, band in SURVEYED.values()])
        path = GriffinTrajectory(people, Grid(*np.zeros((3, 1))), record, 0 * eir)
        return {name: (eir > 2 * LEAST_EIR) * value[0] for name, value in path.outputs.items()}

    def r0(self, parameters: Array, growth: float, density: Array) -> Array:
        return np.sqrt(mosquitoes.r0_cycle(WORKING, self._named(parameters), density))

    def case_delay(self, parameters: Array) -> Array:
        return self._named(parameters)["liver_delay"]
