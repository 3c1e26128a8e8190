"""Whole forecasts: what they may know, and what the step writes."""

from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from forecast_places import place, seasonal, series

from malariafit.analyse.forecast import backtest as backtesting
from malariafit.analyse.forecast.previous import check_previous
from malariafit.analyse.forecast.remembered import Remembered
from malariafit.analyse.forecast.scores import LOWER, UPPER
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.errors import FitError
from malariafit.files import read_json
from malariafit.fit.fitting import Fit
from malariafit.fit.least_squares import least_squares
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.read.place import Covariate
from malariafit.read.survey import Survey
from malariafit.report.blocks import load_sections
from malariafit.report.page import write_page
from malariafit.steps.forecast import forecast_place

MODEL = load_model("seirs_sei")
RISING = np.round(50_000 * 1.06 ** np.arange(10))


def run(where, results, converged=True, trend="transmission", **settings):
    """The step, on draws from the normal approximation in place of a costly MCMC run."""
    problem, rng = Problem(where, MODEL, trend), np.random.default_rng(1)
    optimum = least_squares(problem, rng, starts=1)
    draws = optimum.draw(200, rng).T[None, None]
    fit = Fit(problem, 1, optimum, draws, SimpleNamespace(converged=converged))
    forecast_place(fit, ForecastSettings(**settings), results)
    return read_json(results / where.slug / "forecast.json")


def bands(content):
    table = pd.DataFrame(content["forecast"])
    return table.pivot(index="horizon", columns="output_type_id", values="value").to_numpy()


def test_old_backtests_are_not_made_again_unless_their_past_changes(tmp_path, monkeypatch):
    made = Mock(wraps=backtesting.quick_forecast)
    monkeypatch.setattr(backtesting, "quick_forecast", made)
    path = tmp_path / "past.json"

    def tested(counts):
        """The ensemble's quantiles, and how many forecasts it took."""
        made.reset_mock()
        remembered = Remembered.load(path)
        result = backtesting.backtest(Problem(place(counts, "Y"), MODEL), 2, 96, 1, remembered)
        remembered.save(path)
        return result.quantiles["ensemble"], made.call_count

    assert tested(RISING[:7])[1] == 2
    carried_on, count = tested(RISING[:8])
    assert count == 1
    path.write_text("damaged")
    afresh, count = tested(RISING[:8])
    assert count == 3 and np.array_equal(afresh, carried_on)
    revised = RISING[:8] + 100 * (np.arange(8) == 5)
    assert tested(revised)[1] == 2


@pytest.mark.parametrize("part", ["cases", "population", "tests", "covariates", "surveys"])
def test_nothing_after_an_origin_reaches_its_forecast(part, monkeypatch):
    monkeypatch.setattr(backtesting, "choose_origins", lambda *_: np.array([46]))
    rain = series(np.random.default_rng(4).gamma(2, size=60))
    whole = place(seasonal(48), tests=series(3 * seasonal(48)), covariates={"r": Covariate(rain)})

    def first_forecast(day=None):
        def scaled(old):
            return replace(old, value=np.where(old.end >= np.datetime64(day), 3, 1) * old.value)

        changed = whole
        if day and part == "covariates":
            changed = replace(whole, covariates={"r": Covariate(scaled(rain))})
        elif day and part == "surveys":
            changed = replace(whole, surveys=(Survey(day, day, positives=30, tested=100),))
        elif day:
            changed = replace(whole, **{part: scaled(getattr(whole, part))})
        tested = backtesting.backtest(Problem(changed, MODEL), 12, 1, seed=1)
        assert str(whole.cases.end[tested.origins[0]]) == "2003-11-30"
        return np.array(list(tested.quantiles.values()))

    before = first_forecast()
    assert np.isfinite(before).all()
    # The population of 2003 stands at mid-year, before the origin.
    later = "2004-01-01" if part == "population" else "2003-12-01"
    assert np.array_equal(first_forecast(later), before)
    assert not np.array_equal(first_forecast("2002-06-01"), before)


def test_the_step_keeps_the_contract(tmp_path):
    content = run(place(RISING, "Y"), tmp_path)
    forecast, tested = pd.DataFrame(content["forecast"]), pd.DataFrame(content["backtest"])
    assert ",".join(forecast) == (
        "model_id,reference_date,target,horizon,location,target_end_date,"
        "output_type,output_type_id,value"
    )
    assert ",".join(tested) == "location,forecaster,horizon,wis,relative_wis,coverage_95"
    assert forecast.target_end_date.unique().tolist() == ["2010-12-31", "2011-12-31", "2012-12-31"]
    assert tested[tested.forecaster == "ensemble"].horizon.tolist() == [1, 2, 3, "all"]
    assert (tested[tested.forecaster == "baseline"].relative_wis == 1).all()
    band = bands(content)
    assert (np.diff(band[:, UPPER] / band[:, LOWER]) > 0).all()
    assert "for 2010" in content["headline"] and "method beat the naive" in content["headline"]
    grown = series([*RISING, 1.06 * RISING[-1], 10], "Y")
    assert [o.inside for o in check_previous(content["forecast"], grown)] == [True, False]
    sections = load_sections(tmp_path / "test-place" / "forecast.json")
    write_page(tmp_path, "report.html", "Test", [], sections, notice="")
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_a_loss_and_a_failure_to_converge_are_in_the_headline(tmp_path):
    repeating = np.tile([900, 5000, 300, 2000, 100, 7000, 800, 50, 3000, 600, 4000, 200], 4)
    content = run(place(repeating + np.arange(48) // 12), tmp_path, False, backtest_origins=2)
    assert content["answer"]["in_doubt"] and "did not beat" in content["answer"]["sentence"]
    assert "did not beat" in content["headline"] and "did not converge" in content["headline"]


@pytest.mark.parametrize(
    ("values", "unit", "settings", "periods", "phrase"),
    [
        (RISING[:4], "Y", {"trend": "reporting"}, 3, "too short"),
        (RISING, "Y", {"trend": "none", "backtest_origins": 0, "horizon": 1}, 1, "switched off"),
        ([40, np.nan, 0, 12, 30], "M", {}, 12, "too short"),
        ([9, 4, np.nan, 1, *[0] * 40], "M", {"backtest_origins": 2}, 12, "same month"),
        (seasonal(16, 4), "Q", {"horizon": 2}, 2, "same quarter"),
        (seasonal(160, 52), "W", {"backtest_origins": 2}, 52, "same week"),
    ],
)
def test_awkward_series(tmp_path, values, unit, settings, periods, phrase):
    content = run(place(values, unit), tmp_path, **settings)
    band = bands(content)
    assert band.shape == (periods, 23) and (band >= 0).all() and (np.diff(band) >= 0).all()
    assert phrase in content["headline"]
    assert bool(content["backtest"]) == (phrase not in ("too short", "switched off"))


def test_an_origin_that_cannot_be_fitted_is_kept_and_reported(tmp_path, monkeypatch):
    def fail(*_):
        raise FitError("no solution")

    monkeypatch.setattr(backtesting, "approximate_points", fail)
    content = run(place(RISING, "Y"), tmp_path)
    scored = {row["forecaster"] for row in content["backtest"]}
    assert scored == {"ensemble", "statistical", "baseline"}
    assert "At 5 of these dates the transmission model could not" in str(content["sections"])


@pytest.mark.parametrize("size", [1, 3])
def test_too_few_periods_give_a_reason_and_no_forecast(tmp_path, size):
    fit = SimpleNamespace(problem=SimpleNamespace(place=place(RISING[:size], "Y")))
    forecast_place(fit, ForecastSettings(), tmp_path)
    content = read_json(tmp_path / "test-place" / "forecast.json")
    assert not content["forecast"] and f"the data have {size}" in content["headline"]
