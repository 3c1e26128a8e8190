"""All that a fit, and what is computed from one, may ask of a transmission model.

Every model has the members of `Model`, `Dynamics` and `Trajectory`. It lists what more it has in
`Model.gives`, and code that needs one of those things asks for that, never for a kind of model.

Time is in days. Everything is done for a batch of parameter sets at once, and the batch's member is
the last axis of every array. `parameters` is [parameter, member], in the order of
`Dynamics.parameters`; `growth` is the population's, per day; `density` is mosquitoes per person;
and a state is [row, member], whose rows only its model knows.

The Snakefile reads this, so it does not load NumPy.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from malariafit.ages import Band
    from malariafit.arrays import Array
    from malariafit.model.control import Deployment, Outlook, Scores
    from malariafit.model.grid import Grid
    from malariafit.model.illness import Illness
    from malariafit.model.prior import Parameter, Prior
    from malariafit.model.products import Intervention

DRIVER = "mosquito_density"


class Gives(StrEnum):
    """What one model can give and another cannot. Each names the members that it promises."""

    DEATHS = "deaths"  # `Trajectory.deaths` can be above zero
    AGES = "ages"  # `DetailedTrajectory.cases_in`, for any band
    OTHER_FEVERS = "other_fevers"  # `FeverDynamics`. Any other model has `IncidenceDynamics`.
    TEST_RESULTS = "test_results"  # `Model.surveyed` and `DetailedTrajectory.positive`
    FREE_RUN = "free_run"  # `FreeRunDynamics`
    NEXT_GENERATION = "next_generation"  # `NextGenerationDynamics`
    CEILING = "ceiling"  # `CeilingDynamics`
    PRODUCTS = "products"  # `ProductDynamics`
    SEVERE = "severe"  # `SevereDynamics`, and `illness` in the runs of any outlook


class Model(Protocol):
    """What can be said of a model without solving it."""

    @property
    def name(self) -> str:
        """Safe as the name of a folder."""

    @property
    def title(self) -> str:
        """For readers."""

    @property
    def reference(self) -> str:
        """Its source, or nothing."""

    @property
    def method(self) -> str:
        """How it is set up and solved, in sentences for a report's methods."""

    @property
    def digest(self) -> str:
        """A fingerprint, which changes whenever its results could."""

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """Each one's published value, prior and meaning."""

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of what a survey could measure. `prevalence` is always one."""

    @property
    def gives(self) -> tuple[Gives, ...]:
        """What it has beyond what every model has."""

    @property
    def surveyed(self) -> Mapping[str, tuple[str, Band]]:
        """The test and the ages of each output that is a test's result. A model that has any also
        has the parameters `model_error`, `error_memory` and `survey_error`."""

    @property
    def costly(self) -> bool:
        """Whether a solution takes so long that analyses should use fewer draws."""

    def dynamics(self) -> Dynamics:
        """Its equations, ready to solve. The first call on a machine compiles them."""

    def record(self) -> dict[str, Any]:
        """The model in JSON's types, for a posterior file to hold."""


class Trajectory(Protocol):
    """A batch, solved over a `Grid`."""

    @property
    def cases(self) -> Array:
        """[segment, member]: true cases, reported or not. NaN where the solver failed."""

    @property
    def deaths(self) -> Array:
        """[segment, member]: true deaths from malaria."""

    @property
    def excess(self) -> Array:
        """[member]: how far past what the model can do it was asked to go, in standard deviations
        of the prior's soft edge. It is 0 inside."""

    @property
    def states(self) -> Array:
        """[row, node, member]. `FreeRunDynamics.run` can go on from any node."""

    @property
    def density(self) -> Array:
        """[node, member]: mosquitoes per person."""

    @property
    def outputs(self) -> dict[str, Array]:
        """[node, member], for each of `Model.outputs`."""

    def shares(self) -> dict[str, dict[str, Array]]:
        """For `humans` and for `mosquitoes`: each compartment's label, and its share of that host
        as [node, member]."""


class DetailedTrajectory(Trajectory, Protocol):
    """A trajectory by age and by test. `band` is always one of those that were asked for."""

    def cases_in(self, band: Band) -> Array:
        """[segment, member]: true cases."""

    def incidental(self, band: Band) -> Array:
        """[segment, member]: other fevers that would test positive."""

    def positive(self, test: str, band: Band) -> Array:
        """[node, member]: the share of a band that `microscopy`, `rdt` or `pcr` finds infected."""


class Dynamics(Protocol):
    """A model's equations in the form that is fitted: per person, in a growing population."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of those that this form uses."""

    @property
    def varied(self) -> tuple[str, ...]:
        """Those of `parameters` that a sensitivity analysis should vary."""

    @property
    def single_precision(self) -> bool:
        """Whether its solutions are smooth only to about 1e-6, so that slopes need long steps."""

    @property
    def run_in_years(self) -> int:
        """How long a season takes to settle, after a start from rest."""

    def demographic_priors(self, under_15: float) -> dict[str, Prior]:
        """The parameters that give a population this share of children, if it has any."""

    def warm_up(self, only_to_fit: bool = False) -> None:
        """Compile now whatever the first solution would have to, or wait for a job that is."""

    def equilibrium(self, parameters: Array, growth: float, density: Array) -> dict[str, Array]:
        """[member]: each output at rest under a constant density. It is free of disease if that
        density cannot sustain any."""

    def r0(self, parameters: Array, growth: float, density: Array) -> Array:
        """The spectral radius of the next-generation matrix, in the shape of `density`. Its square
        counts human cases per human case."""

    def case_delay(self, parameters: Array) -> Array:
        """[member]: the mean days from an infectious bite to the case that it causes."""


class CostlyDynamics(Dynamics, Protocol):
    """Those of a `costly` model."""

    def coarsened(self) -> Dynamics:
        """A form that gives nearly the same likelihood, in a small part of the time."""


class IncidenceDynamics(Dynamics, Protocol):
    """Its cases are what clinics count, but for those that go unreported."""

    def follow(
        self, parameters: Array, grid: Grid, level: Array, season: Array | None, last_node: int
    ) -> Trajectory:
        """Solve under whatever transmission gives a wanted incidence.

        `level` is the log of true cases per person per day, and `season` is added to it. Both are
        [node, member]. The run starts at rest at the first level. The nodes after `last_node` are
        a forecast, and add nothing to the excess.
        """


class FreeRunDynamics(Dynamics, Protocol):
    """It can go on from any state, under any mosquito density and with changed rates."""

    @property
    def infected_people(self) -> Array:
        """The rows of a state that are shares of people who are infected."""

    def run(self, parameters: Array, start: Array, grid: Grid, log_density: Array) -> Trajectory:
        """Solve from the state `start`, under a given density as [node, member]."""

    def restart(self, parameters: Array, grid: Grid, like: Trajectory) -> Array:
        """The state at rest under the bites with which `like`, a batch of one, began."""

    def turnover(self, parameters: Array, density: Array) -> Array:
        """[member]: the share of mosquitoes that die and are replaced each day."""

    def intervene(
        self, values: Mapping[str, Array], name: Intervention, effect: Array
    ) -> dict[str, Array]:
        """Those of `values`, the parameters and `DRIVER`, that an intervention changes, at an
        `effect` from 0 to 1."""

    def obstacle(self, values: Mapping[str, Array], name: Intervention, effects: Array) -> str:
        """Why an intervention cannot be represented at each of `effects`, which start at 0, or
        nothing if it can. The text has {} where the intervention's name belongs."""


class NextGenerationDynamics(Dynamics, Protocol):
    def next_generation(
        self, parameters: Array, growth: float, density: Array
    ) -> tuple[Array, Array]:
        """F and V on two new last axes, per day. Rare infection grows as dx/dt = (F - V) x."""


class CeilingDynamics(Dynamics, Protocol):
    def ceiling(self, parameters: Array, growth: float) -> Array:
        """[member]: the most cases per person per day that any density can sustain."""


class FeverDynamics(Dynamics, Protocol):
    """Its parameters include `other_fevers`, a person a year."""

    def follow_fevers(
        self,
        parameters: Array,
        grid: Grid,
        level: Array,
        weight: Array,
        fitted: slice,
        bands: Sequence[Band],
        likelihood_only: bool = False,
    ) -> DetailedTrajectory:
        """Solve under whatever transmission gives e + `weight` p = `level`, from rest.

        e is episodes per person a day, and p the share of other fevers that test positive. Both
        curves are [node, member]. Only the nodes in `fitted` add to the excess. A solution for
        the `likelihood_only` has no PCR, outputs or mosquitoes.
        """


class ProductDynamics(Dynamics, Protocol):
    """It takes control by product and age, and can withdraw it. Its outputs include `eir`."""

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
        """The future of people who were bitten at `eir[node, member]` under the control `in_place`.
        `scores` set the measures' uncertain effects. Mosquitoes go on emerging as they did over the
        last `typical_years`. Its runs count severe episodes if `severity` has scores for them."""


class SevereDynamics(Dynamics, Protocol):
    """It has severe episodes, which act on nothing else. Its outputs include `eir`."""

    def illness(
        self, parameters: Array, grid: Grid, eir: Array, bands: Sequence[Band], scores: Scores
    ) -> Illness:
        """In each segment, of people who were bitten at `eir[node, member]`. `scores` set what is
        in doubt about severe malaria."""
