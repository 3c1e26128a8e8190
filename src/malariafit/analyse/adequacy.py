"""Whether a fit describes its data, and whether it had to strain to."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from malariafit.analyse.records import Numbers, band
from malariafit.analyse.summaries import yearly_rate
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.fit.number import Number
from malariafit.fit.observations.counts import CountSeries
from malariafit.fit.scatter import Scatter
from malariafit.model.protocol import CeilingDynamics, Gives
from malariafit.read.place import YEAR_DAYS, Place

CEILING_DRAWS, SHARE_DRAWS = 1000, 250
# The data press on the ceiling when it rules out this much of the prior.
PRESSED_SHARE = 0.2
# A model that gives no ceiling of its own has wide priors, and is meant to have them cut down.
PRESSED_SHARE_WITH_NO_CEILING = 0.9


@dataclass(frozen=True)
class Ceiling:
    """The most cases a person can have in a year, however many mosquitoes there are."""

    cases_per_year: Number  # at the centre of the priors; NaN if the model does not say
    prior_ruled_out: Number  # the share of the prior under which the reported cases are impossible

    @property
    def is_known(self) -> bool:
        """Whether the model gives `cases_per_year`."""
        return bool(np.isfinite(self.cases_per_year))

    @property
    def pressed(self) -> bool:
        """Whether the cases rule out enough of the prior to warn of."""
        limit = PRESSED_SHARE if self.is_known else PRESSED_SHARE_WITH_NO_CEILING
        return self.prior_ruled_out > limit


@dataclass(frozen=True)
class ShareTable:
    """`ObservedShares`, with the model's draws as a band."""

    rows: list[str]
    observed: Numbers  # [row]
    modelled: Numbers  # [3, row]
    headings: list[str]
    caption: str


@dataclass(frozen=True)
class Adequacy:
    predicted: dict[str, Numbers]  # a band for each series of counts in the likelihood
    shares: dict[str, ShareTable]  # for each other kind of data that has a table
    residuals: Numbers  # Pearson's, for each period
    mean_error: Number  # of the median, relative to the count, over the periods with cases
    coverage: Number  # of the 95% predictive band
    log_variance_explained: Number
    autocorrelation: Number  # at lag 1, of the residuals that each count has given the one before
    ceiling: Ceiling
    last_year_cases: Number  # as the model expects them to be reported

    @property
    def autocorrelated(self) -> bool:
        """Whether the residuals run together by more than two standard errors."""
        return self.autocorrelation > 2 / np.sqrt(np.isfinite(self.residuals).sum())


def check_adequacy(fit: Fit) -> Adequacy:
    """Hold the posterior predictions against the data that were fitted."""
    problem = fit.problem
    predicted = {
        name: band(fit.predictions[name].replicates)
        for name, observation in problem.fitted.items()
        if isinstance(observation, CountSeries)
    }
    expected = np.median(fit.predictions["cases"].expected, axis=1)
    medians = {
        name: np.median(fit.quantities[name], keepdims=True) for name in problem.cases.scales
    }
    scatter = problem.cases.scatter(medians)

    rows = problem.cases.rows
    counts = problem.cases.counts[rows]
    median, lower, upper = predicted["cases"][:, rows]
    log_counts = np.log(counts + 0.5)
    unexplained = np.mean((log_counts - np.log(expected[rows] + 0.5)) ** 2)
    return Adequacy(
        predicted=predicted,
        shares=_share_tables(fit),
        residuals=_residuals(problem.cases, expected, Scatter(scatter.size)),
        mean_error=np.mean(np.abs(median[counts > 0] / counts[counts > 0] - 1)),
        coverage=np.mean((lower <= counts) & (counts <= upper)),
        log_variance_explained=1 - unexplained / log_counts.var() if np.ptp(counts) else np.nan,
        autocorrelation=_autocorrelation(_residuals(problem.cases, expected, scatter)),
        ceiling=_ceiling(fit),
        last_year_cases=expected[-problem.place.cases.per_year :].sum(),
    )


def _residuals(cases: CountSeries, expected: Array, scatter: Scatter) -> Array:
    """[period]: Pearson's, with NaN where no count was fitted."""
    residuals = np.full(len(expected), np.nan)
    residuals[cases.rows] = cases.distribution.pearson(expected[:, None], scatter)[:, 0]
    return residuals


def _autocorrelation(residuals: Array) -> float:
    centred = residuals - np.nanmean(residuals)
    squares = np.nansum(centred**2)
    return np.nansum(centred[1:] * centred[:-1]) / squares if squares else 0.0


def _share_tables(fit: Fit) -> dict[str, ShareTable]:
    tables = {}
    for name, observation in fit.problem.fitted.items():
        expected = fit.predictions[name].expected
        if shares := observation.shares(expected, lambda: fit.some_solutions(SHARE_DRAWS)):
            tables[name] = ShareTable(
                rows=shares.rows,
                observed=shares.observed,
                modelled=band(shares.modelled),
                headings=[shares.row_heading, shares.observed_heading, "Model"],
                caption=shares.caption,
            )
    return tables


def _ceiling(fit: Fit) -> Ceiling:
    """The fitted curves are tried with parameters from the prior."""
    problem = fit.problem
    points = fit.some_points(CEILING_DRAWS)
    # Scores straight from the normal: `Fit.prior_points` has the ceiling applied already.
    parameters = slice(len(problem.unknowns.sampled))
    points[parameters] = fit.random("ceiling").normal(size=points[parameters].shape)
    # A season's peak can be out of reach when its year's total is not.
    with np.errstate(all="ignore"):
        past_edge = problem.solve(points, likelihood_only=True).excess > 1
    if Gives.CEILING not in problem.model.gives:
        return Ceiling(cases_per_year=np.nan, prior_ruled_out=float(past_edge.mean()))
    dynamics = cast(CeilingDynamics, problem.dynamics)

    def yearly_ceiling(values: dict[str, Array]) -> Array:
        in_order = np.array([values[name] for name in dynamics.parameters])
        return dynamics.ceiling(in_order, problem.design.growth) * YEAR_DAYS

    from_prior = problem.unknowns.values(points)
    most_reported = yearly_ceiling(from_prior) * from_prior["reporting"]
    too_low = most_reported < _highest_yearly_rate(problem.place)
    at_centre = problem.unknowns.values(np.zeros((len(points), 1)))
    return Ceiling(
        cases_per_year=yearly_ceiling(at_centre)[0],
        prior_ruled_out=float(np.mean(past_edge | too_low)),
    )


def _highest_yearly_rate(place: Place) -> float:
    rate = yearly_rate(place, place.cases_in_full)
    years = np.array_split(rate, max(1, len(rate) // place.cases.per_year))
    return max(float(np.nanmean(year)) for year in years if np.isfinite(year).any())
