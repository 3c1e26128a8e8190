"""All that the report says of one fit, worked out once and stored beside its posterior."""

from dataclasses import dataclass

import numpy as np

from malariafit.analyse.adequacy import Adequacy, check_adequacy
from malariafit.analyse.course import Course, periodic_quantities, trace_course
from malariafit.analyse.identifiability import Identifiability, assess_identifiability
from malariafit.analyse.loo import Loo, leave_one_out
from malariafit.analyse.prior_checks import PriorChecks, check_priors
from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, quantities_at
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import McmcSettings

PLOTTED_DRAWS = 1000


@dataclass(frozen=True)
class Described:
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
    fitted: list[str]  # the kinds of data in the likelihood
    surveys: list[str]  # the start and quantity of each survey used
    vague_surveys: int  # those that do not say which ages they tested
    surveys_left_out: int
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
    has_ages: bool
    trend: str
    setup: Setup
    convergence: Convergence
    parameters: dict[str, Described]
    bands: dict[str, Numbers]
    adequacy: Adequacy
    course: Course
    loo: Loo
    identifiability: Identifiability
    priors: PriorChecks
    # For the figures, and for `r0_last` and each sampled parameter:
    posterior_draws: dict[str, Numbers]
    prior_draws: dict[str, Numbers]
    traces: dict[str, Numbers]  # [ensemble, step]


def bands_of(fit: Fit) -> dict[str, Array]:
    """The median and 95% interval of every quantity in summary.csv."""
    unknowns = fit.problem.unknowns
    effects = {
        f"effect_of_{name}": fit.points[unknowns.names.index(f"effect[{name}]")]
        for name in fit.problem.place.covariates
    }
    draws = fit.quantities | periodic_quantities(fit) | effects
    return {name: band(values) for name, values in draws.items()}


def _plotted(draws: Array) -> Array:
    """To five digits, which is ample for a figure and halves the file."""
    return np.array([float(f"{value:.5g}") for value in draws])


def assess(fit: Fit, settings: McmcSettings) -> Assessment:
    """Run every check of a fit. `settings` serve any leave-one-out refits."""
    problem, unknowns = fit.problem, fit.problem.unknowns
    shown = ("r0_last", *unknowns.sampled)
    every = max(1, fit.points.shape[1] // PLOTTED_DRAWS)
    trace = fit.draws[:, 0] if fit.trace is None else fit.trace
    along = quantities_at(problem, np.vstack(list(trace)).T)
    parameters = {}
    for name, prior in unknowns.priors.items():
        declared = unknowns.declared[name]
        own = name in problem.priors and prior.source == "assumed"
        source = "set in the config" if own else prior.source
        parameters[name] = Described(
            declared.meaning, declared.unit, prior.describe(), source, not prior.is_fixed
        )
    setup = Setup(
        knots=len(problem.design.knots),
        harmonics=problem.design.harmonics,
        covariates=list(problem.place.covariates),
        fitted=problem.fitted_data,
        surveys=[f"{survey.subject}, from {survey.start}" for survey in problem.surveys],
        vague_surveys=sum(s.quantity == "prevalence" and not s.age for s in problem.surveys),
        surveys_left_out=len(problem.place.surveys) - len(problem.surveys),
        run_in_years=problem.run_in * (problem.place.cases.per_year > 1),
        unused=[n for n in problem.priors if n not in (*unknowns.priors, "reporting")],
        starts=len(fit.optimum.costs),
        starts_at_optimum=fit.optimum.starts_at_optimum,
        ensembles=len(fit.draws),
        draws=fit.points.shape[1],
        seed=fit.seed,
    )
    return Assessment(
        location=problem.place.name,
        model=problem.model.name,
        title=problem.model.title,
        reference=problem.model.reference,
        has_ages=problem.model.has_ages,
        trend=problem.trend,
        setup=setup,
        convergence=fit.convergence,
        parameters=parameters,
        bands=bands_of(fit),
        adequacy=check_adequacy(fit),
        course=trace_course(fit),
        loo=leave_one_out(fit, settings),
        identifiability=assess_identifiability(fit),
        priors=check_priors(fit),
        posterior_draws={name: _plotted(fit.quantities[name][::every]) for name in shown},
        prior_draws={name: _plotted(fit.prior_quantities[name][:PLOTTED_DRAWS]) for name in shown},
        traces={name: _plotted(along[name]).reshape(len(trace), -1) for name in shown},
    )
