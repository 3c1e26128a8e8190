"""Steep falls that a known campaign explains, and that the screening should therefore believe.

No fit may see a campaign, so such periods join those that the user vouches for. A place's own file
then changes only if a campaign changes which of its counts are used.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from malariafit.read.campaign import Campaign
from malariafit.read.place import Discount, Place, Series

# A fall that a campaign brings begins between these numbers of days after it.
LAG_DAYS, LATEST_DAYS = 15, 92
# What a campaign does lasts. A shorter dip between ordinary counts is still a slip.
LEAST_DAYS = 56
# Spraying has cut cases by over five times within months (Namuganga et al. 2021). A sudden fall to
# under this share is more likely a lack of reports.
LEAST_SHARE = 0.1
# So is one in which the negative tests fall to under this share too: no campaign prevents those.
LEAST_SHARE_OF_NEGATIVES = 0.5


def campaign_before(cases: Series, row: int, campaigns: Sequence[Campaign]) -> Campaign | None:
    """The latest that could have begun a fall in the period at `row`."""
    latest = np.timedelta64(int(max(LATEST_DAYS, cases.days[row])), "D")
    for campaign in reversed(campaigns):
        if campaign.has_year_only and cases.per_year > 1:
            continue
        has_begun = np.datetime64(campaign.start) + LAG_DAYS <= cases.end[row]
        if has_begun and cases.start[row] <= np.datetime64(campaign.end) + latest:
            return campaign
    return None


def believing_falls(
    place: Place, campaigns: Sequence[Campaign], notes: list[str], last_is_short: bool = False
) -> Place:
    """A screened place, with the low counts put back that follow one of its campaigns. Its last
    period stays out if that `last_is_short` in most places."""
    cases = place.cases
    believed: list[str] = []
    for rows, discounts in _low_runs(place):
        campaign = campaign_before(cases, rows[0], campaigns)
        if campaign and _is_credible(place, rows, discounts):
            starts = [str(cases.start[n]) for n in rows if n < len(cases) - 1 or not last_is_short]
            believed += starts
            if starts:
                notes.append(
                    f"The steep fall from {starts[0]} is used, as it follows {campaign.label} "
                    f"in {campaign.date}. If reports are missing, list it under `data.drop`."
                )
    if not believed:
        return place
    left_out = [d for d in place.discounts if d.start not in believed or d.reason == "dropped"]
    return replace(place.discounting(left_out), kept=tuple(sorted({*place.kept, *believed})))


def _low_runs(place: Place) -> list[tuple[np.ndarray, list[Discount]]]:
    """Each unbroken run of cases that were doubted for their size alone."""
    low = {
        int(np.searchsorted(place.cases.start, np.datetime64(discount.start))): discount
        for discount in place.discounts
        if discount.series == "cases"
        and discount.reason in ("low", "incomplete")
        and discount.expected is not None
    }
    rows = np.array(sorted(low), dtype=int)
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return [(run, [low[row] for row in run]) for run in runs if len(run)]


def _is_credible(place: Place, rows: np.ndarray, discounts: Sequence[Discount]) -> bool:
    reaches_end = rows[-1] == len(place.cases) - 1
    if not reaches_end and place.cases.days[rows].sum() < LEAST_DAYS:
        return False
    if any(each.reported < LEAST_SHARE * (each.expected or 0) for each in discounts):
        return False
    reported = place.reported
    if reported.tests is None or rows[0] == 0:
        return True
    negatives = (reported.tests.value - reported.cases.value) / place.share_received
    return not negatives[rows].mean() < LEAST_SHARE_OF_NEGATIVES * negatives[rows[0] - 1]
