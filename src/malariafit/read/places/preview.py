"""What a run would say of a file of cases, without the other files."""

from collections.abc import Iterator

from malariafit.read.place import Place
from malariafit.read.places.assembly import case_series
from malariafit.read.places.completeness import completeness, without_unreported
from malariafit.read.places.screening import screen, screen_together
from malariafit.read.places.timeline import Unusable
from malariafit.read.tables.rows import Places


def warnings_of(places: Places, shares_received: Places) -> Iterator[str]:
    """The places that would not be fitted, what would be rounded, and the counts left out."""
    fitted = []
    for name, rows in places.items():
        notes: list[str] = []
        try:
            stated = shares_received.get(name, ())
            periods, cases = case_series(without_unreported(rows, stated), notes)
            received = completeness(stated, periods, cases, notes)
            # Screening does not look at the population, so any series can stand for it.
            place = Place(name=name, slug="", cases=cases, population=cases, completeness=received)
            fitted.append(screen(place))
        except Unusable as reason:
            notes = [f"{reason}, so it would not be fitted."]
        yield from (f"{name}: {note}" for note in notes)
    for place in screen_together(fitted):
        for discount in place.discounts:
            count = f"the count of {discount.reported:,.0f} from {discount.start}"
            yield f"{place.name}: {count} would be left out, as {discount.reason}."
