"""The fits of one place, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from malariafit.analyse.scenarios.results import Appraisal, Outcome
from malariafit.report.words import TRENDS


@dataclass(frozen=True)
class Comparison:
    """Every fit has the same scenarios in the same order. The headline fit comes first."""

    fits: dict[str, Appraisal]  # by label

    @classmethod
    def of(cls, appraisals: Sequence[Appraisal]) -> Self:
        """Appraisals under the labels that pages give them, in the same order."""
        fits = {}
        for fit in appraisals:
            label = fit.title
            if any(other.title == fit.title and other.model != fit.model for other in appraisals):
                label += f": {fit.model}"
            notes = []
            if fit.trend != appraisals[0].trend:
                notes.append(TRENDS[fit.trend])
            if not fit.converged:
                notes.append("not converged")
            if notes:
                label += f" ({', '.join(notes)})"
            fits[label] = fit
        return cls(fits)

    @property
    def first(self) -> Appraisal:
        """The leading fit's, whose settings the others share."""
        return next(iter(self.fits.values()))

    def across(self, scenario: int) -> dict[str, Outcome]:
        """One scenario, in each fit that has numbers for it."""
        outcomes = {label: fit.outcomes[scenario] for label, fit in self.fits.items()}
        return {label: outcome for label, outcome in outcomes.items() if not outcome.obstacle}
