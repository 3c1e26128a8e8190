"""Whether a column holds plain counts: not rates, logarithms or thousands."""

import re
from collections.abc import Iterable

from malariafit.read.cells import roles
from malariafit.read.cells import words as w
from malariafit.read.reading import Reading
from malariafit.read.settings import COUNT_KEYS
from malariafit.read.tables.frame import Frame

KINDS = dict.fromkeys(("cases", "suspected", "presumed", *COUNT_KEYS), "count")
KINDS["population"] = "population"
_KINDS_OF_REPORTING = {
    roles.COMPLETENESS: "share",
    roles.RECEIVED: "reports",
    roles.EXPECTED: "reports",
}
_RATE = re.compile(
    r"[%‰]|\b(rates?|taux|tasa|taxa|percent\w*|pct|proportion|per ?capita|pmil)\b"
    r"|(\b(per|pour|por)|/) ?(1|one|a |cent|hundred|thousand|million|mil|person|head|pop)"
)
_LOG = re.compile(r"\b(log(2|10|1p|arithm\w*|ged)?|ln|sqrt)\b|^(log|ln)(?=cas|inc|mal|count|pop)")
# Some call counts these, so they are rates only if they have fractions.
_MAYBE_RATE = re.compile(r"\b(incidenc\w*|prevalenc\w*|api|ipa|ratio|index|share|tpr|spr)\b")
_SCALES = {
    1e3: re.compile(
        r"\b(thousands?|milliers|miles|milhares)\b|[(' ]000s?\b|\b1[ ,.]?000s\b|\bx ?1[ ,.]?000\b"
    ),
    1e6: re.compile(r"\b(millions?|millones|milhoes)\b"),
}


def kind_of(measure: str, cells: Iterable[str], reading: Reading) -> str:
    """`count`, `population` or `rate`, or a number of `reports` or a `share` of them: by the file's
    role, or else by what it says of itself."""
    if reading.role:
        return (KINDS | _KINDS_OF_REPORTING).get(reading.role, "rate")
    words = {*w.words(measure), w.key(measure)}
    if (
        words & w.RATE_WORDS
        or _RATE.search(roles.spaced(measure))
        or _LOG.search(roles.spaced(measure))
    ):
        return "rate"
    if words & set(w.ROLES["population"]):
        return "population"
    if any(words & set(w.ROLES[role]) for role in ("cases", "deaths", "tests")):
        return "count"
    # A covariate, such as a climate index, can have any heading.
    negative = any(cell[:1] in "-−" and cell[1:2].isdecimal() for cell in cells)
    return "rate" if negative else "count"


def _title(measure: str, frame: Frame) -> str:
    """The title speaks for a column that says nothing of itself, and for a population."""
    title = roles.spaced(frame.title)
    people = w.key(measure) in w.ROLES["population"] and "popul" in title
    return title if people or w.key(measure) in w.VALUE else ""


def check_counts(measure: str, frame: Frame, reading: Reading, *, fractions: bool) -> None:
    """Refuse a rate or a logarithm where people are to be counted, and warn of one elsewhere."""
    if reading.role and reading.role not in KINDS:
        return
    heading = roles.spaced(measure)
    title = _title(measure, frame)
    if _LOG.search(heading):
        what = f"'{measure}' is a logarithm or a root"
    elif _RATE.search(heading) or (fractions and _MAYBE_RATE.search(heading)):
        what = f"'{measure}' is a rate"
    elif roles.is_about_reports(measure):
        what = f"'{measure}' is a rate or a number of reports"
    elif fractions and (_RATE.search(title) or _MAYBE_RATE.search(title)):
        what = "by the title, the values are a rate"
    else:
        return
    if reading.role:
        mend = "Convert it to numbers of people, or choose another `value`."
        raise reading.error(f"{what}, and plain counts are needed", mend, frame.header_line)
    reading.note(f"Warning: {what}, so a run would refuse it as cases or population.")


def scale_of(measure: str, frame: Frame, reading: Reading) -> float:
    """What the values must be multiplied by."""
    if reading.source.scale:
        return reading.source.scale
    if reading.role and reading.role not in KINDS:
        return 1
    for text in (roles.spaced(measure), _title(measure, frame)):
        if _RATE.search(text):
            break
        # In a title, a number before the word is a figure and not a unit.
        for scale, pattern in _SCALES.items():
            unit = pattern.search(text)
            if unit and not re.search(r"\d ?$", text[: unit.start()]):
                reading.note(f"The values are multiplied by {scale:,.0f}. If wrongly, set `scale`.")
                return scale
    return 1
