"""What the main report takes from the national plan."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from malariafit.analyse.records import load_record
from malariafit.config import Plan
from malariafit.report.blocks import Answer, Block, key_figures, links
from malariafit.steps.paths import PLAN_PAGE, PLAN_PARTS


@dataclass(frozen=True)
class PlanParts:
    """It is empty if there is no national budget."""

    answers: list[Answer] = field(default_factory=list)
    sheets: dict[str, list[list[Any]]] = field(default_factory=dict)  # each with its header first

    @classmethod
    def load(cls, plan: Plan) -> Self:
        """From the file that the plan's job wrote."""
        if plan.config.planning.national_budget is None:
            return cls()
        return load_record(cls, PLAN_PARTS)

    @property
    def lead(self) -> list[Block]:
        """For the first screen."""
        if not self.answers:
            return []
        answers = [replace(answer, section="") for answer in self.answers]
        return [key_figures(answers), links([("The whole plan", PLAN_PAGE.name)])]

    @property
    def last_words(self) -> list[str]:
        """For the terminal."""
        return [f"The plan is {PLAN_PAGE}"] if self.answers else []
