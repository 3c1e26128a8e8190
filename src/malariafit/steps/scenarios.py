"""Intervention scenarios: worked out for each fit, then shown for each place.

The two halves run in different jobs, and each imports only what it needs.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from malariafit.analyse.scenarios.results import Appraisal
from malariafit.analyse.scenarios.settings import PlanningSettings, Scenario
from malariafit.files import plain

if TYPE_CHECKING:
    from malariafit.fit.fitting import Fit
    from malariafit.report.assets import Assets
    from malariafit.report.blocks import Block, Section


def scenarios_for_fit(
    fit: "Fit", scenarios: Sequence[Scenario], planning: PlanningSettings
) -> dict[str, Any]:
    """An `Appraisal` in JSON's types, with the rows of scenarios.csv under `rows`."""
    from malariafit.analyse.scenarios.appraisal import appraise

    if not scenarios:
        problem, converged = fit.problem, fit.convergence.converged
        names = {"location": problem.place.name, "model": problem.model.name}
        return {**names, "trend": problem.trend, "converged": converged, "rows": []}
    appraisal = appraise(fit, scenarios, planning)
    return {**plain(appraisal), "rows": appraisal.rows()}


def scenario_sections(
    stored: Sequence[dict[str, Any]], headline: tuple[str, str], assets: "Assets"
) -> tuple[list["Block"], list["Section"]]:
    """What would help most in one place, by the `headline` model and trend, and the sections behind
    that. With scenarios switched off, both are empty."""
    from malariafit.report.scenarios.comparison import Comparison
    from malariafit.report.scenarios.sections import advice, sections

    reader = TypeAdapter(Appraisal)
    appraisals = [reader.validate_python(each) for each in stored if each.get("outcomes")]
    if not appraisals:
        return [], []
    first, *rest = sorted(appraisals, key=lambda each: (each.model, each.trend) != headline)
    said = advice(first, assets) if (first.model, first.trend) == headline else []
    return said, sections(Comparison.of([first, *rest]), assets)
