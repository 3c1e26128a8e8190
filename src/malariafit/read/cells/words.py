"""What column headings and labels mean, in English and French and some Spanish and Portuguese.

Each list holds `key`s: lower case, with no accents, spaces or punctuation.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_SYMBOLS = str.maketrans({"’": "'", "‘": "'", "–": "-", "—": "-", "−": "-", "‐": "-", "‑": "-"})


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """`text` without regard to case, accents or the kind and number of spaces."""
    letters = unicodedata.normalize("NFKD", text.translate(_SYMBOLS)).casefold()
    # Only the Latin accents go: in many other scripts a mark is part of the spelling.
    return " ".join(re.sub("[\u0300-\u036f]", "", letters).split())


@lru_cache(maxsize=2**16)
def words(text: str) -> tuple[str, ...]:
    """The words of a text, folded, without punctuation."""
    spaced = (" " if unicodedata.category(c)[0] in "PSZC" else c for c in fold(text))
    return tuple("".join(spaced).split())


def key(text: str) -> str:
    """`text` with punctuation and spaces dropped as well."""
    return "".join(words(text))


def heading_key(text: str) -> str:
    """The `key` of a heading without a remark in brackets, as in `Period (month)`."""
    return key(re.sub(r"\s*[(\[].*", "", text)) or key(text)


def listed(names: Iterable[str], most: int = 6) -> str:
    """Some of `names`, quoted, for a message."""
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most} more" if len(unique) > most else ""
    return ", ".join(f"'{name[:80]}'" for name in unique[:most]) + more


def _keys(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Where a file has several, the earlier is preferred.
PERIOD = _keys(
    "period periodid pe timeperiod periode periodo periodcode periodname yearmonth ym monthyear "
    "yearweek reportingperiod timedim"
)
DATE = _keys(
    "date fecha time weekending weekstarting weekbeginning reportdate decimalyear yeardecimal"
)
START = _keys("start startdate periodstart datestart from debut datedebut datededebut weekstart")
END = _keys("end enddate periodend dateend to fin datefin datedefin weekend")
YEAR = _keys("year annee an ano yr surveyyear epiyear isoyear yeardisplay years")
YEAR += _keys("fy fiscalyear financialyear efy yearec ecyear ethiopianyear mmwryear")
WEEK = _keys("week epiweek isoweek weeknumber weekno wk semaine semana mmwrweek cdcweek")
WEEK += _keys(
    "epidemiologicalweek semaineepi semaineepidemiologique semanaepi semanaepidemiologica semepi"
)
MONTH = _keys("month mois mes monthname monthnumber")
QUARTER = _keys("quarter qtr trimestre")
DAY = _keys("day jour dia")
TIME = frozenset(PERIOD + DATE + START + END + YEAR + WEEK + MONTH + QUARTER + DAY)

PLACE = _keys(
    "location locationname place organisationunitname organisationunit organizationunit "
    "orgunitname orgunit ou unitedorganisation lieu localite characteristiclabel area name nom "
    "label"
)
# From the largest kind of place to the smallest.
PLACE_LEVELS = (
    _keys(
        "country countries countriesterritoriesandareas countryarea whoregioncountryarea "
        "pays pais entity"
    ),
    _keys("region regiao province provincia state estado departement department departamento"),
    _keys(
        "district distrito districtsanitaire healthdistrict county canton lga zone zonedesante "
        "healthzone municipio municipality woreda"
    ),
    _keys(
        "subdistrict subcounty upazila ward commune comuna chiefdom city parroquia airedesante "
        "healtharea"
    ),
    _keys(
        "facility healthfacility hf clinic hospital healthcentre healthcenter healthunit "
        "formationsanitaire fosa centredesante etablissement establecimiento "
        "establecimientodesalud unidadesanitaria unidadedesaude village site puskesmas"
    ),
)
COUNTRY_LEVEL = 0
REGION_LEVEL = 1
FACILITY_LEVEL = 4
# OCHA's ADM1_EN or admin1Name_fr and GADM's NAME_1 count from 0, and DHIS2's levels from 1.
_NUMBERED_LEVEL = re.compile(
    r"(?:adm|admin)(?P<ocha>\d)(?:name)?(?:[a-z]{2}|p?code)?|name(?P<gadm>[0-4])"
    r"|orgunitlevel(?P<dhis2>[1-9])"
)
PLACE_CODE = _keys(
    "organisationunitid organisationunitcode orgunitid countrycode locationid iso iso3 code"
)

INDICATOR = _keys(
    "indicator indicatorname indicateur dataname data dx dataelement dataelementname variable "
    "measure measurename metric series seriesname disease maladie dataid indicatorcode"
)
AGE = _keys("age agegroup ageband trancheage tranchedage ages agecategory groupedage edad idade")
AGE += _keys("agerange classedage grupodeedad grupoetario faixaetaria kelompokumur")
PEOPLE_PART = _keys("sex sexe sexo gender genre genero jeniskelamin jinsia") + AGE
DIAGNOSTIC = _keys("test testtype typeoftest diagnostic diagnostictest method")
PART = PEOPLE_PART + _keys(
    "species parasite espece especie categoryoptioncombo catoptcombo attributeoptioncombo "
    "attroptcombo co"
)
# Book-keeping: never a value, and no reason to add two rows.
REMARK = _keys(
    "comment comments commentaire note notes remark remarks source status version storedby created "
    "lastupdated followup deleted perioddescription organisationunitdescription datadescription "
    "id no n index row unnamed0 x lat lon latitude longitude numerator denominator factor "
    "multiplier divisor"
)
TOTAL = _keys(
    "total totals totaux grandtotal totalgeneral subtotal soustotal sum all allages bothsexes both "
    "allspecies overall ensemble tous toutes tousages"
)

VALUE = _keys("value valeur valor count numeric factvaluenumeric obsvalue number nombre")
ROLES = {
    "cases": _keys(
        "cases case diseasecases malariacases confirmedcases confirmedmalariacases reportedcases "
        "totalcases numberofcases cas casconfirmes nombredecas casos"
    ),
    "population": _keys(
        "population pop totalpopulation populationtotal poblacion populacao habitants ttl"
    ),
    "deaths": _keys("deaths death malariadeaths deces muertes"),
    "tests": _keys("tests tested testsdone examined"),
    "suspected": _keys(
        "suspected susp suspects suspectedcases suspectedmalaria suspectedmalariacases cassuspects "
        "sospechosos casossospechosos suspeitos casossuspeitos"
    ),
    "presumed": _keys(
        "presumed presumedcases presumedmalaria presumedmalariacases presumptive clinicalcases "
        "presumes caspresumes presuntos casospresuntos presumidos casospresumidos"
    ),
    "reports received": _keys("received actual nreceived recus recibidos recebidos"),
    "reports expected": _keys("expected nexpected attendus esperados"),
    "survey": _keys("positives positive pos prevalence share percent"),
}
RATE_WORDS = frozenset(
    _keys(
        "rain rainfall prcp precip precipitation pluie temp temperature tmin tmax humidity ndvi "
        "anomaly prevalence rate incidence percent share coverage taux density"
    )
)
MEASURE_WORDS = RATE_WORDS | frozenset(
    _keys(
        "cases case cas casos deaths death deces population pop tests tested pos positive "
        "positives susp suspected suspects confirmed confirmes presumed malaria paludisme rdt "
        "microscopy admissions value count completeness completude completitud reporting reports"
    )
)


def names_measure(text: str) -> bool:
    """Whether `text` says what was counted, and so is not just the name of a place."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^log)(?=[a-z])", " ", text)
    if not MEASURE_WORDS.isdisjoint(words(spaced)):
        return True
    return any(key(text) in keys for keys in (VALUE, *ROLES.values()))


def names_total(label: str) -> bool:
    """Whether a label names a total or a subtotal."""
    return key(label) in TOTAL or not {"total", "subtotal"}.isdisjoint(words(label))


@lru_cache(maxsize=2**16)
def names_all_parts(label: str) -> bool:
    """Whether a label stands for all the parts together, as `All ages` does."""
    if key(label) in TOTAL:
        return True
    label_words = words(label)
    return bool(label_words) and (label_words[0] in ("total", "all") or label_words[-1] == "total")


def place_level(heading: str) -> int | None:
    """Which of `PLACE_LEVELS` a heading names, if any."""
    name = heading_key(heading)
    if numbered := _NUMBERED_LEVEL.fullmatch(name):
        return int(numbered["ocha"] or numbered["gadm"] or int(numbered["dhis2"]) - 1)
    stem = name.removesuffix("name")
    return next((n for n, keys in enumerate(PLACE_LEVELS) if name in keys or stem in keys), None)


def names_place(heading: str) -> bool:
    """Whether a heading is one for a column of places."""
    return heading_key(heading) in PLACE or place_level(heading) is not None
