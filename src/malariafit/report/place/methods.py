"""A methods section, written from what this run did."""

from collections.abc import Sequence

from malariafit import __version__
from malariafit.analyse.assessment import Assessment
from malariafit.config import Config
from malariafit.fit.unknowns import LEVEL_MEDIAN, LEVEL_SIGMA
from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.blocks import Section, paragraph
from malariafit.report.scenarios.phrases import years

_SIMPLE = (
    "Each simple model was written in shares of people and in mosquitoes per person, with births "
    "following the population series, and solved by fourth-order Runge-Kutta with error control. "
    "R0 was the spectral radius of the next-generation matrix."
)
_WITH_AGES = {
    "cases": "Its confirmed cases were the reporting share times the sum of its clinical episodes "
    "and of other fevers that would test positive. Its prevalence included an error that followed "
    "a Gaussian process on the log odds.",
    "positivity": "Tests were taken as given, so its curve was the log odds of a positive test.",
    "surveys": "Surveys were normal on the log odds, by their test and ages, with a design effect.",
    "ages": "Yearly ratios of cases between ages were lognormal, with a lasting error by band.",
}
_FURTHER = {
    "deaths": "Deaths were negative binomial too, with their own reporting share.",
    "surveys": "Survey results were binomial about the model's value over the survey's dates.",
    "tests": "The reporting share was proportional to a fitted power of tests per head.",
}


def methods_section(place: Place, fits: Sequence[Assessment], config: Config) -> Section:
    """`fits` starts with the primary one."""
    primary, cases, mcmc = fits[0], place.cases, config.mcmc
    setup, run = primary.setup, primary.convergence
    models = {fit.model: fit.model + f" ({fit.reference})" * bool(fit.reference) for fit in fits}
    trends = words.listing([words.TRENDS[fit.trend] for fit in fits if fit.model == primary.model])
    model = [
        f"Reported malaria cases in {place.name}, by {words.cadence(cases)} from "
        f"{words.period(cases, 0)} to {words.period(cases, -1)}, were fitted with malariafit "
        f"{__version__}, using {words.listing(list(models.values()))}.",
        *[_SIMPLE] * any(not fit.has_ages for fit in fits),
        f"The primary model, {primary.model}, was fitted under the "
        f"assumption{'s' * (' and ' in trends)} that {trends}.",
        "Transmission entered as a curve of incidence, from which the rate of infection and the "
        "mosquito density were recovered. Its level was set in reported cases, "
        f"with a lognormal prior (median {LEVEL_MEDIAN:g} per person per year, "
        f"sigma {LEVEL_SIGMA:g}) that ended below the model's ceiling.",
    ]
    if setup.knots > 1:
        model.append(
            f"The trend was a natural cubic spline on {setup.knots} evenly spaced knots, whose "
            "changes followed a first-order autoregression with a fitted standard deviation."
        )
    if any(fit.trend == "reporting" for fit in fits):
        model.append("Where reporting changed, its prior applied to the year when it was highest.")
    if setup.harmonics:
        model.append(f"The season had {setup.harmonics} harmonics on the log scale.")
    for name, covariate in place.covariates.items():
        model.append(
            f"Standardised {name} acted on the log scale after {covariate.lag_days:.0f} days."
        )
    run_in = f", {years(setup.run_in_years)} before the data so that the season could settle"
    model.append(f"The model started at its endemic equilibrium{run_in * (cases.per_year > 1)}.")
    inference = [
        "Counts were negative binomial, with a mean equal to the reporting share times the model's "
        "new cases over each period's dates. Missing counts were left out"
        + f", as were {len(place.discounts)} named at the top of this page" * bool(place.discounts)
        + ".",
        *(_FURTHER[kind] for kind in setup.fitted if kind in _FURTHER and not primary.has_ages),
        "Bounded least squares on variance-stabilised residuals, with the priors as penalties, was "
        f"run from {setup.starts} starts (SciPy). The posterior was then sampled with emcee, in "
        f"{setup.ensembles} independent ensembles of {run.walkers} walkers, by differential "
        "evolution and Crank-Nicolson moves in learned coordinates. Convergence required a "
        f"rank-normalised R-hat of at most {mcmc.rhat:g}, bulk and tail effective sample sizes of "
        f"at least {mcmc.ess:,.0f} (ArviZ), and {mcmc.autocorrelation_times:g} autocorrelation "
        f"times; {sum(fit.convergence.converged for fit in fits)} of {len(fits)} fits met this. "
        "Estimates are posterior medians with 95% equal-tailed intervals. The seed was "
        f"{setup.seed}.",
    ]
    checks = (
        "Identifiability was judged from profile likelihoods, prior-to-posterior contraction and "
        "the Fisher information, and prior sensitivity by power-scaling. Predictive accuracy was "
        "scored by Pareto-smoothed leave-one-out cross-validation. Sobol indices (SALib) and "
        f"partial rank correlations on a Latin hypercube used {config.sensitivity.samples:,} base "
        f"samples, over uniform ranges of {config.sensitivity.spread:.0%} about the posterior "
        "medians."
    )
    aged = next(([_with_ages(fit)] for fit in fits if fit.has_ages), [])
    texts = [" ".join(model), " ".join(inference), *aged, checks]
    return Section("Methods", [paragraph(text) for text in texts])


def _with_ages(fit: Assessment) -> str:
    said = [
        f"The model {fit.model} held people by age and by exposure, with four immunities, and was "
        "solved by an implicit second-order scheme. Its birth rate was set to suit the share of "
        "children, and its observation priors were calibrated on national surveys unless the "
        "config set them.",
        *(_WITH_AGES[kind] for kind in fit.setup.fitted if kind in _WITH_AGES),
    ]
    return " ".join(said)
