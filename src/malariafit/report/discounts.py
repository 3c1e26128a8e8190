"""The counts that were left out, in words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from malariafit.analyse.tables import discounted_table
from malariafit.read.place import Discount, Place
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, warning

OVERRULE = (
    "Check them. To use one, list it under `data.keep` in the config; to leave out another, "
    "list it under `data.drop`."
)
_REASONS = {
    "high": "far too high",
    "low": "far too low",
    "incomplete": "probably incomplete",
    "dropped": "as the config asks",
}
# The first screen names this many counts, and a period that is doubted in more places only once.
NAMED_COUNTS = 4


class _SharedDoubt(NamedTuple):
    """What the discounts of several places can have in common."""

    reason: str
    series: str
    period: str


def _period(place: Place, discount: Discount) -> str:
    row = int(np.searchsorted(place.cases.start, np.datetime64(discount.start)))
    return words.period(place.cases, row)


def _count(place: Place, discount: Discount) -> str:
    """Such as: 326,468 cases in November 2024, far above the 16,000 or so expected."""
    text = f"{discount.reported:,.0f} {discount.series} in {_period(place, discount)}"
    if discount.expected is None:
        return f"{text}, {_REASONS[discount.reason]}"
    if discount.reason == "incomplete":
        text += ", probably incomplete, against"
    elif discount.reason == "high":
        text += ", far above"
    else:
        text += ", far below"
    if discount.expected < 1:
        text += " the one at most that was expected"
    else:
        text += f" the {words.rounded(discount.expected)} or so expected"
    if discount.reason == "high" and np.datetime64(discount.end) == place.cases.end[-1]:
        text += " (a slip, or else the start of an epidemic)"
    return text


def _left_out(phrases: list[str]) -> list[Block]:
    text = f"These counts are left out of every fit and forecast: {'; '.join(phrases)}. {OVERRULE}"
    return [warning(text)] if phrases else []


def of_place(place: Place) -> list[Block]:
    """For the first screen of one place's pages. Nothing if every count is used."""
    return _left_out([_count(place, discount) for discount in place.discounts])


def _phrases(places: Sequence[Place]) -> list[str]:
    """From the latest period back. A doubt that many places share is given once."""
    counts: dict[_SharedDoubt, list[str]] = defaultdict(list)
    starts: dict[_SharedDoubt, str] = {}
    for place in places:
        for discount in place.discounts:
            doubt = _SharedDoubt(discount.reason, discount.series, _period(place, discount))
            counts[doubt].append(f"{place.name}'s {_count(place, discount)}")
            starts[doubt] = discount.start
    phrases = []
    for doubt in sorted(counts, key=lambda doubt: starts[doubt], reverse=True):
        if len(counts[doubt]) > NAMED_COUNTS:
            why = _REASONS[doubt.reason]
            where = words.counted(len(counts[doubt]), "place")
            phrases.append(f"{doubt.series} in {doubt.period}, {why}, in {where}")
        else:
            phrases += counts[doubt]
    return phrases


def of_places(places: Sequence[Place], assets: Assets) -> tuple[list[Block], Section]:
    """For the first screen of a report on many places, and a section with every count."""
    title = "Counts that are left out"
    phrases = _phrases(places)
    if len(phrases) > NAMED_COUNTS:
        phrases[NAMED_COUNTS:] = [f"and more, listed under “{title}”"]
    if not phrases:
        return [], Section(title, [], key="discounts")
    table = discounted_table(places).rename(columns=str.capitalize)
    caption = "Each count that is left out, beside what the counts around it suggest."
    shown = table.assign(Reason=table["Reason"].map(_REASONS))
    blocks = [assets.table("discounted", table, caption, shown)]
    return _left_out(phrases), Section(title, blocks, key="discounts")
