"""What looks odd among the case counts that the screening left in. It changes no data."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from malariafit.arrays import Array
from malariafit.read.place import YEAR_DAYS, Place, Series
from malariafit.read.places.outliers import MAD_TO_SD

# With fewer counts, no step can be told from the usual one.
MIN_COUNTS = 6
# A step is flagged if chance would rarely put one like it anywhere in the series, and it is also
# large enough to matter.
_FALSE_ALARM = 0.01
_ANNUAL_RATIO = 1.15
_SUBANNUAL_RATIO = 2.0
_WILD = 5.0


@dataclass(frozen=True)
class Finding:
    """`kind` is gap, outlier, jump, incomplete or above_population. Dates are ISO, inclusive."""

    kind: str
    start: str
    end: str
    text: str


def check(place: Place) -> tuple[Finding, ...]:
    """The findings for one place, in order of time."""
    people = place.people(place.cases.middle)
    found = [*_gaps(place.reported.cases), *_above_population(place.cases, people)]
    seen = ~np.isnan(place.cases.value)
    if seen.sum() >= MIN_COUNTS:
        found += _departures(place.cases.select(seen), people[seen])
    return tuple(sorted(found, key=lambda finding: finding.start))


def _finding(kind: str, cases: Series, first: int, last: int, text: str) -> Finding:
    """`text` has {when} where the periods' name belongs."""
    start, end = str(cases.start[first]), str(cases.end[last])
    whole_months = start[8:] == "01" and str(cases.end[last] + 1)[8:] == "01"
    size = 10 if not whole_months else 4 if cases.per_year == 1 and start[5:7] == "01" else 7
    when = " to ".join(dict.fromkeys((start[:size], end[:size])))
    return Finding(kind, start, end, text.format(when=when))


def _runs(flags: Array | np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.r_[0, flags.astype(int), 0]))
    return [(int(first), int(after) - 1) for first, after in edges.reshape(-1, 2)]


def _gaps(cases: Series) -> list[Finding]:
    text = "There is no count for {when}. It is treated as unknown, not as zero."
    return [_finding("gap", cases, *run, text) for run in _runs(np.isnan(cases.value))]


def _above_population(cases: Series, people: Array) -> list[Finding]:
    text = (
        "In {when} there are more cases than people. Repeat infections or patients from elsewhere "
        "can do that, but so can a population that is wrong or given in thousands."
    )
    return [_finding("above_population", cases, *run, text) for run in _runs(cases.value > people)]


def _running_median(values: Array, reach: int) -> Array:
    padded = np.pad(values, reach, constant_values=np.nan)
    return np.nanmedian(sliding_window_view(padded, 2 * reach + 1), axis=1)


def _has_season(cases: Series) -> bool:
    """It takes three years to tell a season from an oddity."""
    return cases.per_year > 1 and len(cases) >= 3 * cases.per_year


def _deseasoned(cases: Series, level: Array) -> Array:
    """`level` less the median departure at that time of year."""
    per_year = cases.per_year
    if not _has_season(cases):
        return level
    bins = min(per_year, 52)
    phase = (cases.middle % YEAR_DAYS / YEAR_DAYS * bins).astype(int)
    departure = level - _running_median(level, per_year // 2)
    season = {part: np.median(departure[phase == part]) for part in set(phase)}
    return level - np.array([season[part] for part in phase])


def _surprises(cases: Series, step: Array) -> tuple[Array, Array]:
    """How far each step is from the usual one, and that as a multiple of what would be flagged.

    Each step is set against the others, as in Grubbs's test, less any that are plainly wild.
    """
    elapsed = np.diff(cases.middle) / np.median(cases.days)
    surprise = step - np.median(step / elapsed) * elapsed
    scaled = surprise / np.sqrt(elapsed)
    # A run of zeros says nothing of how much the counts vary when there are any.
    tame = cases.value[1:] + cases.value[:-1] > 0
    if tame.any():
        tame &= np.abs(scaled) <= _WILD * MAD_TO_SD * np.median(np.abs(scaled[tame]))
    others = np.maximum(tame.sum() - tame, 2)
    variance = (np.sum(scaled[tame] ** 2) - tame * scaled**2) / (others - 1)
    # Small counts bring noise of their own, which the rest of the series may not show.
    poisson = 4 / (cases.value[1:] + cases.value[:-1] + 1)
    noise = np.sqrt(variance * elapsed + poisson)
    critical = stdtrit(others - 1, 1 - _FALSE_ALARM / (2 * len(step)))
    return surprise, np.abs(surprise) / np.maximum(critical * noise, _least_change(cases))


def _least_change(cases: Series) -> float:
    return float(np.log(_ANNUAL_RATIO if cases.per_year == 1 else _SUBANNUAL_RATIO))


def _departures(cases: Series, people: Array) -> list[Finding]:
    """Outliers, jumps and a short last period, from the steps in log cases per person-day."""
    step = np.diff(_deseasoned(cases, np.log((cases.value + 0.5) / people / cases.days)))
    surprise, size = _surprises(cases, step)
    found: list[Finding] = []
    unexplained = set(range(len(step)))
    for n in map(int, np.argsort(-size, kind="stable")):
        # Late reports are so common that a fall at the very end needs less evidence.
        falls_last = n == len(step) - 1 and step[n] < -_least_change(cases) and size[n] > 0.75
        if n not in unexplained or (size[n] <= 1 and not falls_last):
            continue
        unexplained.remove(n)
        beside = sorted(unexplained & {n - 1, n + 1})
        if back := [m for m in beside if abs(surprise[n] + surprise[m]) < abs(surprise[n]) / 2]:
            unexplained.remove(back[0])
            at = max(n, back[0])
            found.append(_outlier(cases, at, surprise[at - 1] > 0))
        else:
            found.append(_jump(cases, n + 1, step[n], falls_last))
    return found


def _outlier(cases: Series, at: int, high: bool) -> Finding:
    text = (
        f"The count for {{when}}, {cases.value[at]:,.0f}, is far {'above' if high else 'below'} "
        "what those on either side of it suggest. Check it."
    )
    return _finding("outlier", cases, at, at, text)


def _jump(cases: Series, at: int, step: float, falls_last: bool) -> Finding:
    subject = "Allowing for the season, cases" if _has_season(cases) else "Cases"
    change = f"{'rose' if step > 0 else 'fell'} by {abs(np.expm1(step)):.0%}"
    if min(cases.value[at - 1 : at + 1]) < 20:
        text = f"Cases went from {cases.value[at - 1]:,.0f} to {cases.value[at]:,.0f} in {{when}}"
    else:
        text = f"{subject} per person {change} in {{when}}"
    if falls_last:
        text += ", the last period. Its reports may not all be in yet."
    else:
        text += (
            ", which is far from the usual change between periods. A change in testing or "
            "reporting can do that, as well as one in malaria."
        )
    return _finding("incomplete" if falls_last else "jump", cases, at, at, text)
