"""Likely splits, mergers and renamings, found from the counts.

In a split, one place drops as others appear, and their sum is steady. A renaming is a split in
which it drops to nothing, and a merger is a split with time reversed.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from malariafit.arrays import Dates
from malariafit.read.place import Series
from malariafit.read.places.handovers import LEAST_CASES, Handover, Panel

# A place that appears is as likely to come from a split as not. One that ends has more often just
# stopped reporting.
SPLIT_ODDS, MERGER_ODDS = 1.0, 0.1
# No change, rate or threshold of the overview looks back further than this.
RECENT_YEARS = 5


@dataclass(frozen=True)
class Redrawing:
    """From the day `start`, the ground of the places `before` was that of those `after`. A place
    that kept its name is in both."""

    kind: Literal["split", "merger", "renaming"]
    start: str
    before: tuple[str, ...]
    after: tuple[str, ...]

    @property
    def places(self) -> tuple[str, ...]:
        """All of them, each once."""
        return tuple(dict.fromkeys(self.before + self.after))

    @property
    def whole(self) -> str:
        """The name that their ground had, or has, as one place."""
        return self.before[0] if self.kind == "split" else self.after[0]

    def __str__(self) -> str:
        verb = {"split": "split into", "merger": "merged into", "renaming": "renamed"}[self.kind]
        return (
            f"{' and '.join(self.before)} may have been {verb} {' and '.join(self.after)} from "
            f"{self.start}: each changes then, and their sum is steady."
        )


@dataclass(frozen=True)
class Newcomer:
    """A place that began on the day `start`, after most others, and that no redrawing explains. The
    counts often cannot show whether such a place was split off from another."""

    name: str
    start: str
    likeliest_donor: str  # empty if there is none, or if it began too long ago to matter

    def __str__(self) -> str:
        text = f"{self.name} has no counts before {self.start}"
        if self.likeliest_donor:
            text += f": if it was split from another place, the likeliest is {self.likeliest_donor}"
        return f"{text}."


def find_redrawings(cases: Mapping[str, Series], region_of: Mapping[str, str]) -> list[Redrawing]:
    """`cases` are by place, at full completeness. No place is in more than one at a time."""
    if len(cases) < 2:
        return []
    panel, starts = _panel(cases, region_of)
    backward = replace(panel, counts=panel.counts[:, ::-1])
    likely = [(handover, False) for handover in panel.handovers(SPLIT_ODDS, earliest=1)]
    # A place that lacks only the last two months may just be late.
    earliest = 1 + panel.per_year // 6
    likely += [(handover, True) for handover in backward.handovers(MERGER_ODDS, earliest)]
    likely.sort(key=lambda entry: entry[0].odds, reverse=True)
    redrawings: list[Redrawing] = []
    explained: set[tuple[str, str]] = set()  # a place, and its start or its end
    for handover, is_backward in likely:
        redrawing = _redrawing(handover, panel.names, starts, is_backward)
        events = {(name, "end") for name in redrawing.before if name not in redrawing.after}
        events |= {(name, "start") for name in redrawing.after if name not in redrawing.before}
        events |= {(name, redrawing.start) for name in redrawing.places}
        if explained.isdisjoint(events):
            explained |= events
            redrawings.append(redrawing)
    return sorted(redrawings, key=lambda redrawing: (redrawing.start, redrawing.places))


def find_newcomers(
    cases: Mapping[str, Series], region_of: Mapping[str, str], among: Collection[str]
) -> list[Newcomer]:
    """Those `among` the places whose counts begin after those of most, the latest first."""
    if len(cases) < 2:
        return []
    panel, starts = _panel(cases, region_of)
    openings = sorted(cases[name].start[0] for name in panel.names)
    usual_opening = openings[(len(openings) - 1) // 2]
    newcomers = []
    for row, name in enumerate(panel.names):
        counts = panel.counts[row, panel.firsts[row] :]
        if name not in among or np.isnan(counts).all():
            continue
        # Zeros before a few cases, or before a season, may be true.
        is_steady = np.nanmin(counts) >= LEAST_CASES
        start = starts[panel.firsts[row]] if is_steady else cases[name].start[0]
        if start > usual_opening:
            is_recent = len(counts) <= RECENT_YEARS * panel.per_year
            donor = panel.likeliest_donor(row) if is_recent else ""
            newcomers.append(Newcomer(name, str(start), donor))
    return sorted(newcomers, key=lambda newcomer: newcomer.start, reverse=True)


def _panel(cases: Mapping[str, Series], region_of: Mapping[str, str]) -> tuple[Panel, Dates]:
    """Of the places with the commonest length of period, and the first day of each period."""
    per_year = int(np.bincount([series.per_year for series in cases.values()]).argmax())
    names = sorted(name for name, series in cases.items() if series.per_year == per_year)
    starts = np.unique(np.concatenate([cases[name].start for name in names]))
    counts = np.full((len(names), len(starts)), np.nan)
    for row, name in zip(counts, names, strict=True):
        # An export can give zeros for the time before a place began, or after it ended.
        if len(positive := np.flatnonzero(cases[name].value > 0)):
            series = cases[name].select(slice(positive[0], positive[-1] + 1))
            row[np.searchsorted(starts, series.start)] = series.value
    return Panel(names, [region_of.get(name, "") for name in names], counts, per_year), starts


def _redrawing(
    handover: Handover, names: Sequence[str], starts: Dates, is_backward: bool
) -> Redrawing:
    one = (names[handover.donor],)
    several = tuple(names[n] for n in handover.newcomers)
    if not handover.donor_ends:
        several = one + several
    if is_backward:
        kind: Literal["merger", "renaming"] = "merger" if len(several) > 1 else "renaming"
        return Redrawing(kind, str(starts[-handover.change]), before=several, after=one)
    start = str(starts[handover.change])
    return Redrawing("split" if len(several) > 1 else "renaming", start, before=one, after=several)
