"""The time axis of a fit: where inputs are tabulated, and the curves they are made of."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse import csr_array

from malariafit.arrays import Array
from malariafit.fit.covariates import standardised
from malariafit.fit.settings import FitSettings, Trend
from malariafit.model.grid import Grid
from malariafit.read.place import YEAR_DAYS, Place, Series, day_number

MAX_KNOTS = 40
# The most days between two nodes, for annual data and for finer data.
ANNUAL_STEP_DAYS, SEASONAL_STEP_DAYS = 92, 16


@dataclass(frozen=True)
class Design:
    """Matrices have a row for each node. Periods are the data's, then any to be forecast."""

    periods: Series
    grid: Grid
    bounds: np.ndarray  # the node at which each period starts, then the one at which the last ends
    share_received: Array  # [period]: of the reports due. A forecast is of them all.
    last_node: int  # where the data end
    knots: Array  # day numbers
    trend: Array  # a natural cubic spline through the knots, level outside the data
    waves: Array  # the sine and cosine of each harmonic, then each covariate
    harmonics: int
    closes: Array  # the day on which each year ends, counted back from the end of the data

    @property
    def span(self) -> tuple[float, float]:
        """The day numbers at which the data start and end."""
        return self.grid.nodes[self.bounds[0]], self.grid.nodes[self.last_node]

    @property
    def growth(self) -> float:
        """The population's mean growth a day."""
        inside = slice(self.bounds[0], self.last_node)
        return float(np.average(self.grid.growth[inside], weights=np.diff(self.grid.nodes)[inside]))

    def season(self, coefficients: Array) -> Array | None:
        """[node, member]: the waves' sum on the log scale, if there are any. Its exponential
        averages 1, which keeps the season from moving the level."""
        if not self.waves.size:
            return None
        season = self.waves @ coefficients
        return season - np.log(self.years.mean(axis=0) @ np.exp(season))

    def _opening(self, close: float) -> float:
        """The first day of the year that ends on the day `close`, or of the data if later."""
        return max(self.span[0], close - YEAR_DAYS)

    def year_to(self, close: float) -> Array:
        """[node]: weights that average over the year that ends on the day `close`."""
        return averaging(self.grid.nodes, self._opening(close), close)

    @cached_property
    def years(self) -> Array:
        """[year, node]: weights that average over each year."""
        return np.array([self.year_to(close) for close in self.closes])

    @property
    def first_close(self) -> float:
        """The day on which the year that starts with the data ends."""
        return min(self.span[1], self.span[0] + YEAR_DAYS)

    def year_dates(self) -> list[tuple[str, str]]:
        """Each year's first and last day, at the periods' own bounds where those are as near."""
        edges = self.grid.nodes[self.bounds]
        days = np.append(self._opening(self.closes[0]), self.closes)
        nearest = edges[np.abs(edges - days[:, None]).argmin(axis=1)]
        dates = np.where(np.abs(nearest - days) < 2, nearest, days).round().astype("datetime64[D]")
        return [(str(first), str(after - 1)) for first, after in pairwise(dates)]

    def per_person_year(self, by_segment: Array, close: float) -> Array:
        """[member]: the yearly rate of a flow [segment, member], in the year to `close`."""
        inside = self.inside_year_to(close)
        return (inside @ by_segment) / (inside @ self.grid.person_days / YEAR_DAYS)

    def inside_year_to(self, close: float) -> Array:
        """[segment]: the share of each that lies in that year, which is not whole weeks long."""
        nodes = self.grid.nodes
        return np.diff(nodes.clip(self._opening(close), close)) / np.diff(nodes)

    @cached_property
    def _summing(self) -> csr_array:
        segments = np.arange(self.bounds[0], self.bounds[-1])
        return csr_array((np.ones(len(segments)), segments, self.bounds - self.bounds[0]))

    def totals(self, by_segment: Array) -> Array:
        """Sums over each period."""
        return self._summing @ by_segment

    def received(self, by_segment: Array) -> Array:
        """[period, member]: the part of those sums that is in the reports that were received."""
        return self.totals(by_segment) * self.share_received[:, None]


def averaging(nodes: Array, start: float, end: float) -> Array:
    """Weights on the nodes that give the mean, between two days, of what is linear between them."""
    low = np.clip(start, nodes[:-1], nodes[1:])
    high = np.clip(end, nodes[:-1], nodes[1:])
    along = ((low + high) / 2 - nodes[:-1]) / np.diff(nodes)
    weights = np.append((high - low) * (1 - along), 0) + np.append(0, (high - low) * along)
    return weights / weights.sum()


def with_future(cases: Series, horizon: int) -> Series:
    """The series with `horizon` more periods, all missing."""
    after = cases.end[-1] + np.timedelta64(1, "D")
    count = np.arange(horizon + 1)
    months = round(float(np.median(cases.days)) / YEAR_DAYS * 12)
    month = after.astype("datetime64[M]")
    if np.median(cases.days) > 28 and (after - month).astype(int) < 28:
        edges = (month + months * count).astype("datetime64[D]") + (after - month)
    else:
        edges = after + round(float(np.median(cases.days))) * count
    return Series(
        np.append(cases.start, edges[:-1]),
        np.append(cases.end, edges[1:] - np.timedelta64(1, "D")),
        np.append(cases.value, np.full(horizon, np.nan)),
    )


def build_design(
    place: Place,
    trend: Trend,
    settings: FitSettings,
    run_in_years: int,
    horizon: int = 0,
    case_delay: float = 0.0,
) -> Design:
    """The time axis for a place's periods, and for `horizon` more after them.

    A season has `run_in_years` before the data in which to settle. A covariate's lag runs to the
    infectious bite, and the case follows `case_delay` days later.
    """
    periods = with_future(place.cases, horizon)
    edges = np.append(day_number(periods.start), day_number(periods.end[-1]) + 1)
    start = edges[0]
    end = edges[len(place.cases)]
    per_year = place.cases.per_year
    if per_year == 1:
        step_days = ANNUAL_STEP_DAYS
        nodes = _nodes(edges, step_days)
    else:
        step_days = SEASONAL_STEP_DAYS
        nodes = _nodes(np.append(start - run_in_years * YEAR_DAYS, edges), step_days)
    people = place.people(nodes)
    # A shrinking population is taken to be emigrating, which changes nobody's share.
    growth = np.maximum(np.diff(np.log(people)) / np.diff(nodes), 0)
    bounds = np.searchsorted(nodes, edges)
    knots = np.array([start])
    if trend != "none" and len(place.cases) > 1:
        knots = _knots(start, end, per_year, settings)

    harmonics = min(settings.harmonics, (per_year - 1) // 2)
    angle = 2 * np.pi * nodes / YEAR_DAYS
    waves = [wave(k * angle) for k in range(1, harmonics + 1) for wave in (np.sin, np.cos)]
    for covariate in place.covariates.values():
        to_the_case = replace(covariate, lag_days=covariate.lag_days + case_delay)
        waves.append(standardised(to_the_case, nodes, start, end, window=step_days))

    whole_years = max(1, int((end - start) / YEAR_DAYS + 0.02))
    return Design(
        periods=periods,
        grid=Grid(nodes, people, growth),
        bounds=bounds,
        share_received=np.append(place.share_received, np.ones(horizon)),
        last_node=int(bounds[len(place.cases)]),
        knots=knots,
        trend=spline(knots, nodes.clip(start, end)),
        waves=np.array(waves).reshape(-1, len(nodes)).T,
        harmonics=harmonics,
        closes=end - YEAR_DAYS * np.arange(whole_years)[::-1],
    )


def _nodes(edges: Array, step_days: int) -> Array:
    """The edges, with each gap between them cut into equal steps of at most `step_days`."""
    pieces = [
        np.linspace(low, high, int(np.ceil((high - low) / step_days)), endpoint=False)
        for low, high in pairwise(edges)
    ]
    return np.concatenate([*pieces, edges[-1:]])


def _knots(start: float, end: float, per_year: int, settings: FitSettings) -> Array:
    """A knot a year. With fewer, an abrupt turn is smoothed over and R0 is wrong with confidence.

    Annual data get theirs at mid-year: one at each end of a year would be one more than the counts.
    """
    inset = YEAR_DAYS / 2 if per_year == 1 else 0.0
    years = (end - start - 2 * inset) / YEAR_DAYS
    spacing = settings.knot_years or max(1, years / (MAX_KNOTS - 1))
    return np.linspace(start + inset, end - inset, max(1, round(years / spacing)) + 1)


def spline(knots: Array, days: Array) -> Array:
    """[day, knot]: a natural cubic spline's weights, going straight on beyond the end knots."""
    if len(knots) == 1:
        return np.ones((len(days), 1))
    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    inside = days.clip(knots[0], knots[-1])
    return spline(inside) + (days - inside)[:, None] * spline(inside, 1)
