"""The overview's section on all places together."""

from matplotlib.figure import Figure

from malariafit.analyse.country.entry import PlaceForecast
from malariafit.analyse.country.national import PRIOR_CORRELATION
from malariafit.analyse.country.overview import Overview
from malariafit.analyse.country.totals import TotalForecast
from malariafit.analyse.forecast.scores import BAND
from malariafit.fit.design import with_future
from malariafit.read.place import Series
from malariafit.report import style, words
from malariafit.report.assets import Assets
from malariafit.report.axes import axis_years, ribbon, time_axis
from malariafit.report.blocks import Block, Section, paragraph
from malariafit.report.forecast.sections import forecast_table


def total_section(overview: Overview, assets: Assets) -> Section:
    """The total's forecast, and the places that it leaves out."""
    title = "The total and its forecast"
    total = overview.forecast
    if not total:
        return Section(title, [], key="total")
    blocks = _forecast_blocks(total, overview.has_completeness, assets)
    names = [entry.place.name for entry in overview.entries]
    if left_out := [name for name in names if name not in total.names]:
        text = (
            "These have too few recent counts or report by other periods, and are in neither the "
            f"chart nor the forecast: {words.listing(left_out)}."
        )
        blocks.append(paragraph(text))
    return Section(title, blocks, key="total")


def _forecast_blocks(total: TotalForecast, has_completeness: bool, assets: Assets) -> list[Block]:
    expected = total.expected
    horizon = len(expected.periods)
    future = with_future(total.cases, horizon).select(slice(-horizon, None))
    caption = "All places together, with doubtful counts at their expected level."
    if has_completeness:
        caption += " Counts and forecast are both scaled up to full completeness."
    alt = "Line chart of the total of reported cases, and then its forecast."
    blocks = [assets.figure("total", _total_figure(total.cases, future, expected), caption, alt)]
    if len(total.names) > 1:
        blocks.append(paragraph(_correlation(total.correlation)))
    table = forecast_table(future, expected.periods)
    caption = "Forecast reported cases in all places together."
    return [*blocks, assets.table("total_forecast", table, caption)]


def _correlation(rho: float) -> str:
    basis = "an assumption" if rho == PRIOR_CORRELATION else "from their past changes"
    return (
        "The forecast adds up each place's own. Places have good and bad years together, so their "
        f"errors are taken to have a correlation of {rho:.2f}, which is {basis}. "
        "That makes the interval wider than if they were independent."
    )


def _total_figure(cases: Series, future: Series, expected: PlaceForecast) -> Figure:
    figure, axes = style.new_figure(height=2.9)
    axes.plot(
        axis_years(cases), cases.value, "o-", color=style.BLACK, ms=2.5, lw=0.9, label="Reported"
    )
    band = expected.periods[:, BAND].T
    ribbon(axes, axis_years(cases, future.middle), band, label="Forecast, with its 95% interval")
    axes.set(ylabel=f"Cases a {words.cadence(cases)}", ylim=(0, None))
    time_axis(axes)
    style.plain_numbers(axes.yaxis)
    axes.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
