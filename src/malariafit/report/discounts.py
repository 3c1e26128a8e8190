"""The counts that were left out, in words."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from malariafit.analyse.tables import discounted_table
from malariafit.read.place import Discount, Place
from malariafit.report import words
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, warning

OVERRULE = "Check them. To use one, list it under `data.keep` in the config; to leave out another, "
OVERRULE += "list it under `data.drop`."
WHY = {"dropped": "dropped in the config", "incomplete": "probably incomplete"}
# The first screen names this many counts, and a period that is doubted in more places only once.
NAMED_COUNTS = 4


def _period(place: Place, discount: Discount) -> str:
    row = int(np.searchsorted(place.cases.start, np.datetime64(discount.start)))
    return words.period(place.cases, row)


def _count(place: Place, discount: Discount) -> str:
    """Such as: 326,468 cases in November 2024, far above the 16,000 or so expected."""
    text = f"{discount.reported:,.0f} {discount.series} in {_period(place, discount)}"
    if discount.expected is None:
        return f"{text}, {WHY[discount.reason]}"
    side = "far above" if discount.reason == "high" else "far below"
    text += f", {side if discount.reason != 'incomplete' else 'probably incomplete, against'}"
    text += f" the {words.rounded(discount.expected)} or so expected"
    if discount.reason == "high" and np.datetime64(discount.end) == place.cases.end[-1]:
        text += " (a slip, or else the start of an epidemic)"
    return text


def _left_out(phrases: list[str]) -> list[Block]:
    text = f"These counts are left out of every fit and forecast: {'; '.join(phrases)}. {OVERRULE}"
    return [warning(text)] if phrases else []


def of_place(place: Place) -> list[Block]:
    """For the first screen of one place's pages. Nothing if every count is used."""
    return _left_out([_count(place, each) for each in place.discounts])


def of_places(places: Sequence[Place], assets: Assets) -> tuple[list[Block], Section]:
    """For the first screen of a report on many places, and a section with every count."""
    groups: dict[tuple[str, str, str], list[tuple[Place, Discount]]] = defaultdict(list)
    for place in places:
        for each in place.discounts:
            groups[each.reason, each.series, _period(place, each)].append((place, each))
    title, phrases = "Counts that are left out", []
    latest_first = sorted(groups.items(), key=lambda item: item[1][0][1].start, reverse=True)
    for (reason, series, period), members in latest_first:
        if len(members) > NAMED_COUNTS:
            why = WHY.get(reason, f"far too {reason}")
            phrases.append(f"{series} in {period}, {why}, in {len(members)} places")
        else:
            phrases += [f"{place.name}'s {_count(place, each)}" for place, each in members]
    if len(phrases) > NAMED_COUNTS:
        phrases[NAMED_COUNTS:] = [f"and more, listed under “{title}”"]
    if not phrases:
        return [], Section(title, [])
    table = discounted_table(places).rename(columns=str.capitalize)
    caption = "Each count that is not used, beside what the counts around it suggest."
    return _left_out(phrases), Section(title, [assets.table("discounted", table, caption)])
