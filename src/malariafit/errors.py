"""The errors that users see as a message and never as a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user gave is wrong. The text names the file, place, cause and mend."""

    def __init__(self, cause: str, mend: str = "", file: object = None, line: int | None = None):
        self.cause, self.mend, self.file, self.line = cause, mend, file, line
        place = ", ".join(str(part) for part in (file, line and f"line {line}") if part)
        super().__init__(f"{place + ': ' if place else ''}{cause.rstrip('.')}. {mend}".strip())


class FitError(RuntimeError):
    """One model cannot be fitted to one place. The other fits of a run go on."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question or, when none is near, some of the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(word.casefold(), choices, n=1):
        return f"Did you mean '{choices[near[0]]}'?"
    shown = ", ".join(list(choices.values())[:24])
    return f"Choose from: {shown}{', ...' if len(choices) > 24 else ''}."
