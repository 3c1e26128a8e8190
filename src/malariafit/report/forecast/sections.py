"""The forecast and its backtests, in words and tables."""

import numpy as np
import pandas as pd

from malariafit.analyse.forecast.backtest import MIN_ORIGINS, Backtest, Score, counts_needed
from malariafit.analyse.forecast.baseline import naive_lag
from malariafit.analyse.forecast.ensemble import Forecast
from malariafit.analyse.forecast.scores import BAND
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit
from malariafit.read.place import Series
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, paragraph, warning
from malariafit.report.forecast import figures

QUESTION = "What comes next?"
# Below this share of counts inside their 95% intervals, the reader is told not to trust the band.
LOW_COVERAGE = 0.88
HIGH_COVERAGE = 0.99
# Forecasts from within one horizon share their targets. Fewer separate runs than this are few.
FEW_HORIZONS = 5


def _year(forecast: Forecast) -> str:
    when = words.period(forecast.year, 0)
    return when if when.isdigit() else f"the year to {forecast.year.end[0].item():%B %Y}"


def _condition(fit: Fit) -> str:
    return "" if fit.problem.place.completeness is None else " if every report comes in"


def _trust(fit: Fit, tested: Backtest, settings: ForecastSettings) -> str:
    """How far to trust the forecast, as the end of a sentence."""
    if score := tested.score("ensemble"):
        text = f"in tests on past data this method {_verdict(score, fit.problem.place.cases)}"
        if score.coverage_95 < LOW_COVERAGE:
            text += f", and only {score.coverage_95:.0%} of counts fell inside its intervals"
    elif settings.backtest_origins:
        text = "the series is too short to test this against a naive forecast"
    else:
        text = "it was not tested against a naive forecast, as backtests are switched off"
    if not fit.convergence.converged:
        text += "; the fit behind it did not converge, so do not rely on it"
    return text + "."


def answer(fit: Fit, forecast: Forecast, tested: Backtest, settings: ForecastSettings) -> Answer:
    """Next year's total, and how far to trust it."""
    return Answer.of_band(
        QUESTION,
        forecast.year_total[BAND],
        words.rounded,
        unit=f"reported cases in {_year(forecast)}{_condition(fit)}",
        sentence=words.capitalised(_trust(fit, tested, settings)),
        section="forecast",
        in_doubt=not fit.convergence.converged,
    )


def headline(fit: Fit, forecast: Forecast, tested: Backtest, settings: ForecastSettings) -> str:
    """The same in one sentence."""
    median, lower, upper = map(words.rounded, forecast.year_total[BAND])
    return (
        f"About {median} reported cases are forecast for {_year(forecast)} (95% interval {lower} "
        f"to {upper}){_condition(fit)}; {_trust(fit, tested, settings)}"
    )


def sections(
    fit: Fit, forecast: Forecast, tested: Backtest, settings: ForecastSettings, assets: Assets
) -> list[Section]:
    """The forecast, then its backtests."""
    cases = fit.problem.place.cases
    if score := tested.score("ensemble"):
        record = _record(cases, tested, score, assets)
    elif settings.backtest_origins:
        text = (
            f"The series is too short for a backtest, which needs {counts_needed(cases)} counts to "
            f"forecast from and {MIN_ORIGINS} soon after to score. It has "
            f"{np.isfinite(cases.value).sum()}. Nothing shows how far to trust this forecast."
        )
        record = [warning(text)]
    else:
        record = [warning("Backtests are switched off: nothing shows how far to trust this.")]
    lead = paragraph(headline(fit, forecast, tested, settings))
    return [
        Section("Forecast", [lead, *_outlook(fit, forecast, assets)], key="forecast"),
        Section("How past forecasts would have done", record, key="backtests"),
    ]


def forecast_table(periods: Series, quantiles: Array) -> pd.DataFrame:
    """Each period's median and 95% interval, from `quantiles[period, level]`."""
    columns = ["Median", "95% lower", "95% upper"]
    table = pd.DataFrame(quantiles[:, BAND].astype(int), columns=columns)
    table.insert(0, "Period", [words.period(periods, row) for row in range(len(periods))])
    return table


def _naive(cases: Series) -> str:
    if naive_lag(cases) > 1:
        return f"repeating the same {words.cadence(cases)} of the year before"
    return f"repeating the last {words.cadence(cases)}'s count"


def _beats(score: Score) -> bool:
    """A gain that rounds to nothing is none."""
    return score.relative_wis < 0.995


def _verdict(score: Score, cases: Series) -> str:
    naive = f"the naive baseline of {_naive(cases)}"
    if _beats(score):
        return f"beat {naive}, with {1 - score.relative_wis:.0%} less error"
    if np.isnan(score.relative_wis):
        return f"did not beat {naive}, which made no error"
    if score.relative_wis < 1.005:
        return f"did not beat {naive}, with about the same error"
    return f"did not beat {naive}, with {score.relative_wis - 1:,.0%} more error"


def _method(fit: Fit, forecast: Forecast) -> str:
    statistical = "a time series model of the counts alone (statistical)"
    if "transmission" in forecast.quantiles:
        source = (
            f"the {fit.problem.model.name} model run on with an uncertain trend (transmission) and "
            f"{statistical}. It is their average, or ensemble"
        )
    else:
        source = statistical
    return (
        f"The forecast comes from {source}. The baseline is {_naive(fit.problem.place.cases)}, and "
        "is shown for comparison. The forecast is of reported cases, not of all infections. It "
        "cannot foresee a new campaign, unusual rains or a change in testing beyond what the past "
        "has shown."
    )


def _outlook(fit: Fit, forecast: Forecast, assets: Assets) -> list[Block]:
    place = fit.problem.place
    cases = place.cases_in_full
    unit = words.cadence(cases)
    ensemble = forecast.quantiles["ensemble"]
    blocks = []
    if "transmission" not in forecast.quantiles:
        blocks.append(warning("The transmission model could not be run on, and is left out."))
    ends = [
        f"{words.interval(ensemble[row, BAND].tolist())} in {words.period(forecast.periods, row)}"
        for row in sorted({0, len(ensemble) - 1})
    ]
    caption = (
        f"Reported cases each {unit}, and the forecast with its 50% and 95% intervals: "
        f"{words.listing(ends)}. Where the thin lines part, the ensemble's members disagree."
    )
    if place.completeness is not None:
        caption += " Past counts are scaled up to full completeness, as the forecast is."
    alt = f"Line chart of recent reported cases, then a shaded forecast: {words.listing(ends)}."
    table = forecast_table(forecast.periods, ensemble)
    return [
        *blocks,
        assets.figure("forecast", figures.fan(cases, forecast), caption, alt),
        paragraph(_method(fit, forecast)),
        assets.table("forecast", table, f"Forecast reported cases in each {unit}."),
    ]


def _record(cases: Series, tested: Backtest, score: Score, assets: Assets) -> list[Block]:
    unit = words.cadence(cases)
    horizon = tested.observed.shape[1]
    first = words.period(cases, tested.origins[0])
    last = words.period(cases, tested.origins[-1])
    method = (
        f"The forecast was made again from {len(tested.origins)} past dates, with the data cut "
        f"off at the end of a {unit} between {first} and {last}, and scored on {score.targets} "
        "later counts. Error is the weighted interval score (WIS), which charges for wide "
        "intervals and for misses. To save time these refits use a normal approximation, not MCMC."
    )
    verdict = f"The ensemble {_verdict(score, cases)}."
    blocks = [
        paragraph(method),
        paragraph(verdict) if _beats(score) else warning(verdict),
        _coverage(score),
    ]
    if min(np.ptp(tested.origins) / horizon + 1, len(tested.origins)) < FEW_HORIZONS:
        blocks.append(warning("These tests are few or overlap, so chance could reverse them."))
    if tested.failures:
        text = f"At {tested.failures} of these dates the transmission model could not be fitted"
        blocks.append(warning(f"{text}, and the ensemble did without it."))
    return [*blocks, *_skill(tested, unit, assets)]


def _coverage(score: Score) -> Block:
    held = round(score.coverage_95 * score.targets)
    text = f"Its 95% intervals held {held:,} of the {score.targets:,} counts"
    text += f" ({score.coverage_95:.1%})."
    if score.coverage_95 < LOW_COVERAGE:
        return warning(f"{text} Expect the band above to be too narrow as well.")
    if score.coverage_95 > HIGH_COVERAGE and score.targets >= 100:
        text += " That is more than they promise, so the band errs on the wide side."
    return paragraph(text)


def _skill(tested: Backtest, unit: str, assets: Assets) -> list[Block]:
    """The chart of scores by horizon, and the table of those over all horizons."""
    scores = tested.scores()
    table = pd.DataFrame(
        {
            "Forecaster": name,
            "WIS (cases)": score.wis,
            "Relative WIS": score.relative_wis,
            "95% coverage": score.coverage_95,
            "Counts scored": score.targets,
        }
        for (name, ahead), score in scores.items()
        if ahead is None
    )
    won = [_beats(score) for (name, ahead), score in scores.items() if name == "ensemble" and ahead]
    wins = f"The ensemble beat the baseline at {sum(won)} of {len(won)} horizons."
    caption = (
        "Left: error relative to the baseline, so below 1 is better. Right: the share of counts "
        f"inside the 95% interval, which should be near the solid grey line. {wins}"
    )
    alt = f"Two line charts of each forecaster's error and coverage by {unit}s ahead. {wins}"
    return [
        assets.extra_figure("backtest", lambda: figures.skill(scores, unit), caption, alt),
        assets.table("backtest", table, "Backtest scores over all horizons. Lower WIS is better."),
    ]
