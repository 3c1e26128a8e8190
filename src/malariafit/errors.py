"""The errors that users see as a message and never as a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. The text names the file, place, cause and mend."""

    def __init__(self, cause: str, mend: str = "", file: object = None, line: int | None = None):
        self.cause = cause
        self.mend = mend
        self.file = file
        self.line = line
        where = [str(file)] if file else []
        if line:
            where.append(f"line {line}")
        text = f"{cause.rstrip('.')}. {mend}"
        if where:
            text = f"{', '.join(where)}: {text}"
        super().__init__(text.strip())


class FitError(RuntimeError):
    """One model cannot be fitted to one place. The other fits of a run go on."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question or, when none is near, some of the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(word.casefold(), choices, n=1):
        return f"Did you mean '{choices[near[0]]}'?"
    shown = ", ".join(list(choices.values())[:24])
    return f"Choose from: {shown}{', ...' if len(choices) > 24 else ''}."
