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


def methods_section(place: Place, fits: Sequence[Assessment], config: Config) -> Section:
    """`fits` starts with the primary one."""
    paragraphs = [
        [*_what_was_fitted(place, fits), *_curve(place, fits)],
        *_by_model(fits),
        _inference(place, fits, config),
        *_pooling(fits),
        _checks(config),
    ]
    return Section("Methods", [paragraph(" ".join(each)) for each in paragraphs], key="methods")


def _what_was_fitted(place: Place, fits: Sequence[Assessment]) -> list[str]:
    cases = place.cases
    primary = fits[0].model
    cited = {
        fit.model: f"{fit.model} ({fit.reference})" if fit.reference else fit.model for fit in fits
    }
    trends = [words.TRENDS[fit.trend] for fit in fits if fit.model == primary]
    assumption = "assumptions" if len(trends) > 1 else "assumption"
    return [
        f"Reported malaria cases in {place.name}, by {words.cadence(cases)} from "
        f"{words.period(cases, 0)} to {words.period(cases, -1)}, were fitted with malariafit "
        f"{__version__}, using {words.listing(list(cited.values()))}.",
        f"The primary model, {primary}, was fitted under the {assumption} that "
        f"{words.listing(trends)}.",
    ]


def _curve(place: Place, fits: Sequence[Assessment]) -> list[str]:
    setup = fits[0].setup
    sentences = [
        "Transmission entered as a curve of incidence, from which the rate of infection and the "
        "mosquito density were recovered. Its level was set in reported cases, "
        f"with a lognormal prior (median {LEVEL_MEDIAN:g} per person per year, "
        f"sigma {LEVEL_SIGMA:g}) that ended below the model's ceiling."
    ]
    if setup.knots > 1:
        sentences.append(
            f"The trend was a natural cubic spline on {setup.knots} evenly spaced knots, whose "
            "changes followed a first-order autoregression with a fitted standard deviation."
        )
    if any(fit.trend == "reporting" for fit in fits):
        sentences.append(
            "Where reporting changed, its prior applied to the year when it was highest."
        )
    if setup.harmonics:
        sentences.append(f"The season had {setup.harmonics} harmonics on the log scale.")
    for name, covariate in place.covariates.items():
        sentences.append(
            f"Standardised {name} acted on the log scale after {covariate.lag_days:.0f} days."
        )
    start = "The model started at its endemic equilibrium"
    if setup.run_in_years:
        start += f", {years(setup.run_in_years)} before the data so that the season could settle"
    return [*sentences, f"{start}."]


def _by_model(fits: Sequence[Assessment]) -> list[list[str]]:
    """A paragraph for each way of solving a model and holding it to the data."""
    first_fits: dict[str, Assessment] = {}
    for fit in fits:
        first_fits.setdefault(fit.model, fit)
    models_by_method: dict[tuple[str, ...], list[str]] = {}
    for model, fit in first_fits.items():
        models_by_method.setdefault(tuple(fit.setup.methods), []).append(model)
    return [
        [f"This describes {words.listing(models)}.", *sentences]
        for sentences, models in models_by_method.items()
    ]


def _inference(place: Place, fits: Sequence[Assessment], config: Config) -> list[str]:
    setup = fits[0].setup
    walkers = fits[0].convergence.walkers
    mcmc = config.mcmc
    left_out = "Missing counts were left out"
    if place.discounts:
        left_out += f", as were {len(place.discounts)} named at the top of this page"
    counts = [
        "Counts were negative binomial, with a mean equal to the reporting share times the model's "
        f"new cases over each period's dates. {left_out}."
    ]
    if "completeness" in setup.fitted:
        counts.append("Each mean was multiplied by the share of that period's reports received.")
    if "scatter_correlation" in fits[0].parameters:
        counts.append(
            "Their errors followed a first-order autoregression with a fitted correlation, each "
            "count being conditioned on the one before."
        )
    return [
        *counts,
        "Bounded least squares on variance-stabilised residuals, with the priors as penalties, was "
        f"run from {setup.starts} starts (SciPy). The posterior was then sampled with emcee, in "
        f"{setup.ensembles} ensembles of {walkers} walkers, independent after a shared warm-up, by "
        "differential evolution and Crank-Nicolson moves in learned coordinates. Those of a model "
        "with ages had delayed acceptance. Convergence required a "
        f"rank-normalised R-hat of at most {mcmc.rhat:g}, bulk and tail effective sample sizes of "
        f"at least {mcmc.ess:,.0f} (ArviZ), and {mcmc.autocorrelation_times:g} autocorrelation "
        f"times; {sum(fit.convergence.converged for fit in fits)} of {len(fits)} fits met this. "
        "Estimates are posterior medians with 95% equal-tailed intervals. The seed was "
        f"{setup.seed}.",
    ]


def _pooling(fits: Sequence[Assessment]) -> list[list[str]]:
    models = list(dict.fromkeys(fit.model for fit in fits if fit.resampling))
    if not models:
        return []
    sentences = [
        f"Prevalence from {words.listing(models)} was then pooled with household surveys, by a "
        "hierarchical model on the log odds. It had errors for the country, each region and each "
        "place, which drifted over the years, and a slope on the places' own estimates.",
        "An area's survey was set against its places' mean, weighted by people. Each fit's draws "
        "were resampled to agree with the result.",
    ]
    return [sentences]


def _checks(config: Config) -> list[str]:
    return [
        "Identifiability was judged from profile likelihoods, prior-to-posterior contraction and "
        "the Fisher information, and prior sensitivity by power-scaling.",
        "Predictive accuracy was scored by Pareto-smoothed leave-one-out cross-validation.",
        "Sobol indices (Saltelli's estimators) and partial rank correlations on a Latin hypercube "
        f"used {config.sensitivity.samples:,} base samples, over uniform ranges of "
        f"{config.sensitivity.spread:.0%} about the posterior medians.",
    ]
