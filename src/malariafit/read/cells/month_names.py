"""The names of the months, in the Gregorian and the Ethiopian calendars."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from malariafit.read.cells.words import fold

_MONTH_NAMES = (
    "january jan janvier janv enero ene janeiro",
    "february feb fevrier fevr fev febrero fevereiro",
    "march mar mars marzo marco",
    "april apr avril avr abril abr",
    "may mai mayo maio",
    "june jun juin junio junho",
    "july jul juillet juil juill julio julho",
    "august aug aout aou agosto ago",
    "september sep sept septembre septiembre setembro",
    "october oct octobre octubre outubro",
    "november nov novembre noviembre novembro",
    "december dec decembre diciembre dic dezembro",
)
MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ETHIOPIAN_NAMES = (
    "meskerem maskaram meskrem መስከረም",
    "tikimt tikemet tikimit tikmt tikemt tekemt teqemt tiqimt ጥቅምት",
    "hidar hedar ኅዳር ህዳር ሕዳር",
    "tahsas tahesas tahisas tahsass ታኅሣሥ ታህሳስ ታኅሳስ",
    "tir ter tirr ጥር",
    "yekatit yakatit የካቲት",
    "megabit magabit መጋቢት",
    "miazia miyazia miyazya miaziya miazya miyaziya ሚያዝያ ሚያዚያ",
    "ginbot genbot ግንቦት",
    "sene senie ሰኔ",
    "hamle hamlie ሐምሌ ሀምሌ",
    "nehase nehasse nehasie nahase ነሐሴ ነሀሴ",
    "pagume pagumen puagme pagumie ጳጉሜ ጳጉሜን",
)
ETHIOPIAN = {name: n for n, names in enumerate(_ETHIOPIAN_NAMES, 1) for name in names.split()}


def ethiopian_name(month: int) -> str:
    """One spelling of a month, from 1 to 13."""
    return _ETHIOPIAN_NAMES[month - 1].split()[0]


def _month_number(entry: Any) -> Any:
    if isinstance(entry, str) and not entry.strip().isdecimal() and fold(entry) not in MONTHS:
        raise ValueError(f"'{entry:.40}' is not a month. Write one such as July, or 7")
    return MONTHS.get(fold(str(entry)), entry)


# In the settings: a Gregorian month, by name or by number.
Month = Annotated[int, BeforeValidator(_month_number), Field(ge=1, le=12)]
