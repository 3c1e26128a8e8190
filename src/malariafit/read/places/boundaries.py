"""The outlines of the places, as a map has them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    label: str  # its name in the file
    place: str  # in the cases, or nothing
    outline: str  # as an SVG path


@dataclass(frozen=True)
class Atlas:
    width: int
    height: int
    shapes: list[Shape]
    notes: list[str]  # on the names that were not matched, and on what was assumed
