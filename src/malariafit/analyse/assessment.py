"""All that the report says of one fit, worked out once and stored beside its posterior."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.adequacy import Adequacy, check_adequacy
from malariafit.analyse.burden.place import Burden, burden_of
from malariafit.analyse.course import Course, periodic_quantities, trace_course
from malariafit.analyse.identifiability import Identifiability, assess_identifiability
from malariafit.analyse.loo import Loo, leave_one_out
from malariafit.analyse.pooling.carry_back import PooledProblem
from malariafit.analyse.pooling.regional import last_year_quantiles
from malariafit.analyse.pooling.results import Resampling
from malariafit.analyse.prior_checks import PriorChecks, check_priors
from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.predictions import quantities_at
from malariafit.fit.problem import Problem
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import McmcSettings
from malariafit.model.protocol import Gives

# A light page has none of the figures that show them.
PLOTTED_DRAWS, LIGHT_PLOTTED_DRAWS = 1000, 50


@dataclass(frozen=True)
class DescribedParameter:
    """A parameter, and what was assumed about it."""

    meaning: str
    unit: str
    prior: str
    source: str
    sampled: bool


@dataclass(frozen=True)
class Setup:
    knots: int
    harmonics: int
    covariates: list[str]
    fitted: dict[str, str]  # the name and label of each kind of data that was used
    methods: list[str]  # sentences on how the model was solved, and held to those data
    caveats: list[str]  # and on what was assumed of the data, or left out
    run_in_years: int
    unused: list[str]  # parameters that the user set and that the fitted form does not have
    starts: int
    starts_at_optimum: int
    ensembles: int
    draws: int
    seed: int


@dataclass(frozen=True)
class Assessment:
    location: str
    model: str
    title: str
    reference: str
    gives: tuple[Gives, ...]
    trend: str
    setup: Setup
    convergence: Convergence
    parameters: dict[str, DescribedParameter]
    # These three, the course and the burden are after any pooling. The checks are of the fit's own
    # draws.
    bands: dict[str, Numbers]
    quantiles: dict[str, Numbers]  # of the last year's quantities that regions have
    resampling: Resampling | None
    own_bands: dict[str, Numbers]  # of `r0_last` and `prevalence_last`
    adequacy: Adequacy
    course: Course
    loo: Loo
    identifiability: Identifiability
    priors: PriorChecks
    # For the figures, and for `r0_last` and each sampled parameter:
    posterior_draws: dict[str, Numbers]
    prior_draws: dict[str, Numbers]
    traces: dict[str, Numbers]  # [ensemble, step]
    burden: Burden | None = None  # if the model has severe malaria

    def median(self, quantity: str) -> float:
        """Of one of `bands`."""
        median, _, _ = self.bands[quantity]
        return float(median)


def bands_of(fit: Fit, burden: Burden | None) -> dict[str, Array]:
    """The median and 95% interval of every quantity in summary.csv."""
    unknowns = fit.problem.unknowns
    effects = {
        f"effect_of_{name}": fit.points[unknowns.names.index(f"effect[{name}]")]
        for name in fit.problem.place.covariates
    }
    draws = fit.quantities | periodic_quantities(fit) | effects
    bands = {name: band(values) for name, values in draws.items()}
    return bands | burden.bands if burden else bands


def _plotted(draws: Array) -> Array:
    """To five digits, which is ample for a figure and halves the file."""
    return np.array([float(f"{value:.5g}") for value in draws])


def assess(
    fit: Fit, settings: McmcSettings, pooled: Fit | None = None, light: bool = False
) -> Assessment:
    """Run every check of a fit. `settings` serve any leave-one-out refits. The figures are those of
    its `pooled` draws, if it has any."""
    fit = fit.solved(predicting=True)
    pooled = pooled.solved() if pooled else fit
    problem = fit.problem
    shown = ("r0_last", *problem.unknowns.sampled)
    plotted = LIGHT_PLOTTED_DRAWS if light else PLOTTED_DRAWS
    thinning = max(1, fit.points.shape[1] // plotted)
    trace = fit.draws[:, 0] if fit.trace is None else fit.trace
    if light:
        trace = trace[:, : plotted // len(trace) + 1]
    along_trace = quantities_at(problem, np.vstack(list(trace)).T)
    burden = burden_of(pooled)
    return Assessment(
        location=problem.place.name,
        model=problem.model.name,
        title=problem.model.title,
        reference=problem.model.reference,
        gives=problem.model.gives,
        trend=problem.trend,
        setup=_setup(fit),
        convergence=fit.convergence,
        parameters=_described_parameters(problem),
        bands=bands_of(pooled, burden),
        quantiles=last_year_quantiles(pooled.quantities),
        resampling=pooled.problem.resampling if isinstance(pooled.problem, PooledProblem) else None,
        own_bands={name: band(fit.quantities[name]) for name in ("r0_last", "prevalence_last")},
        adequacy=check_adequacy(fit),
        course=trace_course(pooled),
        loo=leave_one_out(fit, settings),
        identifiability=assess_identifiability(fit),
        priors=check_priors(fit),
        posterior_draws={name: _plotted(fit.quantities[name][::thinning]) for name in shown},
        prior_draws={name: _plotted(fit.prior_quantities[name][:plotted]) for name in shown},
        traces={name: _plotted(along_trace[name]).reshape(len(trace), -1) for name in shown},
        burden=burden,
    )


def _described_parameters(problem: Problem) -> dict[str, DescribedParameter]:
    parameters = {}
    for name, prior in problem.unknowns.priors.items():
        declared = problem.unknowns.declared[name]
        source = prior.source
        if name in problem.priors and source == "assumed":
            source = "set in the config"
        parameters[name] = DescribedParameter(
            meaning=declared.meaning,
            unit=declared.unit,
            prior=prior.describe(),
            source=source,
            sampled=not prior.is_fixed,
        )
    return parameters


def _setup(fit: Fit) -> Setup:
    problem = fit.problem
    data_used: dict[str, str] = {}
    methods = [problem.model.method]
    for observation in problem.fitted.values():
        data_used |= observation.data_used
        methods.append(observation.method)
    # Where `reporting` is no parameter, its prior still weighs the share that the tests imply.
    used = (*problem.unknowns.priors, "reporting")
    return Setup(
        knots=len(problem.design.knots),
        harmonics=problem.design.harmonics,
        covariates=list(problem.place.covariates),
        fitted=data_used,
        methods=[sentence for sentence in methods if sentence],
        caveats=[caveat for observation in problem.observations for caveat in observation.caveats],
        run_in_years=problem.dynamics.run_in_years if problem.place.cases.per_year > 1 else 0,
        unused=[name for name in problem.priors if name not in used],
        starts=len(fit.optimum.costs),
        starts_at_optimum=fit.optimum.starts_at_optimum,
        ensembles=len(fit.draws),
        draws=fit.points.shape[1],
        seed=fit.seed,
    )
