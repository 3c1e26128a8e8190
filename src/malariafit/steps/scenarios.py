"""Intervention scenarios: worked out for each fit, then shown for each place.

The two halves run in different jobs, and each imports only what it needs.
"""

from collections.abc import Container, Sequence
from typing import TYPE_CHECKING, Any

from malariafit.analyse.records import reader_of
from malariafit.analyse.scenarios.results import Appraisal
from malariafit.analyse.scenarios.settings import PlanningSettings, Scenario
from malariafit.files import plain
from malariafit.read.campaign import Campaign

if TYPE_CHECKING:
    from malariafit.fit.fitting import Fit
    from malariafit.report.assets import Assets
    from malariafit.report.blocks import Section
    from malariafit.report.scenarios.sections import Advice


def scenarios_for_fit(
    fit: "Fit",
    scenarios: Sequence[Scenario],
    planning: PlanningSettings,
    campaigns: Sequence[Campaign] = (),
) -> dict[str, Any]:
    """An `Appraisal` in JSON's types, with the rows of scenarios.csv under `rows`."""
    from malariafit.analyse.scenarios.appraisal import appraise

    if not scenarios:
        return {
            "location": fit.problem.place.name,
            "model": fit.problem.model.name,
            "trend": fit.problem.trend,
            "converged": fit.convergence.converged,
            "rows": [],
        }
    return stored_appraisal(appraise(fit, scenarios, planning, campaigns))


def stored_appraisal(appraisal: Appraisal) -> dict[str, Any]:
    """As scenarios.json holds it."""
    return {**plain(appraisal), "rows": appraisal.rows()}


def scenario_sections(
    stored: Sequence[dict[str, Any]],
    headline: tuple[str, str],
    assets: "Assets",
    failed: Container[str] = (),
) -> tuple["Advice", list["Section"]]:
    """What would help most in one place, by the `headline` model and trend, and the sections behind
    that. With scenarios switched off, both are empty. `failed` has the interventions that did
    clearly worse there than expected."""
    from malariafit.report.scenarios.comparison import Comparison
    from malariafit.report.scenarios.sections import Advice, advice, sections

    reader = reader_of(Appraisal)
    appraisals = [reader.validate_python(record) for record in stored if record.get("outcomes")]
    if not appraisals:
        return Advice([], []), []

    def is_headline(appraisal: Appraisal) -> bool:
        return (appraisal.model, appraisal.trend) == headline

    appraisals.sort(key=is_headline, reverse=True)
    first = appraisals[0]
    first_screen = advice(first, assets, failed) if is_headline(first) else Advice([], [])
    return first_screen, sections(Comparison.of(appraisals), assets)
