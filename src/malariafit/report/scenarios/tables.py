"""Tables of the scenarios, as people read them. scenarios.csv has the same as plain numbers."""

from collections.abc import Callable

import pandas as pd

from malariafit.analyse.scenarios.results import Appraisal, Outcome
from malariafit.analyse.scenarios.settings import KINDS
from malariafit.report import words
from malariafit.report.scenarios.comparison import Comparison
from malariafit.report.scenarios.figures import NO_CHANGE
from malariafit.report.scenarios.phrases import chance, given, mix, needed, share, years

NO_NUMBER = "no number"
IN_PLACE = "already in place"


def _cell(outcome: Outcome, quantity: str, show: Callable[[float], str]) -> str:
    three = outcome.intervals.get(quantity)
    return words.interval(three, show) if three else "–"


def assumptions(fit: Appraisal) -> pd.DataFrame:
    """A row for each measure in place, and for each measure of each scenario."""
    rows = []
    named = [(IN_PLACE, fit.in_place * fit.has_ages), *((o.name, o.measures) for o in fit.outcomes)]
    for name, measures in named:
        for measure in measures:
            kind, half_life = KINDS[measure.intervention], measure.half_life_years
            timing = [
                f"starts after {years(measure.start_years)}" if measure.start_years else "",
                f"scaled up over {years(measure.scale_up_years)}" if measure.scale_up_years else "",
                f"effect halves every {years(half_life)}"
                if half_life
                else measure.when or "kept up",
            ]
            rows.append(
                {
                    "Scenario": name,
                    "Intervention": kind.label,
                    "Extra coverage": f"{given(measure.coverage)} of {measure.whom}",
                    "Efficacy": measure.what or f"cuts {kind.cuts} by {given(measure.efficacy)}",
                    "Timing": "; ".join(filter(None, timing)),
                    "Source of the efficacy": measure.source,
                }
            )
    return pd.DataFrame(rows)


def headline(fit: Appraisal) -> pd.DataFrame:
    """A row for each scenario that has numbers."""
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "Cases averted": ("cases_averted", words.rounded),
        "Share averted": ("share_averted", share),
        "Cases averted under 5": ("cases_averted_under_5", words.rounded),
        "Share averted under 5": ("share_averted_under_5", share),
        "Share averted at 5 to 14": ("share_averted_5_15", share),
    }
    return pd.DataFrame(
        {"Scenario": outcome.name}
        | {
            title: _cell(outcome, *how)
            for title, how in columns.items()
            if how[0] in outcome.intervals
        }
        for outcome in fit.outcomes
        if not outcome.obstacle
    )


def outcomes(comparison: Comparison) -> pd.DataFrame:
    """A row for each scenario under each fit, the baseline first."""
    rows = []
    for n in range(len(comparison.first.outcomes) + 1):
        for label, fit in comparison.fits.items():
            outcome = [fit.baseline, *fit.outcomes][n]
            averted = {
                "Cases averted": _cell(outcome, "cases_averted", words.rounded),
                "Reported cases averted": _cell(outcome, "reported_cases_averted", words.rounded),
                "Share averted": _cell(outcome, "share_averted", share),
            }
            cells = {
                **(averted if n else dict.fromkeys(averted, "–")),
                "Prevalence": _cell(outcome, "prevalence", words.percent),
                "R0": _cell(outcome, "r0", words.r0),
                "Chance of R0 below 1": chance(outcome.numbers.get("p_r0_below_1", 0)),
            }
            if outcome.obstacle:
                cells = dict.fromkeys(cells, "–") | {"Cases averted": NO_NUMBER}
            rows.append({"Scenario": outcome.name if n else NO_CHANGE, "Model": label, **cells})
    return pd.DataFrame(rows)


def least_coverage(comparison: Comparison) -> pd.DataFrame:
    """The coverage that brings R0 below 1, with a column for each fit."""

    def cell(outcome: Outcome) -> str:
        if outcome.obstacle:
            return NO_NUMBER
        if not outcome.measures:
            return "–"
        least = outcome.numbers.get("least_coverage")
        return "none is enough" if least is None else needed(least)

    rows = [
        [outcome.name, *(cell(fit.outcomes[n]) for fit in comparison.fits.values())]
        for n, outcome in enumerate(comparison.first.outcomes)
    ]
    return pd.DataFrame(rows, columns=["Scenario or measure", *comparison.fits])


def costs(comparison: Comparison) -> pd.DataFrame:
    """A row for each priced scenario under each fit."""
    rows = [
        {"Scenario": outcome.name, "Model": label, **_money(outcome, comparison.first.currency)}
        for n in range(len(comparison.first.outcomes))
        for label, outcome in comparison.across(n).items()
        if "cost" in outcome.numbers
    ]
    return pd.DataFrame(rows)


def best_mixes(comparison: Comparison) -> pd.DataFrame:
    """A row for each fit's best use of the budget."""
    rows = [
        {
            "Model": label,
            "Extra coverage": mix(fit.best_mix.measures, words.percent),
            "Share averted": _cell(fit.best_mix, "share_averted", share),
            **_money(fit.best_mix, fit.currency),
        }
        for label, fit in comparison.fits.items()
        if fit.best_mix and not fit.best_mix.obstacle
    ]
    return pd.DataFrame(rows)


def _money(outcome: Outcome, currency: str) -> dict[str, str]:
    return {
        f"Cost ({currency})": words.rounded(outcome.numbers["cost"], 3),
        f"Cost per case averted ({currency})": _cell(
            outcome, "cost_per_case_averted", words.rounded
        ),
    }
