"""One place's page, put together from its fits, its forecast and its scenarios."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import TypeAdapter

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.country.alerts import AlertRecord
from malariafit.analyse.records import result_or_reason
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.arrays import Array
from malariafit.config import Plan, PlannedFit
from malariafit.files import read_json, write_json
from malariafit.read.place import Place
from malariafit.report import discounts, surveys
from malariafit.report.assets import Assets
from malariafit.report.blocks import Answer, Block, Section, load_sections, paragraph, warning
from malariafit.report.country import alerts
from malariafit.report.fit import sensitivity
from malariafit.report.fit.cautions import label, not_converged
from malariafit.report.forecast.sections import QUESTION as FORECAST_QUESTION
from malariafit.report.page import write_page
from malariafit.report.place import burden, comparison, layout, methods
from malariafit.report.place.data import data_section
from malariafit.report.place.findings import findings_of
from malariafit.steps import paths
from malariafit.steps.burden import scaled_appraisals, scaled_fits, scales_of
from malariafit.steps.campaign_review import campaigns_of_place
from malariafit.steps.paths import RESULTS, fit_folder
from malariafit.steps.place_parts import PlaceParts, place_record, table_rows
from malariafit.steps.pooling import pooling_of
from malariafit.steps.scenarios import scenario_sections


def write_place_page(plan: Plan, slug: str) -> None:
    """Write report.html and place.json in the place's folder."""
    place = Place.load(paths.place_data(slug))
    notes = read_json(paths.place_notes(slug))
    forecast = read_json(paths.place_forecast(slug))
    scenarios = read_json(RESULTS / slug / "scenarios.json")
    outcomes = {
        fit: result_or_reason(
            Assessment, fit_folder(slug, fit.model, fit.trend) / "assessment.json"
        )
        for fit in plan.fits
    }
    scales = scales_of(plan)
    scenarios["fits"] = scaled_appraisals(scenarios["fits"], outcomes, scales)
    outcomes = scaled_fits(outcomes, scales)
    fits = {fit: outcome for fit, outcome in outcomes.items() if not isinstance(outcome, str)}
    assets = Assets(RESULTS, slug, plan.config.report.light)
    poolings = {fit: pooling_of(plan, *fit) for fit in {plan.headline, plan.primary}}
    reviewed = campaigns_of_place(plan, slug, place.name, assets)

    lead = [*reviewed.warnings, *_warnings(place, outcomes, forecast)]
    sections = [data_section(place, notes, reviewed.campaigns, assets), *reviewed.sections]
    if planned := _fit_to_show(plan, fits):
        shown = fits[planned]
        scale = scales.get(planned)
        advice, planning = scenario_sections(scenarios["fits"], planned, assets, reviewed.failed)
        of_fit = load_sections(fit_folder(slug, *planned) / "sections.json")
        if shown.convergence.converged:
            found = findings_of(place, [*fits.values()], shown)
            fit_chart, of_fit = layout.take_fit_chart(of_fit)
            brief = layout.Brief(
                found,
                next_steps=[*advice.answers, _forecast_answer(forecast)],
                further=[
                    *burden.answers(place, shown.burden, scale),
                    *surveys.place_answers(place.name, poolings[planned]),
                    *reviewed.answers,
                ],
                fit_chart=fit_chart,
                drivers_chart=_drivers_chart(slug, shown, assets),
                advice_chart=advice.chart,
            )
            lead += [*found.warnings, *burden.warnings(scale), *brief.blocks(place)]
            sections.append(found.section)
        else:
            text = f"No findings are given here, as the fit of {shown.model} has not converged."
            lead.append(paragraph(f"{text} The sections below are for finding out why."))
        sections += [
            *of_fit,
            surveys.place_section(place.name, poolings[planned], assets),
            burden.burden_section(place, shown.burden, scale, assets),
            *load_sections(paths.place_forecast(slug)),
            *planning,
            _missing_scenarios(scenarios["failures"]),
            comparison.comparison_section([*fits.values()], shown, slug, assets),
            methods.methods_section(place, [*fits.values()], plan.config),
            *_model_sections(headline=shown.model, primary=plan.primary.model),
        ]
        if notes["compare_with_thesis"]:
            sections += load_sections(paths.REPRODUCTION_SECTIONS)
    sections = layout.in_parts(sections)
    title = f"Malaria in {place.name}"
    write_page(RESULTS, f"{slug}/report.html", title, lead, sections, plan.config.report.notice)

    headline = outcomes[plan.headline]
    checks = surveys.covering(place.name, poolings[plan.headline])
    parts = PlaceParts(
        lead=lead,
        sections=sections,
        rows=table_rows(place.name, outcomes, scenarios["fits"]),
        record=place_record(place, plan.headline, headline, forecast["forecast"], checks),
        quantiles={} if isinstance(headline, str) else headline.quantiles,
        failure=headline if isinstance(headline, str) else "",
        harm=_harm(headline),
    )
    write_json(paths.place_parts(slug), parts)


def _warnings(
    place: Place, outcomes: Mapping[PlannedFit, Assessment | str], forecast: Mapping[str, Any]
) -> list[Block]:
    """Of fits that failed or did not converge, of a likely epidemic, and of counts left out."""
    blocks = []
    for fit, outcome in outcomes.items():
        if isinstance(outcome, str):
            blocks.append(warning(f"{label(*fit)} could not be fitted: {outcome}."))
        elif not outcome.convergence.converged:
            blocks.append(warning(not_converged(outcome)))
    if "watch" in forecast:
        watch = TypeAdapter(AlertRecord).validate_python(forecast["watch"])
        blocks += alerts.of_place(watch, place.cases)
    return blocks + discounts.of_place(place)


def _fit_to_show(plan: Plan, fits: Mapping[PlannedFit, Assessment]) -> PlannedFit | None:
    """The headline fit. The primary one stands in if that failed, or if it alone has converged."""
    preferred = [fit for fit in (plan.headline, plan.primary) if fit in fits]
    for fit in preferred:
        if fits[fit].convergence.converged:
            return fit
    return preferred[0] if preferred else None


def _forecast_answer(forecast: Mapping[str, Any]) -> Answer:
    if "answer" in forecast:
        return Answer(**forecast["answer"])
    return Answer(FORECAST_QUESTION, "Not known", forecast["headline"])


def _drivers_chart(slug: str, fit: Assessment, assets: Assets) -> list[Block]:
    path = fit_folder(slug, fit.model, fit.trend) / "sensitivity.json"
    study = result_or_reason(Sensitivity, path)
    return [] if isinstance(study, str) else sensitivity.in_brief(study, fit.parameters, assets)


def _harm(fit: Assessment | str) -> dict[str, Array]:
    if isinstance(fit, str) or fit.burden is None:
        return {}
    return fit.burden.last_year.at_all_ages


def _missing_scenarios(failures: Sequence[str]) -> Section:
    blocks = [warning(text) for text in failures]
    return Section("Missing scenarios", blocks, key="missing_scenarios")


def _model_sections(headline: str, primary: str) -> list[Section]:
    """A model that has both roles is described once, as the primary one."""
    roles = {headline: "headline"} | {primary: "primary"}
    sections = []
    for model, role in roles.items():
        for section in load_sections(paths.model_folder(model) / "sections.json"):
            title = f"The {role} model: {section.title}"
            sections.append(Section(title, section.blocks, key=f"{role}_{section.key}"))
    return sections
