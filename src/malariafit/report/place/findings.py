"""What a place's fits say: as answers led by a figure, and in full for the sections behind them."""

from collections.abc import Sequence
from dataclasses import dataclass

from malariafit.analyse.assessment import Assessment
from malariafit.model.protocol import Gives
from malariafit.read.place import Place
from malariafit.report.blocks import Answer, Block, Section, paragraph, warning
from malariafit.report.fit.cautions import cautions
from malariafit.report.place import direction, episodes, infectious, surveyed


@dataclass(frozen=True)
class Findings:
    warnings: list[Block]
    answers: list[Answer]
    certainty: str  # what the answers rest on
    section: Section  # the answers in full


def findings_of(place: Place, fits: Sequence[Assessment], headline: Assessment) -> Findings:
    """`fits` starts with the primary one. The `headline` fit must have converged."""
    converged = [fit for fit in fits if fit.convergence.converged]
    # The fits of one model, each with its own explanation of the trend.
    explanations = [fit for fit in converged if fit.model == headline.model]
    simple_models = [
        fit
        for fit in converged
        if Gives.TEST_RESULTS not in fit.gives
        and fit.trend == headline.trend
        and fit.model != headline.model
    ]
    warnings = []
    if Gives.TEST_RESULTS in headline.gives:
        prevalence = surveyed.prevalence_answer(headline)
        r0 = surveyed.r0_answer(headline, simple_models)
        texts = [surveyed.prevalence(headline), surveyed.r0(headline)]
        if simple_models:
            texts.append(surveyed.beside(headline, simple_models[0]))
        certainty = surveyed.certainty(headline)
        # Only the primary model is fitted both ways by default.
        of_primary = [fit for fit in converged if fit.model == fits[0].model]
        if len(explanations) < len(of_primary) and "positivity" not in headline.setup.fitted:
            explanations = of_primary
    else:
        prevalence = infectious.prevalence_answer(headline, simple_models)
        r0 = infectious.r0_answer(headline, explanations)
        texts = [
            infectious.prevalence(headline, simple_models),
            infectious.r0(explanations, simple_models),
        ]
        certainty = infectious.certainty(headline)
        warnings = infectious.warnings(headline, simple_models)
    texts = [episodes.in_full(place, headline), *texts, direction.direction(explanations)]
    return Findings(
        warnings=[*warnings, *map(warning, cautions(headline))],
        answers=[episodes.answer(place, headline), prevalence, r0, direction.answer(explanations)],
        certainty=certainty,
        section=Section("Cases, infection and the trend", [*map(paragraph, texts)], key="level"),
    )
