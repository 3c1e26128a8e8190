"""One printed figure beside its value now."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintedFigure:
    quantity: str
    printed: str
    computed: str
    cause: str


def agreement(printed: str, computed: float, otherwise: str) -> str:
    """Whether the two agree to the last printed digit, give or take two in that place."""
    places = len(printed.partition(".")[2])
    return "They agree." if abs(float(printed) - computed) <= 2 * 10**-places else otherwise
