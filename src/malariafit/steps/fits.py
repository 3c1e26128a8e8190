"""The jobs that make a fit, or work from one.

A fit that cannot be made still writes its files, each holding the reason or no rows, so that the
other fits go on and the report can say why.
"""

import logging
from pathlib import Path

import pandas as pd

from malariafit.analyse.estimates import least_squares_estimates
from malariafit.analyse.forecast.remembered import Remembered
from malariafit.analyse.pooling.stored import write_beside
from malariafit.analyse.tables import COLUMNS, fitted_table, sensitivity_tables, yearly_table
from malariafit.config import Plan
from malariafit.files import shortened, write_csv, write_json, write_text
from malariafit.fit.failures import NUMERICAL
from malariafit.fit.fitting import fit_problem
from malariafit.fit.problem import Problem
from malariafit.fit.settings import Trend
from malariafit.fit.store import load_fit, save_failure, save_fit
from malariafit.read.place import Place
from malariafit.steps.paths import (
    RESULTS,
    fit_folder,
    model_folder,
    past_forecasts,
    place_data,
    place_forecast,
)
from malariafit.steps.pooling import carried_back, pooled_fit, pooling_of

log = logging.getLogger(__name__)


def compile_model(plan: Plan, model: str) -> None:
    """Fill the solver cache ahead of the fits, and find a model's faults early."""
    dynamics = plan.models[model].dynamics()
    dynamics.warm_up()
    write_text(model_folder(model) / "solver.txt", "\n".join(dynamics.parameters) + "\n")


def problem_for(plan: Plan, slug: str, model: str, trend: Trend) -> Problem:
    """One fit's problem, on the place that the ingest job wrote."""
    place = Place.load(place_data(slug))
    return Problem(place, plan.models[model], trend, plan.priors(model), plan.config.fit)


def fit(plan: Plan, slug: str, model: str, trend: Trend) -> None:
    """Write posterior.nc. It is a job of its own, so that no later fault can lose it."""
    problem = problem_for(plan, slug, model, trend)
    path = _posterior(slug, model, trend)
    name = f"{model} ({trend}) in {problem.place.name}"

    def progress(text: str) -> None:
        log.info("%s: %s", name, text)

    problem.dynamics.warm_up(only_to_fit=True)
    try:
        posterior = fit_problem(problem, plan.config.seed, plan.config.mcmc, progress)
    except NUMERICAL as failure:
        log.warning("warning: %s could not be fitted: %s.", name, failure)
        save_failure(str(failure), path)
        return
    if problems := posterior.convergence.problems:
        log.warning("warning: %s has not converged: %s.", name, "; ".join(problems))
    save_fit(posterior, path, plan.config.mcmc.store_checks)


def assess(plan: Plan, slug: str, model: str, trend: Trend) -> None:
    """Write the tables of one fit, and all that its pages say of it."""
    from malariafit.analyse import assessment

    folder = fit_folder(slug, model, trend)
    try:
        posterior = load_fit(_posterior(slug, model, trend))
        estimate = pooling_of(plan, model, trend).places.get(posterior.problem.place.name)
        pooled = carried_back(posterior, estimate, slug, model, trend) if estimate else None
        assessed = assessment.assess(posterior, plan.config.mcmc, pooled, plan.config.report.light)
    except NUMERICAL as failure:
        for name in ("fitted", "yearly"):
            write_csv(folder / f"{name}.csv", pd.DataFrame(columns=COLUMNS[name]))
        for name in ("least_squares.json", "assessment.json"):
            write_json(folder / name, {"not_fitted": str(failure)})
        return
    if estimate:
        write_beside(_posterior(slug, model, trend), posterior, estimate)
    predicted = assessed.adequacy.predicted["cases"]
    write_json(folder / "least_squares.json", least_squares_estimates(posterior))
    write_csv(folder / "fitted.csv", fitted_table(posterior.problem.place, predicted))
    write_csv(folder / "yearly.csv", yearly_table(assessed.course))
    write_json(folder / "assessment.json", shortened(assessed))


def _posterior(slug: str, model: str, trend: str) -> Path:
    return fit_folder(slug, model, trend) / "posterior.nc"


def sensitivity(plan: Plan, slug: str, model: str, trend: Trend) -> None:
    """Write one fit's Sobol and PRCC tables."""
    from malariafit.analyse.sensitivity.study import study_sensitivity

    folder = fit_folder(slug, model, trend)
    study = None
    try:
        study = study_sensitivity(pooled_fit(plan, slug, model, trend), plan.config.sensitivity)
        write_json(folder / "sensitivity.json", study)
    except NUMERICAL as failure:
        write_json(folder / "sensitivity.json", {"not_fitted": str(failure)})
    for name, table in sensitivity_tables(study).items():
        write_csv(folder / f"{name}.csv", table)


def scenarios(plan: Plan, slug: str) -> None:
    """Write a place's scenarios.json, from all of its fits."""
    from malariafit.analyse.scenarios.in_place import ControlInPlace
    from malariafit.steps.data import campaigns_of
    from malariafit.steps.scenarios import scenarios_for_fit

    planning = plan.config.planning
    campaigns = campaigns_of(plan, slug)
    control = ControlInPlace(Place.load(place_data(slug)), campaigns, planning)
    wanted = plan.config.scenarios_for(control.kinds)
    stored = []
    failures = []
    for model, trend in plan.fits:
        try:
            posterior = pooled_fit(plan, slug, model, trend)
            stored.append(scenarios_for_fit(posterior, wanted, planning, campaigns))
        except NUMERICAL as failure:
            failures.append(f"There are no scenarios from {model} ({trend}): {failure}.")
    write_json(RESULTS / slug / "scenarios.json", {"fits": shortened(stored), "failures": failures})


def forecast(plan: Plan, slug: str) -> None:
    """Write a place's forecast.json, from its primary fit."""
    from malariafit.steps.forecast import forecast_place, write_no_forecast

    remembered = Remembered.load(past_forecasts(slug))
    try:
        forecast_place(
            load_fit(_posterior(slug, *plan.primary)),
            plan.config.forecast,
            RESULTS,
            plan.config.report.light,
            remembered,
        )
        remembered.save(past_forecasts(slug))
    except NUMERICAL as failure:
        write_no_forecast(place_forecast(slug), str(failure))
