"""Where people with a fever seek care: a table of `location,public,private,none`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from malariafit.read.cells import words as w
from malariafit.read.cells.figures import read_figures
from malariafit.read.formats.loading import load
from malariafit.read.places.listings import Listing
from malariafit.read.places.matching import Identity, inherited, match
from malariafit.read.reading import Reading
from malariafit.read.tables import columns, data_rows
from malariafit.read.tables.frame import Frame

_HEADING_WORDS = {
    "public": {"public", "publique", "publico", "government"},
    "private": {"private", "prive", "privee", "privado"},
    "none": {"none", "no", "nocare", "not", "untreated", "aucun", "ninguno", "nenhum"},
}
# A survey's shares miss the whole by rounding, and by the fevers that were taken to two places.
_SLACK = 0.15


@dataclass(frozen=True)
class CareSeeking:
    """Shares of fevers, which add up to 1. `public` is above 0."""

    public: float
    private: float
    none: float


def read_care_seeking(reading: Reading, places: Mapping[str, Identity]) -> dict[str, CareSeeking]:
    """For each of `places`: its own row, or else its region's, or else the one for all."""
    shares = _by_listing(reading)
    listings = list(shares)
    matches = match(places, listings)
    chosen = inherited(places, listings, matches)
    chosen |= {name: found[0] for name, found in matches.found.items()}
    if not chosen and len(listings) == 1:
        reading.note(f"The one row, of '{listings[0].label}', is taken for every place.")
        chosen = dict.fromkeys(places, listings[0])
    if not chosen:
        labels = w.listed((listing.label for listing in listings), 3)
        cause = f"none of its names, such as {labels}, is a place in the cases or a region of one"
        raise reading.error(cause, "If they are regions, give a table of `regions` too.")
    for note in (*matches.notes, *matches.doubts):
        reading.note(note)
    if absent := [name for name in places if name not in chosen]:
        reading.note(f"Places with no row, of their own or of their region: {w.listed(absent)}.")
    return {name: shares[chosen[name]] for name in places if name in chosen}


def _by_listing(reading: Reading) -> dict[Listing, CareSeeking]:
    frame = data_rows.selected(data_rows.without_footnotes(load(reading), reading), reading)
    headings = {
        n: frame.names[n] for n in (_column(frame, kind, reading) for kind in _HEADING_WORDS)
    }
    place = columns.place_column(frame, list(headings), reading)
    levels = columns.place_levels(frame, [n for n in range(len(frame.keys)) if n != place])
    wider = sorted(levels, key=lambda n: levels[n], reverse=True)
    figures = read_figures(frame.rows, headings, frame.separator, reading, counts=True, scaled=True)
    shares: dict[Listing, CareSeeking] = {}
    for position, (line, row) in enumerate(frame.rows):
        values = [figures[n].values[position] for n in headings]
        if all(map(math.isnan, values)):
            continue
        names = [row[n] for n in (place, *wider) if n is not None and row[n]]
        label, *ancestors = names or ["all"]
        listing = Listing(label, tuple(ancestors))
        # A spreadsheet's row of sums has the ratios of the rows' mean.
        if "total" not in w.words(label):
            _check_sum(values, line, reading)
        care = _as_shares(values, line, reading)
        if shares.setdefault(listing, care) != care:
            cause = f"'{label}' has a second row" if names else "a second row names no place"
            mend = "Keep one row for each `location`, or choose a year with `where`."
            raise reading.error(f"{cause}, and has other figures", mend, line)
    return shares


def _column(frame: Frame, kind: str, reading: Reading) -> int:
    exact = [n for n, key in enumerate(frame.keys) if key == kind]
    alike = [n for n, name in enumerate(frame.names) if _HEADING_WORDS[kind] & set(w.words(name))]
    headed = exact or [n for n in alike if frame.keys[n] not in w.REMARK]
    if len(headed) != 1:
        cause = f"there is not one '{kind}' column among {w.listed(frame.names)}"
        mend = "Head the columns location,public,private,none."
        raise reading.error(cause, mend, frame.header_line)
    return headed[0]


def _as_shares(values: list[float], line: int, reading: Reading) -> CareSeeking:
    """From shares, percentages or numbers of fevers."""
    public, private, none = values
    total = math.fsum(values)
    if math.isnan(total):
        raise reading.error("a share is blank", "Give all three, with 0 if it is 0.", line)
    if public == 0:
        cause = "the public share is 0, and cases cannot be scaled up from that"
        raise reading.error(cause, "Correct it, or give the region's shares.", line)
    return CareSeeking(public=public / total, private=private / total, none=none / total)


def _check_sum(values: list[float], line: int, reading: Reading) -> None:
    total = math.fsum(values)
    if min(abs(total - 1), abs(total / 100 - 1)) > _SLACK:
        if not all(value.is_integer() for value in values):
            cause = f"the shares add up to {total:g}, which is near neither 1 nor 100"
            raise reading.error(cause, "Give shares of all fevers, in one unit.", line)
        reading.note("Rows that do not add up to about 100 are taken as numbers of fevers.")
