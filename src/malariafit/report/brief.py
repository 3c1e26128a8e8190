"""A first screen cut down to a few lines for the terminal."""

import re
from collections.abc import Sequence

from malariafit.report.blocks import Block, answers_in

MOST_WARNINGS = 4
# How many sentences of each answer. The others are left to the report.
SENTENCES = {
    "How much malaria is there?": 3,
    "How common is infection?": 1,
    "What did surveys find?": 1,
    "Which way is it going?": 1,
    "What would help most?": 4,
    "How much malaria is reported?": 2,
    "Which places need attention?": 2,
    "Where is it rising?": 2,
    "What comes next?": 1,
    "What followed the campaigns?": 3,
}


def _opening(text: str, sentences: int) -> str:
    return " ".join(re.split(r"(?<=[.?]) (?=[A-Z“])", text)[:sentences])


def brief(lead: Sequence[Block]) -> list[str]:
    """The findings, and then the start of each warning."""
    answers = [pair for block in lead if block.kind == "answers" for pair in block.items]
    lines = [f"- {answer}" for answer in answers_in(lead)]
    lines += [
        f"- {_opening(answer, SENTENCES[question])}"
        for question, answer in answers
        if question in SENTENCES
    ]
    warnings = [block.text for block in lead if block.kind == "warning"]
    lines += [f"warning: {_opening(text, sentences=2)}" for text in warnings[:MOST_WARNINGS]]
    if len(warnings) > MOST_WARNINGS:
        lines.append("The report has more warnings.")
    return lines
