"""What each job is made from: its settings, and the files of earlier jobs.

The rules take their inputs from here, and so do the receipts that decide whether a job is due.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from malariafit.analyse.forecast.settings import LEAST_COUNTS
from malariafit.config import Plan, PlannedFit, digest
from malariafit.files import read_json
from malariafit.model.measures import KINDS
from malariafit.model.protocol import Gives
from malariafit.steps.launch import data_hashes, own_plan_hash
from malariafit.steps.paths import (
    ATLAS,
    GEOGRAPHY,
    MANIFEST,
    OBSERVED,
    OVERVIEW_PARTS,
    PLAN_PARTS,
    PLAN_TERMS,
    REPRODUCTION_SECTIONS,
    RESULTS,
    SURVEYS,
    UNFITTED,
    VALIDATION,
    death_scale_file,
    fit_folder,
    model_folder,
    own_estimate_file,
    own_truths_file,
    place_campaigns,
    place_data,
    place_expected,
    place_forecast,
    place_notes,
    place_packages,
    place_parts,
    pooling_file,
)

CALIBRATION_PARTS = 8
# The overview's argument: whether it shows what the headline fits estimate.
COUNTS_ONLY, WITH_ESTIMATES = "counts_only", "with_estimates"


@dataclass(frozen=True)
class Job:
    """A function of this package, as `module.function`, and its arguments after the plan."""

    step: str
    arguments: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """Jobs of one name write the same files, and share a receipt. The overview's argument
        changes only what its files hold."""
        if self.step == "overview.page":
            return self.step
        return ".".join([self.step, *self.arguments])


class MadeFrom(NamedTuple):
    settings: str  # a fingerprint of those that bear on the job
    files: list[Path]


def made_from(job: Job, plan: Plan) -> MadeFrom:
    """All that a job's results depend on."""
    return STEPS[job.step](plan, *job.arguments)


def slugs() -> list[str]:
    """Those of the places in the run. The data must have been read."""
    return list(read_json(MANIFEST)["places"])


def slugs_to_forecast() -> list[str]:
    """Those with periods enough. The overview does not wait for the others' fits."""
    periods = read_json(MANIFEST)["periods"]
    return [slug for slug in slugs() if periods[slug] >= LEAST_COUNTS]


def campaign_files(plan: Plan, slug: str) -> list[Path]:
    """The file of a place's campaigns, if the run has any."""
    return [place_campaigns(slug)] if plan.config.data.campaigns else []


def is_pooled(plan: Plan, model: str) -> bool:
    """Whether a model's fits meet the surveys together. The data must have been read."""
    can_be = Gives.TEST_RESULTS in plan.models[model].gives
    return can_be and plan.config.pooling and SURVEYS.exists()


def pooling_files(plan: Plan, *fits: tuple[str, str]) -> list[Path]:
    """For those of the models and trends that are pooled."""
    return [pooling_file(model, trend) for model, trend in fits if is_pooled(plan, model)]


def pooled_posterior(plan: Plan, slug: str, model: str, trend: str) -> list[Path]:
    """All that `pooling.pooled_fit` reads."""
    files = [fit_folder(slug, model, trend) / "posterior.nc"]
    if is_pooled(plan, model):
        files += [pooling_file(model, trend), own_truths_file(slug, model, trend)]
    return files


def _observed(plan: Plan) -> list[Path]:
    return [OBSERVED] if plan.config.data.campaigns else []


def death_scales(plan: Plan) -> dict[PlannedFit, Path]:
    """The file of each fit that has deaths. With no national estimate there are none, and no
    place's page waits for another place's."""
    if not plan.config.national_deaths:
        return {}
    with_deaths = [fit for fit in plan.fits if Gives.SEVERE in plan.models[fit.model].gives]
    return {fit: death_scale_file(fit.model, fit.trend) for fit in with_deaths}


def _read_data(plan: Plan) -> MadeFrom:
    config = plan.config
    return MadeFrom(digest(data_hashes(plan), config.data, config.locations, config.fit.deaths), [])


def _compile_model(plan: Plan, model: str) -> MadeFrom:
    return MadeFrom(digest(plan.models[model].digest), [])


def _model_page(plan: Plan, model: str) -> MadeFrom:
    return MadeFrom(digest(plan.models[model].digest, _of_every_page(plan)), [])


def _reproduction(plan: Plan) -> MadeFrom:
    return MadeFrom(digest(_of_every_page(plan)), [])


def _fit(plan: Plan, slug: str, model: str, trend: str) -> MadeFrom:
    return MadeFrom(plan.fit_digest(model), [place_data(slug)])


def _own_estimate(plan: Plan, slug: str, model: str, trend: str) -> MadeFrom:
    return MadeFrom(digest(), [fit_folder(slug, model, trend) / "posterior.nc", SURVEYS])


def _pooling(plan: Plan, model: str, trend: str) -> MadeFrom:
    files = [SURVEYS, *(own_estimate_file(slug, model, trend) for slug in slugs())]
    return MadeFrom(plan.fit_digest(model), files)


def _assess(plan: Plan, slug: str, model: str, trend: str) -> MadeFrom:
    settings = digest(plan.config.mcmc, plan.config.report.light)
    return MadeFrom(settings, pooled_posterior(plan, slug, model, trend))


def _sensitivity(plan: Plan, slug: str, model: str, trend: str) -> MadeFrom:
    return MadeFrom(digest(plan.config.sensitivity), pooled_posterior(plan, slug, model, trend))


def _scenarios(plan: Plan, slug: str) -> MadeFrom:
    # Whatever a place has in place, this tells the default set from a list that copies it.
    settings = digest(plan.config.scenarios_for(list(KINDS)), plan.config.planning.of_scenarios)
    files = [file for fit in plan.fits for file in pooled_posterior(plan, slug, *fit)]
    return MadeFrom(settings, [*files, *campaign_files(plan, slug)])


def _expected(plan: Plan, slug: str) -> MadeFrom:
    planned = plan.with_products
    model = planned and plan.fit_digest(planned.model)
    settings = digest(planned, model, plan.config.planning.in_place)
    return MadeFrom(settings, [place_data(slug), *campaign_files(plan, slug)])


def _death_scale(plan: Plan, model: str, trend: str) -> MadeFrom:
    files = [UNFITTED, GEOGRAPHY]
    for slug in slugs():
        files += [place_data(slug), fit_folder(slug, model, trend) / "assessment.json"]
    config = plan.config
    return MadeFrom(digest(config.national_deaths, config.locations, config.seed), files)


def _plan_terms(plan: Plan) -> MadeFrom:
    config = plan.config
    but_budget = config.planning.model_dump(exclude={"national_budget"})
    settings = digest(but_budget, own_plan_hash(plan), config.strata, config.seasons)
    files = [MANIFEST, UNFITTED, GEOGRAPHY, *map(place_data, slugs()), *_observed(plan)]
    return MadeFrom(settings, files)


def _packages(plan: Plan, slug: str) -> MadeFrom:
    files = pooled_posterior(plan, slug, *(plan.with_products or plan.primary))
    return MadeFrom(digest(plan.config.planning.of_packages), [*files, *campaign_files(plan, slug)])


def _plan_page(plan: Plan) -> MadeFrom:
    """With no budget it is made from nothing, and its job says so."""
    config = plan.config
    files = []
    if config.planning.national_budget is not None and plan.with_products:
        files = [PLAN_TERMS, MANIFEST, ATLAS, *death_scales(plan).values()]
        for slug in slugs():
            files.append(fit_folder(slug, *plan.with_products) / "assessment.json")
            files.append(place_packages(slug))
    return MadeFrom(digest(config.planning, config.seed, _of_every_page(plan)), files)


def _forecast(plan: Plan, slug: str) -> MadeFrom:
    posterior = fit_folder(slug, plan.primary.model, plan.primary.trend) / "posterior.nc"
    return MadeFrom(digest(plan.config.forecast, plan.config.report.light), [posterior])


def _fit_page(plan: Plan, slug: str, model: str, trend: str) -> MadeFrom:
    folder = fit_folder(slug, model, trend)
    files = [folder / "assessment.json", folder / "sensitivity.json"]
    return MadeFrom(digest(_of_every_page(plan)), files)


def _place_page(plan: Plan, slug: str) -> MadeFrom:
    notes = place_notes(slug)
    files = [
        notes,
        *_of_every_fit(plan, slug, "assessment.json", "sections.json"),
        *(model_folder(model) / "sections.json" for model in plan.models),
        RESULTS / slug / "scenarios.json",
        place_forecast(slug),
        *pooling_files(plan, *plan.fits),
        *_observed(plan),
        *death_scales(plan).values(),
    ]
    if plan.config.data.campaigns:
        files.append(place_expected(slug))
    # A place that is not in the run has no notes, and Snakemake is left to say so.
    if notes.exists() and read_json(notes)["compare_with_thesis"]:
        files.append(REPRODUCTION_SECTIONS)
    return MadeFrom(digest(plan.headline, _of_every_page(plan)), files)


def _forecast_tables(plan: Plan) -> MadeFrom:
    return MadeFrom(digest(plan.config.forecast, plan.config.seed), _counts_and_forecasts())


def _overview(plan: Plan, content: str) -> MadeFrom:
    # forecast.csv is here so that `snakemake overview` makes it.
    files = [*_counts_and_forecasts(), ATLAS, RESULTS / "forecast.csv", *_observed(plan)]
    if content == WITH_ESTIMATES:
        files += [place_parts(slug) for slug in slugs()]
        files += death_scales(plan).values()
        files += pooling_files(plan, *plan.fits)
        if plan.config.data.campaigns:
            files += [place_expected(slug) for slug in slugs()]
    config = plan.config
    settings = digest(config.report, config.forecast, config.strata, config.seasons, config.seed)
    return MadeFrom(settings, files)


def _main_report(plan: Plan) -> MadeFrom:
    files = [
        MANIFEST,
        RESULTS / "forecast.csv",
        OVERVIEW_PARTS,
        REPRODUCTION_SECTIONS,  # the report always links to that page
        *(model_folder(model) / "solver.txt" for model in plan.models),
    ]
    for slug in slugs():
        files.append(place_parts(slug))
        files += _of_every_fit(plan, slug, "fitted.csv", "sobol.csv", "prcc.csv")
    if plan.config.planning.national_budget is not None:
        files.append(PLAN_PARTS)
    return MadeFrom(digest(plan.as_written), files)


def _calibration_part(plan: Plan, likelihood: str, part: str) -> MadeFrom:
    settings = digest(plan.fit_digest(plan.primary.model), plan.primary, plan.config.validation)
    return MadeFrom(settings, [place_data(slug) for slug in slugs()[:1]])


def _validation_page(plan: Plan) -> MadeFrom:
    files = [
        VALIDATION / "parts" / f"{likelihood}-{part}.json"
        for likelihood in ("right", "wrong")
        for part in range(CALIBRATION_PARTS)
    ]
    return MadeFrom(digest(plan.config.report.notice), files)


def _of_every_page(plan: Plan) -> tuple[bool, str]:
    return plan.config.report.light, plan.config.report.notice


def _of_every_fit(plan: Plan, slug: str, *names: str) -> list[Path]:
    return [fit_folder(slug, fit.model, fit.trend) / name for fit in plan.fits for name in names]


def _counts_and_forecasts() -> list[Path]:
    files = [MANIFEST, UNFITTED, GEOGRAPHY]
    files += [place_data(slug) for slug in slugs()]
    files += [place_forecast(slug) for slug in slugs_to_forecast()]
    return files


# Every step, and what it is made from. Both functions take the same arguments.
STEPS: dict[str, Callable[..., MadeFrom]] = {
    "data.read_data": _read_data,
    "fits.compile_model": _compile_model,
    "fits.fit": _fit,
    "pooling.own": _own_estimate,
    "pooling.together": _pooling,
    "fits.assess": _assess,
    "fits.sensitivity": _sensitivity,
    "fits.scenarios": _scenarios,
    "expected.of_campaigns": _expected,
    "fits.forecast": _forecast,
    "burden.scale": _death_scale,
    "allocation.terms": _plan_terms,
    "packages.simulate": _packages,
    "allocation.page": _plan_page,
    "pages.model": _model_page,
    "pages.reproduction": _reproduction,
    "pages.fit": _fit_page,
    "pages.place": _place_page,
    "overview.tables": _forecast_tables,
    "overview.page": _overview,
    "summary.main_report": _main_report,
    "validation.simulate": _calibration_part,
    "validation.page": _validation_page,
}
