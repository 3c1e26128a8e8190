"""A first screen cut down to a few lines for the terminal."""

import re
from collections.abc import Sequence

from malariafit.report.blocks import Block, answers_in
from malariafit.report.words import counted

MOST_WARNINGS = 4


def _opening(text: str, sentences: int) -> str:
    return " ".join(re.split(r"(?<=[.?]) (?=[A-Z“])", text)[:sentences])


def brief(lead: Sequence[Block], notes: int = 0) -> list[str]:
    """The findings, and then the start of each warning. `notes` counts those on the inputs."""
    lines = [f"- {answer}" for answer in answers_in(lead)]
    if notes:
        lines.append(
            f"“Provenance” in the report has {counted(notes, 'note')} on how files were read."
        )
    warnings = [block.text for block in lead if block.kind == "warning"]
    lines += [f"warning: {_opening(text, sentences=2)}" for text in warnings[:MOST_WARNINGS]]
    if len(warnings) > MOST_WARNINGS:
        lines.append("The report has more warnings.")
    return lines
