"""One fit's page, from what its earlier jobs left."""

from malariafit.analyse.assessment import Assessment
from malariafit.analyse.records import result_or_reason
from malariafit.analyse.sensitivity.study import Sensitivity
from malariafit.config import Plan
from malariafit.read.place import Place
from malariafit.report import discounts
from malariafit.report.assets import Assets
from malariafit.report.blocks import Section, paragraph, save_sections, warning
from malariafit.report.fit.cautions import label, not_converged
from malariafit.report.fit.sections import fit_sections, in_parts
from malariafit.report.page import write_page
from malariafit.steps.paths import RESULTS, fit_folder, place_data


def write_fit_page(plan: Plan, slug: str, model: str, trend: str) -> None:
    """Write report.html and sections.json in the fit's folder."""
    folder = fit_folder(slug, model, trend)
    place = Place.load(place_data(slug))
    assets = Assets(RESULTS, folder.relative_to(RESULTS).as_posix(), plan.config.report.light)
    assessment = result_or_reason(Assessment, folder / "assessment.json")
    sections: list[Section] = []
    if isinstance(assessment, str):
        lead = [warning(f"This fit could not be made: {assessment}.")]
    else:
        lead = [paragraph(f"{assessment.title}. {assessment.reference}")]
        if not assessment.convergence.converged:
            lead.append(warning(not_converged(assessment)))
        lead += discounts.of_place(place)
        study = result_or_reason(Sensitivity, folder / "sensitivity.json")
        sections = fit_sections(assessment, study, place, assets)
    title = f"{place.name}: {label(model, trend)}"
    page = f"{assets.folder}/report.html"
    write_page(RESULTS, page, title, lead, in_parts(sections), plan.config.report.notice)
    save_sections(folder / "sections.json", sections)
