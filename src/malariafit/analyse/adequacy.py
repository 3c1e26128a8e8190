"""Whether a fit describes its data, and whether it had to strain to."""

from dataclasses import dataclass

import numpy as np

from malariafit.ages import label_of
from malariafit.analyse.records import Numbers, band
from malariafit.analyse.summaries import yearly_rate
from malariafit.arrays import Array
from malariafit.fit.clinic import ClinicProblem
from malariafit.fit.fitting import Fit
from malariafit.fit.number import Number
from malariafit.read.place import YEAR_DAYS

DRAWS = 1000
# The data press on the ceiling when it rules out this much of the prior.
PRESSED_SHARE = 0.2
# A model with ages has wide priors, and is meant to have them cut down.
PRESSED_SHARE_WITH_AGES = 0.9


@dataclass(frozen=True)
class Ceiling:
    """The most cases a person can have in a year, however many mosquitoes there are."""

    cases_per_year: Number  # at the centre of the priors; NaN if the model has ages
    prior_ruled_out: Number  # the share of the prior under which the reported cases are impossible

    @property
    def pressed(self) -> bool:
        """Whether the cases rule out enough of the prior to warn of."""
        simple = np.isfinite(self.cases_per_year)
        return self.prior_ruled_out > (PRESSED_SHARE if simple else PRESSED_SHARE_WITH_AGES)


@dataclass(frozen=True)
class Adequacy:
    predicted: dict[str, Numbers]  # a band for each series in the likelihood
    surveyed: Numbers  # rows: the share observed, then the model's band
    residuals: Numbers  # Pearson's, for each period
    mean_error: Number  # of the median, relative to the count, over the periods with cases
    coverage: Number  # of the 95% predictive band
    log_variance_explained: Number
    autocorrelation: Number  # of the residuals, at lag 1
    ceiling: Ceiling
    last_year_cases: Number  # as the model expects them to be reported
    by_age: dict[str, Numbers]  # each band's share of cases as reported, then the model's band

    @property
    def autocorrelated(self) -> bool:
        """Whether the residuals run together by more than two standard errors."""
        return self.autocorrelation > 2 / np.sqrt(np.isfinite(self.residuals).sum())


def check_adequacy(fit: Fit) -> Adequacy:
    """Hold the posterior predictions against the counts that were fitted."""
    problem, counts = fit.problem, fit.problem.counts["cases"]
    observed = np.full(len(problem.place.cases), np.nan)
    observed[counts.rows] = counts.observed[:, 0]
    predicted = {name: band(fit.predictions[name]) for name in problem.counts}
    mean = np.median(fit.predictions["cases_mean"], axis=1)
    scatter = np.median(fit.quantities["overdispersion"])
    residuals = (observed - mean) / np.sqrt(mean + (scatter * mean) ** 2)
    centred = residuals - np.nanmean(residuals)
    seen = np.isfinite(observed)
    count, (median, lower, upper) = observed[seen], predicted["cases"][:, seen]
    logs = np.log(count + 0.5)
    unexplained = np.mean((logs - np.log(mean[seen] + 0.5)) ** 2)
    surveyed = np.empty((4, 0))
    if problem.surveys:
        shares = (problem.proportions.observed / problem.proportions.tested).T
        surveyed = np.vstack([shares, band(fit.predictions["surveys_mean"])])
    return Adequacy(
        predicted=predicted,
        surveyed=surveyed,
        residuals=residuals,
        mean_error=np.mean(np.abs(median[count > 0] / count[count > 0] - 1)),
        coverage=np.mean((lower <= count) & (count <= upper)),
        log_variance_explained=1 - unexplained / logs.var() if np.ptp(logs) else np.nan,
        autocorrelation=np.nansum(centred[1:] * centred[:-1]) / np.nansum(centred**2),
        ceiling=_ceiling(fit),
        last_year_cases=mean[-problem.place.cases.per_year :].sum(),
        by_age=_by_age(fit),
    )


def _by_age(fit: Fit) -> dict[str, Array]:
    problem = fit.problem
    if not isinstance(problem, ClinicProblem) or "ages" not in problem.measured:
        return {}
    bands, _, counts = problem.by_age
    expected = problem.cases_by_age(fit.some_solutions(DRAWS // 4)).sum(axis=1)
    rows = np.vstack([counts.sum(axis=1) / counts.sum(), band(expected / expected.sum(axis=0))])
    return dict(zip(map(label_of, bands), rows.T, strict=True))


def _ceiling(fit: Fit) -> Ceiling:
    problem, dynamics = fit.problem, fit.problem.simple
    # Scores straight from the normal: `Fit.prior_points` has the ceiling applied already.
    points, sampled = fit.some_points(DRAWS), len(problem.unknowns.sampled)
    points[:sampled] = fit.random("ceiling").normal(size=points[:sampled].shape)
    prior = problem.unknowns.values(points)
    # A season's peak can be out of reach when its year's total is not.
    with np.errstate(all="ignore"):
        past_edge = problem.solve(points, lean=True).excess > 1
    if dynamics is None:
        return Ceiling(np.nan, float(past_edge.mean()))

    def ceiling(values: dict[str, Array]) -> Array:
        parameters = np.array([values[name] for name in dynamics.parameters])
        return dynamics.ceiling(parameters, problem.design.growth) * YEAR_DAYS

    cases = problem.place.cases
    rate = yearly_rate(problem.place, cases)
    years = np.array_split(rate, max(1, len(rate) // cases.per_year))
    worst = max(np.nanmean(year) for year in years if np.isfinite(year).any())
    return Ceiling(
        cases_per_year=ceiling(problem.unknowns.values(np.zeros((len(fit.points), 1))))[0],
        prior_ruled_out=float(np.mean(past_edge | (ceiling(prior) * prior["reporting"] < worst))),
    )
