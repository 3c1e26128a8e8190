"""The age-structured model as `protocol.FeverDynamics`, `ProductDynamics` and `SevereDynamics`."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np
from filelock import FileLock

from malariafit.ages import Band
from malariafit.arrays import Array
from malariafit.model.control import Deployment, Outlook, Scores
from malariafit.model.declared.cache import cache_folder
from malariafit.model.grid import Grid
from malariafit.model.griffin import YEAR, mosquitoes
from malariafit.model.griffin.control.outlook import GriffinOutlook
from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.outputs import SURVEYED_BANDS
from malariafit.model.griffin.population import LEAST_EIR, Population
from malariafit.model.griffin.readings import NodeReadings
from malariafit.model.griffin.severity import AGES_WHEN_ILL, drawn_severity
from malariafit.model.griffin.strata import COARSE, WORKING
from malariafit.model.griffin.trajectory import GriffinTrajectory
from malariafit.model.illness import Illness
from malariafit.model.prior import Parameter, Prior
from malariafit.read.place import YEAR_DAYS

# The prior ends, this softly, where episodes would be so small a share of what the curve asks for:
# other fevers with parasites would supply the rest. A steep fall goes there, and the cases then
# resist by themselves, so a sharper edge would only trap the sampler.
LEAST_ROOM, ROOM_SOFTNESS = 0.26, 0.2
# It also ends above this mean EIR in any year, where more bites bring hardly any more cases.
HIGHEST_EIR, EIR_SOFTNESS = 150.0, 0.8
# Those that are uncertain, or that control changes, or that R0 is known to turn on.
VARIED = (
    "treated_share",
    "mosquito_death",
    "feeding_rate",
    "human_share",
    "sporogony",
    "exposure_log_variance",
    "patent_exit",
    "infection_max",
    "illness_max",
    "illness_scale",
    "detection_scale",
    "infectivity_ill",
    "infectivity_subpatent",
)


def _excess(readings: NodeReadings, grid: Grid, fitted: slice) -> Array:
    """[member]: how far the `fitted` nodes go past the prior's two soft edges together."""
    steered = slice(max(fitted.start, 1), fitted.stop)  # the first node is at rest
    room = readings.overall(rows.ROOM)[steered].min(axis=0)
    too_few_episodes = (LEAST_ROOM - room) / ROOM_SOFTNESS

    nodes = grid.nodes[fitted]
    steps_a_year = min(int(np.searchsorted(nodes, nodes[0] + YEAR - 2)), len(nodes) - 1)
    running_bites = readings.overall(rows.BITES)[fitted].cumsum(axis=0)
    yearly_bites = running_bites[steps_a_year:] - running_bites[:-steps_a_year]
    highest_eir = YEAR * yearly_bites.max(axis=0) / steps_a_year
    too_many_bites = np.log(highest_eir / HIGHEST_EIR) / EIR_SOFTNESS
    return np.hypot(np.maximum(too_few_episodes, 0), np.maximum(too_many_bites, 0))


class GriffinDynamics:
    """Growth acts through `death_rate` alone, which `demographic_priors` sets."""

    varied = VARIED
    single_precision = True
    run_in_years = 1  # It starts at the season's mean, and infections last well under a year.

    def __init__(self, published: Mapping[str, Parameter]):
        self._published = published
        self.parameters = ("other_fevers", *(name for name in published if name != "eir"))

    def _named(self, parameters: Array) -> dict[str, Array]:
        return dict(zip(self.parameters, parameters, strict=True))

    def _people(self, parameters: Array) -> Population:
        return Population(WORKING, self._named(parameters), single_precision=True)

    def coarsened(self) -> "CoarseGriffinDynamics":
        return CoarseGriffinDynamics(self._published)

    def warm_up(self, only_to_fit: bool = False) -> None:
        values = {name: np.array([entry.default]) for name, entry in self._published.items()}
        for precision in ("single",) if only_to_fit else ("single", "double"):
            with FileLock(cache_folder() / f"griffin-{precision}.lock"):
                Population(WORKING, values, values["eir"], single_precision=precision == "single")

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
        people = self._people(parameters)

        def miss(measured: Array) -> Array:
            confirmed = measured[rows.EPISODES] + weight[0] * measured[rows.INCIDENTAL]
            return np.log(confirmed / level[0])

        first_eir = people.settle(miss, guess=5 * YEAR * level[0] / (1 + YEAR * weight[0] / 2))
        if not likelihood_only:
            bands = [*bands, *SURVEYED_BANDS]
        readings = people.run(
            np.diff(grid.nodes),
            first_eir[None],
            curve=np.stack([level, weight], axis=1),
            bands=bands,
            detailed=not likelihood_only,
        )
        return GriffinTrajectory(people, grid, readings, _excess(readings, grid, fitted))

    def outlook(
        self,
        parameters: Array,
        grid: Grid,
        eir: Array,
        seasonal: bool,
        in_place: Sequence[Deployment],
        scores: Scores,
        typical_years: int = 1,
        severity: Scores | None = None,
    ) -> Outlook:
        values = self._named(parameters)
        if severity:
            values |= drawn_severity(severity)
        return GriffinOutlook.after(
            values, grid.nodes, eir, seasonal, in_place, scores, typical_years
        )

    def illness(
        self, parameters: Array, grid: Grid, eir: Array, bands: Sequence[Band], scores: Scores
    ) -> Illness:
        values = self._named(parameters) | drawn_severity(scores)
        people = Population(WORKING, values, single_precision=True)
        days = np.diff(grid.nodes)
        readings = people.run(days, eir, bands=bands)
        return Illness(
            clinical={
                band: YEAR_DAYS * readings.in_band(rows.EPISODES, band)[1:] for band in bands
            },
            severe=YEAR_DAYS * readings.severe()[1:],
            ages=AGES_WHEN_ILL,
            treated=np.tile(values["treated_share"], (len(days), 1)),
        )

    def equilibrium(self, parameters: Array, growth: float, density: Array) -> dict[str, Array]:
        people = self._people(parameters)

        def miss(_: Array) -> Array:
            return np.log(mosquitoes.total(mosquitoes.at_rest(people)) / density)

        eir = people.settle(
            miss, guess=self.r0(parameters, growth, density) ** 2 / 4, detailed=True
        )
        readings = people.run(np.empty(0), eir[None], bands=SURVEYED_BANDS)
        one_node = Grid(nodes=np.zeros(1), people=np.zeros(1), growth=np.zeros(1))
        at_rest = GriffinTrajectory(people, one_node, readings, excess=np.zeros_like(eir))
        endemic = eir > 2 * LEAST_EIR
        return {name: endemic * value[0] for name, value in at_rest.outputs.items()}

    def r0(self, parameters: Array, growth: float, density: Array) -> Array:
        return np.sqrt(mosquitoes.r0_cycle(WORKING, self._named(parameters), density))

    def case_delay(self, parameters: Array) -> Array:
        return self._named(parameters)["liver_delay"]


class CoarseGriffinDynamics(GriffinDynamics):
    """Wide age groups gain immunity too soon, and these factors make up for it. They were fitted to
    the log posteriors of three Ugandan districts. In seven other places they left an error with a
    standard deviation under 0.3. It costs the sampler time, and cannot bias its draws."""

    FACTORS = MappingProxyType(
        {"illness_scale": 1.2, "infection_max": 1.36, "detection_scale": 1.29}
    )

    def _people(self, parameters: Array) -> Population:
        values = self._named(parameters)
        values |= {name: factor * values[name] for name, factor in self.FACTORS.items()}
        return Population(COARSE, values, single_precision=True)
