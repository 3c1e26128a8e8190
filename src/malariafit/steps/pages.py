"""The jobs that write a page for a model, a fit or a place."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import TypeAdapter

from malariafit.analyse.history import TRACKED, PlaceRecord
from malariafit.analyse.records import Record, load_record
from malariafit.config import Plan
from malariafit.files import read_json, write_json
from malariafit.read.place import Place
from malariafit.report.assets import Assets
from malariafit.report.blocks import (
    Block,
    Section,
    load_sections,
    paragraph,
    save_sections,
    warning,
)
from malariafit.report.page import write_page
from malariafit.steps import models
from malariafit.steps.paths import RESULTS, fit_folder, place_data, place_notes

if TYPE_CHECKING:
    from malariafit.analyse.assessment import Assessment


@dataclass(frozen=True)
class PlacePage:
    """What the main report takes from one place."""

    lead: list[Block]
    sections: list[Section]
    rows: dict[str, list[dict[str, Any]]]  # for each of the run's tables
    record: PlaceRecord
    failure: str  # why the headline fit could not be made, if it could not


def model(plan: Plan, name: str) -> None:
    """Write one model's page."""
    models.model_page(plan.models[name], RESULTS, plan.config.report.light)


def reproduction(plan: Plan) -> None:
    """Write the page of published figures."""
    models.reproduction_page(RESULTS, plan.config.report.light)


def _load(kind: type[Record], path: Path) -> Record | str:
    """The result, or the reason why there is none."""
    return read_json(path).get("not_fitted") or load_record(kind, path)


def fit(plan: Plan, slug: str, model: str, trend: str) -> None:
    """Write one fit's page, and its sections for the place's."""
    from malariafit.analyse.assessment import Assessment
    from malariafit.analyse.sensitivity.study import Sensitivity
    from malariafit.report import discounts
    from malariafit.report.fit.cautions import label, not_converged
    from malariafit.report.fit.sections import fit_sections

    folder, data = fit_folder(slug, model, trend), Place.load(place_data(slug))
    assets = Assets(RESULTS, folder.relative_to(RESULTS).as_posix(), plan.config.report.light)
    found = _load(Assessment, folder / "assessment.json")
    if isinstance(found, str):
        lead, sections = [warning(f"This fit could not be made: {found}.")], []
    else:
        lead = [paragraph(f"{found.title}. {found.reference}")]
        lead += [] if found.convergence.converged else [warning(not_converged(found))]
        lead += discounts.of_place(data)
        sections = fit_sections(
            found, _load(Sensitivity, folder / "sensitivity.json"), data, assets
        )
    write_page(
        RESULTS,
        f"{assets.folder}/report.html",
        f"{data.name}: {label(model, trend)}",
        lead,
        sections,
    )
    save_sections(folder / "sections.json", sections)


def place(plan: Plan, slug: str) -> None:
    """Write one place's page, and what the main report takes from it."""
    from malariafit.analyse.assessment import Assessment
    from malariafit.analyse.country.alerts import Watch
    from malariafit.analyse.sensitivity.study import Sensitivity
    from malariafit.report import discounts
    from malariafit.report.country import alerts
    from malariafit.report.fit.cautions import label
    from malariafit.report.place import comparison, findings, methods
    from malariafit.report.place.data import data_section
    from malariafit.steps.scenarios import scenario_sections

    data, notes, assets = (
        Place.load(place_data(slug)),
        read_json(place_notes(slug)),
        Assets(RESULTS, slug, plan.config.report.light),
    )
    loaded = {
        key: _load(Assessment, fit_folder(slug, *key) / "assessment.json") for key in plan.fits
    }
    fits = [found for found in loaded.values() if not isinstance(found, str)]
    scenarios, forecast = (
        read_json(RESULTS / slug / f"{n}.json") for n in ("scenarios", "forecast")
    )
    lead = [
        warning(f"{label(*key)} could not be fitted: {found}.")
        for key, found in loaded.items()
        if isinstance(found, str)
    ]
    if "watch" in forecast:
        lead += alerts.of_place(TypeAdapter(Watch).validate_python(forecast["watch"]), data.cases)
    lead += discounts.of_place(data)
    sections, headline = [data_section(data, notes, assets)], loaded[plan.headline]
    # The primary fit stands in for one that failed, under the warnings that say so.
    choices = [each for each in (headline, loaded[plan.fits[0]]) if not isinstance(each, str)]
    if choices:
        shown = next((each for each in choices if each.convergence.converged), choices[0])
        folder = fit_folder(slug, shown.model, shown.trend)
        advice, planned = scenario_sections(scenarios["fits"], (shown.model, shown.trend), assets)
        study = _load(Sensitivity, folder / "sensitivity.json")
        studied = None if isinstance(study, str) else study
        lead += findings.lead(data, fits, shown, studied, advice, forecast["headline"])
        own, roles = load_sections(folder / "sections.json"), {shown.model: "headline"}
        described = [
            Section(f"The {role} model: {section.title}", section.blocks)
            for name, role in (roles | {plan.fits[0][0]: "primary"}).items()
            for section in load_sections(RESULTS / "models" / name / "sections.json")
        ]
        sections += [
            *own[:2],
            *load_sections(RESULTS / slug / "forecast.json"),
            *planned,
            Section("Missing scenarios", [warning(text) for text in scenarios["failures"]]),
            comparison.comparison_section(fits, shown, slug, assets),
            *own[2:],
            *described,
            *(
                load_sections(RESULTS / "reproduction" / "sections.json")
                * notes["compare_with_thesis"]
            ),
            methods.methods_section(data, fits, plan.config),
        ]
    write_page(RESULTS, f"{slug}/report.html", f"Malaria in {data.name}", lead, sections)
    rows = {
        **_fit_rows(data.name, loaded),
        "scenarios": [row for stored in scenarios["fits"] for row in stored["rows"]],
    }
    record = _record(data, label(*plan.headline), headline, forecast["forecast"])
    failure = headline if isinstance(headline, str) else ""
    write_json(RESULTS / slug / "place.json", PlacePage(lead, sections, rows, record, failure))


def _fit_rows(name: str, loaded: "dict[Any, Assessment | str]") -> dict[str, list[dict[str, Any]]]:
    summary, diagnostics = [], []
    for (model, trend), found in loaded.items():
        keys: dict[str, Any] = {"location": name, "model": model, "trend": trend}
        if isinstance(found, str):
            diagnostics.append(keys | {"converged": False})
            continue
        run = found.convergence
        diagnostics.append(
            keys | {"rhat_max": run.rhat_max, "ess_min": run.ess_min, "converged": run.converged}
        )
        for quantity, (median, lower, upper) in found.bands.items():
            summary.append(
                keys | {"quantity": quantity, "median": median, "lower": lower, "upper": upper}
            )
    return {"summary": summary, "diagnostics": diagnostics}


def _record(
    data: Place, fit: str, headline: "Assessment | str", forecast: list[dict[str, Any]]
) -> PlaceRecord:
    from malariafit.report.fit.cautions import cautions

    series = {
        name: getattr(data.reported, name) for name in ("cases", "population", "deaths", "tests")
    }
    series |= {f"cases aged {band}": own for band, own in data.cases_by_age.items()}
    series |= {f"covariate {name}": covariate.series for name, covariate in data.covariates.items()}
    rows = {
        kind: {
            f"{a}/{b}": v for a, b, v in zip(s.start, s.end, s.value, strict=True) if np.isfinite(v)
        }
        for kind, s in series.items()
        if s
    }
    for survey in data.surveys:
        for part in ("positives", "tested", "share", "lower", "upper"):
            if (value := getattr(survey, part)) is not None:
                kind = f"{survey.subject} surveys ({part})"
                rows.setdefault(kind, {})[f"{survey.start}/{survey.end}"] = value
    kept = [
        r
        for r in forecast
        if r["model_id"] == "ensemble" and float(r["output_type_id"]) in (0.025, 0.5, 0.975)
    ]
    if isinstance(headline, str):
        return PlaceRecord(rows, fit, False, {}, kept)
    estimates = {name: headline.bands[name] for name in TRACKED if name in headline.bands}
    converged, overreaches = headline.convergence.converged, headline.course.overreaches
    return PlaceRecord(rows, fit, converged, estimates, kept, len(cautions(headline)), overreaches)
