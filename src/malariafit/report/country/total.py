"""The overview's sections on all places together."""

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
from malariafit.report.blocks import Section, paragraph
from malariafit.report.country import total_words
from malariafit.report.forecast.sections import forecast_table


def total_section(overview: Overview, assets: Assets) -> Section:
    """Its last year, its change and its forecast."""
    texts = total_words.last_year, total_words.change, total_words.forecast
    blocks = [paragraph(text(overview)) for text in texts]
    if total := overview.forecast:
        caption = "All places together, with the counts that are left out at their expected level."
        if overview.has_completeness:
            caption += " Counts and forecast are both scaled up to full completeness."
        if absent := _without_forecast(overview, total):
            caption += f" It is without the {words.counted(len(absent), 'place')} with no forecast."
        alt = "Line chart of the total of reported cases, and then its forecast."
        figure = _total_figure(total.cases, _future(total), total.expected)
        blocks.append(assets.figure("total", figure, caption, alt))
    return Section("The total", blocks, key="total")


def forecast_section(overview: Overview, assets: Assets) -> Section:
    """The total's forecast by period, and the places that it lacks."""
    blocks = []
    if total := overview.forecast:
        if len(total.names) > 1:
            blocks.append(paragraph(_correlation(total.correlation)))
        table = forecast_table(_future(total), total.expected.periods)
        caption = "Forecast reported cases in all places together."
        blocks.append(assets.table("total_forecast", table, caption))
        if absent := _without_forecast(overview, total):
            text = (
                "These have too few recent counts or report by other periods, and are not in the "
                f"forecast: {words.listing(absent)}."
            )
            blocks.append(paragraph(text))
    return Section("The total's forecast", blocks, key="total_forecast")


def _without_forecast(overview: Overview, total: TotalForecast) -> list[str]:
    return [entry.place.name for entry in overview.entries if entry.place.name not in total.names]


def _future(total: TotalForecast) -> Series:
    horizon = len(total.expected.periods)
    return with_future(total.cases, horizon).select(slice(-horizon, None))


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
