"""The job that sets the scale of deaths, and how a place's page takes it up.

It runs only if the config has `national_deaths`. Fits and scenarios stay on the model's own scale.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.burden.national import DeathScale, death_scale, is_used
from malariafit.analyse.records import load_record, result_or_reason
from malariafit.analyse.scenarios.averted_harm import on_scale
from malariafit.analyse.scenarios.results import Appraisal
from malariafit.config import Plan, PlannedFit
from malariafit.files import write_json
from malariafit.read.places.geography import Geography
from malariafit.steps.jobs import death_scales, slugs
from malariafit.steps.paths import GEOGRAPHY, death_scale_file, fit_folder
from malariafit.steps.scenarios import stored_appraisal
from malariafit.steps.stored_data import every_place

Scales = Mapping[tuple[str, str], DeathScale]  # by model and trend
Assessments = dict[PlannedFit, Assessment | str]  # or the reason why there is none


def scale(plan: Plan, model: str, trend: str) -> None:
    """Write the scale for one model's fits of every place."""
    config = plan.config
    assert config.national_deaths
    places = every_place(slugs())
    ended = Geography.load(GEOGRAPHY).ended
    places = [place for place in places if place.name not in ended]
    burdens = {}
    for slug in slugs():
        fit = result_or_reason(Assessment, fit_folder(slug, model, trend) / "assessment.json")
        if isinstance(fit, str) or not fit.convergence.converged or fit.course.overreaches:
            continue
        if fit.burden and fit.location not in ended:
            burdens[fit.location] = fit.burden
    found = death_scale(
        config.national_deaths,
        places,
        burdens,
        config.seed,
        places_were_chosen=bool(config.locations),
    )
    write_json(death_scale_file(model, trend), found)


def scales_of(plan: Plan) -> Scales:
    """Of each fit that has one. A job that asks is made from `jobs.death_scales`."""
    return {fit: load_record(DeathScale, path) for fit, path in death_scales(plan).items()}


def scaled_fits(fits: Assessments, scales: Scales) -> Assessments:
    """A place's fits, with deaths and DALYs on the national scale where there is one."""
    scaled = dict(fits)
    for planned, fit in fits.items():
        if planned in scales and not isinstance(fit, str) and fit.burden:
            burden = scales[planned].of(fit.burden)
            scaled[planned] = replace(fit, burden=burden, bands=fit.bands | burden.bands)
    return scaled


def scaled_appraisals(
    stored: Sequence[dict[str, Any]], fits: Assessments, scales: Scales
) -> list[dict[str, Any]]:
    """The same for the entries of its scenarios.json. `fits` are on the model's own scale."""
    scaled = []
    for entry in stored:
        planned = PlannedFit(entry["model"], entry["trend"])
        fit = fits[planned]
        burden = None if isinstance(fit, str) else fit.burden
        if burden and entry["rows"] and is_used(scales.get(planned)):
            appraisal = TypeAdapter(Appraisal).validate_python(entry)
            entry = stored_appraisal(on_scale(appraisal, burden, scales[planned]))
        scaled.append(entry)
    return scaled
