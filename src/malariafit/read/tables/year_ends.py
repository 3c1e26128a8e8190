"""Weeks that span New Year and are given under the calendar year of one of their days.

The week that ended on 2 January 2022 is week 52 of 2021, which a spreadsheet's YEAR() calls 2022.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from malariafit.read.cells.period_words import numbered
from malariafit.read.cells.periods import parse
from malariafit.read.reading import Reading

Week = tuple[int, int]
"""A year, and the number of a week."""


def with_weeks_in_their_years(
    texts: list[str], places: Sequence[str], reading: Reading
) -> list[str]:
    """`texts` are the period of each row, and `places` its place."""
    week_of = {}
    for text in set(texts):
        part = numbered(text)
        if not part or part.unit != "W":
            return texts
        week_of[text] = (part.year, part.number)
    weeks = [week_of[text] for text in texts]
    present = set(weeks)
    strays = {week: moved for week in present if (moved := _moved_if_stray(week, present))}
    moves = {n: strays[week] for n, week in enumerate(weeks) if week in strays}
    rows_of = defaultdict(list)
    for n, place in enumerate(places):
        rows_of[place].append(n)
    for rows in rows_of.values():
        moves |= _moves_by_order(rows, weeks)
    if not moves:
        return texts
    first = min(moves)
    reading.note(
        f"Week {weeks[first][1]} of {weeks[first][0]} is read as that of {moves[first][0]}, as the "
        f"weeks around it show. Rows so moved: {len(moves):,}."
    )
    texts = list(texts)
    for n, (year, number) in moves.items():
        texts[n] = f"{year} W{number}"
    return texts


def _moved_if_stray(week: Week, present: set[Week]) -> Week | None:
    """A week that has no neighbour where it stands, and fills a gap a year away."""
    year, number = week
    if number >= 52 and (year - 1, number) not in present and (year, 1) in present:
        impossible = number == 53 and not parse(f"{year}W53") and not parse(f"{year}SunW53")
        if impossible and parse(f"{year - 1}W53"):
            return year - 1, number
        if (year - 1, number - 1) in present and (year, number - 1) not in present:
            return year - 1, number
    is_alone = present.isdisjoint([(year + 1, 1), (year, 2)])
    if number == 1 and is_alone and {(year, 52), (year + 1, 2)} <= present:
        return year + 1, 1
    return None


def _moves_by_order(rows: list[int], weeks: list[Week]) -> dict[int, Week]:
    """Where one place's rows run in order of time, and one steps out of line at New Year."""
    blocks = [(week, list(block)) for week, block in groupby(rows, key=weeks.__getitem__)]
    steps = [later[1] - earlier[1] for (earlier, _), (later, _) in pairwise(blocks)]
    if 2 * steps.count(-1) > len(steps):
        blocks.reverse()
    elif 2 * steps.count(1) <= len(steps):
        return {}
    following = [*(week for week, _ in blocks[1:]), None]
    moves: dict[int, Week] = {}
    before = None
    for (week, block), after in zip(blocks, following, strict=True):
        year, number = week
        ends_last_year = before in (None, (year - 1, number - 1), (year - 1, number))
        starts_next_year = after in (None, (year + 1, 1), (year + 1, 2))
        moved = week
        if number >= 52 and ends_last_year and after == (year, 1):
            moved = (year - 1, number)
        elif number == 1 and starts_next_year and before in ((year, 52), (year, 53)):
            moved = (year + 1, 1)
        if moved != week:
            moves |= dict.fromkeys(block, moved)
        before = moved
    return moves
