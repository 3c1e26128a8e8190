"""What each job is made from: its settings, and the files of earlier jobs.

The rules take their inputs from here, and so do the receipts that decide whether a job is due.
"""

from dataclasses import dataclass
from pathlib import Path

from malariafit.config import Plan, digest
from malariafit.files import read_json
from malariafit.steps.launch import data_hashes
from malariafit.steps.paths import (
    ATLAS,
    MANIFEST,
    RESULTS,
    UNFITTED,
    VALIDATION,
    fit_folder,
    place_data,
    place_notes,
)

CALIBRATION_PARTS = 8


@dataclass(frozen=True)
class Job:
    """A function of this package, as `module.function`, and its arguments after the plan."""

    step: str
    arguments: tuple[str, ...] = ()


OVERVIEW = Job("overview.page")


def slugs() -> list[str]:
    """Those of the places in the run. The data must have been read."""
    return list(read_json(MANIFEST)["places"])


def made_from(job: Job, plan: Plan) -> tuple[str, list[Path]]:
    """A fingerprint of the settings that bear on a job, and its input files."""
    config, primary, light = plan.config, plan.fits[0], plan.config.report.light

    def each_fit(slug: str, *names: str) -> list[Path]:
        return [fit_folder(slug, *fit) / name for fit in plan.fits for name in names]

    match job.step, job.arguments:
        case "data.read_data", ():
            return digest(data_hashes(plan), config.data, config.locations, config.fit.deaths), []
        case "fits.compile_model", (model,):
            return digest(plan.models[model].digest), []
        case "pages.model", (model,):
            return digest(plan.models[model].digest, light), []
        case "pages.reproduction", ():
            return digest(light), []
        case "fits.fit", (slug, model, _):
            return plan.fit_digest(model), [place_data(slug)]
        case "fits.assess", (slug, model, trend):
            return digest(config.mcmc), [fit_folder(slug, model, trend) / "posterior.nc"]
        case "fits.sensitivity", (slug, model, trend):
            return digest(config.sensitivity), [fit_folder(slug, model, trend) / "posterior.nc"]
        case "fits.scenarios", (slug,):
            return digest(config.scenarios_used, config.planning), each_fit(slug, "posterior.nc")
        case "fits.forecast", (slug,):
            return digest(config.forecast, light), each_fit(slug, "posterior.nc")[:1]
        case "pages.fit", (slug, model, trend):
            folder = fit_folder(slug, model, trend)
            return digest(light), [folder / "assessment.json", folder / "sensitivity.json"]
        case "pages.place", (slug,):
            return digest(plan.headline, light), [
                place_notes(slug),
                *each_fit(slug, "assessment.json", "sections.json"),
                *(RESULTS / "models" / model / "sections.json" for model in plan.models),
                *(RESULTS / slug / name for name in ("scenarios.json", "forecast.json")),
                RESULTS / "reproduction" / "sections.json",
            ]
        case "overview.page", ():
            own = [
                path
                for slug in slugs()
                for path in (place_data(slug), RESULTS / slug / "forecast.json")
            ]
            return digest(config.report, config.forecast, config.seed), [
                MANIFEST,
                UNFITTED,
                ATLAS,
                *own,
            ]
        case "summary.main_report", ():
            tables = ("fitted.csv", "sobol.csv", "prcc.csv")
            return digest(plan.as_written), [
                MANIFEST,
                RESULTS / "forecast.csv",
                *(RESULTS / "models" / model / "solver.txt" for model in plan.models),
                *(RESULTS / slug / "place.json" for slug in slugs()),
                *(path for slug in slugs() for path in each_fit(slug, *tables)),
            ]
        case "validation.simulate", (_, _):
            settings = digest(plan.fit_digest(primary[0]), primary, config.validation)
            return settings, [place_data(slugs()[0])]
        case "validation.page", ():
            kinds = ("right", "wrong")
            names = [f"{kind}-{n}.json" for kind in kinds for n in range(CALIBRATION_PARTS)]
            return digest(), [VALIDATION / "parts" / name for name in names]
    raise KeyError(job)
