"""The levels of adjusted incidence, in words."""

from malariafit.analyse.country.settings import Level

LEVEL_NAMES: dict[Level, str] = {"crude": "Crude", "n1": "N1", "n2": "N2", "n3": "N3"}


def rate_name(level: Level) -> str:
    """To start a sentence or a title with."""
    if level == "crude":
        return "Cases per 1,000 people"
    return f"Adjusted cases ({LEVEL_NAMES[level]}) per 1,000 people"
