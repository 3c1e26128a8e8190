"""The jobs of pooling, and how later jobs get its results. They run only if there are surveys."""

from pathlib import Path

import numpy as np

from malariafit.analyse.pooling.carry_back import OwnTruths, carry_back, own_truths
from malariafit.analyse.pooling.own import OwnEstimate, own_estimate
from malariafit.analyse.pooling.pool import diagnostics_in, pool
from malariafit.analyse.pooling.results import PooledEstimate, Pooling
from malariafit.analyse.records import load_record, result_or_reason
from malariafit.arrays import Array
from malariafit.config import Plan
from malariafit.files import read_json, replacing, write_json
from malariafit.fit.failures import NUMERICAL
from malariafit.fit.fitting import Fit
from malariafit.fit.store import load_fit
from malariafit.read.places.surveyed_areas import SurveyedAreas
from malariafit.steps.jobs import is_pooled
from malariafit.steps.paths import (
    MANIFEST,
    SURVEYS,
    fit_folder,
    own_estimate_file,
    own_truths_file,
    pooling_file,
)


def own(plan: Plan, slug: str, model: str, trend: str) -> None:
    """Write one fit's own_estimate.json, and own_truths.json for the jobs that follow pooling."""
    diagnostics = diagnostics_in(load_record(SurveyedAreas, SURVEYS), plan.models[model])
    estimate_path = own_estimate_file(slug, model, trend)
    truths_path = own_truths_file(slug, model, trend)
    try:
        fit = load_fit(fit_folder(slug, model, trend) / "posterior.nc")
        write_json(estimate_path, own_estimate(fit, diagnostics))
        write_json(truths_path, own_truths(fit))
    except NUMERICAL as failure:
        for path in (estimate_path, truths_path):
            write_json(path, {"not_fitted": str(failure)})


def together(plan: Plan, model: str, trend: str) -> None:
    """Write the pooling of one model's fits of every place, and its joint scores."""
    estimates = {}
    for slug, name in read_json(MANIFEST)["places"].items():
        estimate = result_or_reason(OwnEstimate, own_estimate_file(slug, model, trend))
        if not isinstance(estimate, str):
            estimates[name] = estimate
    areas = load_record(SurveyedAreas, SURVEYS)
    pooling, scores = pool(
        estimates, areas, plan.models[model], plan.priors(model), plan.config.seed
    )
    write_json(pooling_file(model, trend), pooling)
    with replacing(_scores_file(model, trend)) as scratch, scratch.open("wb") as file:
        np.save(file, scores.astype(np.float16))


def _scores_file(model: str, trend: str) -> Path:
    return pooling_file(model, trend).with_suffix(".npy")


def pooling_of(plan: Plan, model: str, trend: str) -> Pooling:
    """Empty if that fit is not pooled. A job that asks is made from `jobs.pooling_files`."""
    return load_record(Pooling, pooling_file(model, trend)) if is_pooled(plan, model) else Pooling()


def joint_scores(pooling: Pooling, model: str, trend: str) -> dict[str, Array]:
    """[test, draw]: for each of its places."""
    if not pooling.places:
        return {}
    scores = np.load(_scores_file(model, trend)).astype(float)
    return dict(zip(pooling.places, scores.swapaxes(0, 1), strict=True))


def pooled_fit(plan: Plan, slug: str, model: str, trend: str) -> Fit:
    """Its draws as the report uses them. A job that asks is made from `jobs.pooled_posterior`."""
    fit = load_fit(fit_folder(slug, model, trend) / "posterior.nc")
    estimate = pooling_of(plan, model, trend).places.get(fit.problem.place.name)
    return carried_back(fit, estimate, slug, model, trend) if estimate else fit


def carried_back(fit: Fit, estimate: PooledEstimate, slug: str, model: str, trend: str) -> Fit:
    """As `carry_back`, without solving every draw again."""
    return carry_back(fit, estimate, load_record(OwnTruths, own_truths_file(slug, model, trend)))
