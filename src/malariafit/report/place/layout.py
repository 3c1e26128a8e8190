"""The order of a place's page: a brief of two printed pages, and then a few parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from malariafit.read.place import Place
from malariafit.report import words
from malariafit.report.blocks import (
    Answer,
    Block,
    Section,
    heading,
    in_part,
    key_figures,
    note,
    page_break,
    paragraph,
)
from malariafit.report.fit import sensitivity
from malariafit.report.place.findings import Findings

LAST_PART = "Data and methods"
# Each part's sections, by their keys. Any other section goes in the last part.
PARTS = {
    "Where malaria stands": ("level", "course", "burden", "surveys", "sensitivity"),
    "Forecast and control": (
        "forecast",
        "campaigns",
        "scenario_effects",
        "scenario_costs",
        "scenario_thresholds",
        "missing_scenarios",
    ),
    "How far to trust it": (
        "agreement",
        "backtests",
        "evidence",
        "priors",
        "comparison",
        "scenario_models",
        "convergence",
    ),
}
# All other sections are folded.
OPEN = ("level", "course", "forecast", "missing_scenarios")


@dataclass(frozen=True)
class Brief:
    """What a place's page opens with, after its warnings. Any of the lists may be empty."""

    findings: Findings
    next_steps: list[Answer]  # these join the findings on the first screen
    further: list[Answer]  # and these close the brief
    fit_chart: list[Block]
    drivers_chart: list[Block]
    advice_chart: list[Block]

    def blocks(self, place: Place) -> list[Block]:
        cases = place.cases
        basis = (
            f"The estimates are for {place.name} in {words.last_year(cases)}, from cases since "
            f"{words.period(cases, 0)}. In brackets are 95% intervals: given the model and its "
            "assumptions, the truth lies inside with a chance of 19 in 20."
        )
        blocks = [note(basis), key_figures([*self.findings.answers, *self.next_steps])]
        topics = {
            "How well does the model fit?": self.fit_chart,
            "How sure are we?": [paragraph(self.findings.certainty)],
            f"{sensitivity.TITLE}?": self.drivers_chart,
            "What would more control do?": self.advice_chart,
        }
        for title, content in topics.items():
            if content:
                blocks += [heading(title), *content]
        if self.further:
            blocks += [heading("What else is known?"), key_figures(self.further)]
        return [*blocks, page_break()]


def take_fit_chart(sections: Sequence[Section]) -> tuple[list[Block], list[Section]]:
    """The chart of the cases against the model, and a fit's sections without it."""

    def is_the_chart(block: Block) -> bool:
        return block.kind == "figure" and PurePosixPath(block.path).name == "fit"

    chart = [block for section in sections for block in section.blocks if is_the_chart(block)]
    rest = [
        replace(section, blocks=[block for block in section.blocks if block not in chart])
        for section in sections
    ]
    return chart, rest


def in_parts(sections: Sequence[Section]) -> list[Section]:
    """In the order of `PARTS`."""
    by_key = {section.key: section for section in sections}
    ordered = []
    for title, keys in PARTS.items():
        for key in keys:
            if key in by_key:
                ordered += in_part(title, [by_key.pop(key)], folded=key not in OPEN)
    return ordered + in_part(LAST_PART, by_key.values(), folded=True)
