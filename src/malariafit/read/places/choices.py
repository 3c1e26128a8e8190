"""The counts that the user keeps or drops, whatever the screening would say."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from malariafit.errors import InputError
from malariafit.read.cells.periods import parse
from malariafit.read.place import Discount, Place, Series
from malariafit.read.settings import EVERY, DataSettings, PeriodChoice
from malariafit.read.tables.names import Gazetteer


class Choices:
    """`data.keep` and `data.drop`, matched to the places of the cases file."""

    def __init__(self, data: DataSettings, gazetteer: Gazetteer):
        self._path = data.cases.path
        self._gazetteer = gazetteer
        self._entries: Mapping[str, Sequence[PeriodChoice]] = {"keep": data.keep, "drop": data.drop}
        for key, entries in self._entries.items():
            for name, _ in entries:
                if name is not None and not gazetteer.find(name):
                    cause = f"'{name}' in `data.{key}` is not in this file"
                    raise InputError(cause, gazetteer.nearest(name), self._path)

    def applied(self, place: Place, notes: list[str]) -> Place:
        """An entry that names the place wins over one for every place."""
        keep = self._precedence("keep", place, notes)
        drop = self._precedence("drop", place, notes)
        clash = (keep == drop) & (keep > 0)
        if clash.any():
            cause = f"the period from {place.cases.start[clash][0]} in '{place.name}' is in both "
            raise InputError(cause + "`data.keep` and `data.drop`", "Remove one.", self._path)
        dropped = [
            Discount.of(name, series, row, reason="dropped")
            for name, series in place.screened.items()
            for row in np.flatnonzero((drop > keep) & np.isfinite(series.value)).tolist()
        ]
        kept_starts = tuple(map(str, place.cases.start[keep > drop]))
        return replace(place.discounting(dropped), kept=kept_starts)

    def _precedence(self, key: str, place: Place, notes: list[str]) -> np.ndarray:
        """[period]: the highest `_specificity` of the entries that hold it, or 0 if none does."""
        cases = place.cases
        precedence = np.zeros(len(cases), int)
        for name, text in self._entries[key]:
            if name is not None and place.name not in self._gazetteer.find(name):
                continue
            rows = _within(cases, text)
            if not rows.any() and name is not None:
                cause = f"`data.{key}` names {text}, which holds no whole period of '{place.name}'"
                mend = (
                    f"Name one like the last, {cases.start[-1]} to {cases.end[-1]}, or remove it."
                )
                raise InputError(cause, mend, self._path)
            if not rows.any():
                notes.append(f"`data.{key}` names {text}, which holds no whole period here.")
            precedence[rows] = np.maximum(precedence[rows], _specificity(name, text))
        return precedence


def _specificity(name: str | None, text: str) -> int:
    """Naming the place counts for more than naming the period."""
    if name is None:
        return 1 if text == EVERY else 2
    return 3 if text == EVERY else 4


def _within(cases: Series, text: str) -> np.ndarray:
    """The periods inside the one that `text` names. A single day names the one that holds it."""
    if text == EVERY:
        return np.ones(len(cases), bool)
    period = parse(text) or parse(text, day_first=False)
    assert period  # the settings have checked it
    start, end = np.datetime64(period.start), np.datetime64(period.end)
    if start == end:
        return (cases.start <= start) & (end <= cases.end)
    return (start <= cases.start) & (cases.end <= end)
