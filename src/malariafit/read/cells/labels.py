"""What a column's labels stand for: parts of one count, totals, or people who are not cases."""

import re
from collections.abc import Collection

from malariafit.ages import is_band
from malariafit.read.cells import words as w
from malariafit.read.cells.numbers import is_missing

# Each matches the `key`s of labels that divide cases so that none is counted twice.
_SEX = re.compile(
    r"[mfh]|(fe)?males?|(wo)?men|hommes?|femmes?|(masculin|fem[ei]nin)[oa]?|hombres?|mujer(es)?|homens|mulheres"
)
_SPECIES = re.compile(
    r"(p|plasmodium)?(falciparum|vivax|ovale|malariae|knowlesi)|p[fvomk]|mi[xs]t?(ed|e|a|o)?(infections?)?"
)
_RESIDENCE = re.compile(r"(peri|semi)?urba(n[oa]?|ine?)|rurale?")
_SECTOR = re.compile(
    r"publi(c[oa]?|que)|priv(ate|ee?|ad[oa])|communit(y|aire)|communautaire|comunitari[oa]"
    r"|gov(ernment|t)?|ngo|ong|faithbased|mission|confessionnel|pn?fp|(health)?facility"
)
_ORIGIN = re.compile(r"import(ed|es?|ados?)|locale?|indigenous|introduced|autoch?ton(e|o)s?")
_DETECTION = re.compile(r"((re|pro)?activ|pass?iv)[eoa]|actif|passif|[ap]cd")
_SEVERITY = re.compile(
    r"(malaria|paludisme)?(uncomplicated|complicated|severe|simple|grave)(malaria)?"
)
_MALARIA = re.compile(r"malaria|paludismo?e?|palu")
_UNKNOWN = re.compile(
    r"unknown|not(stated|known)|others?|inconnu|autres?|desconocido|otros?|ignorado|outros?"
)

_FACILITY = re.compile(
    r"\b(clini(c|que|ca)|ho(s)?pital|dispens\w+|health (cent\w+|post)|hc|chps|csps|cscom|cs|ps"
    r"|(centre|poste|case|centro|posto|puesto) de (sante|saude|salud))\b"
)
_WIDE = re.compile(
    r"\b((sub)?total\w*|all|overall|nation\w*|nacional|country|pays|pais|moh|ministry|ensemble"
    r"|tous|toutes|tod[oa]s|region\w*|regiao|provinc\w+)\b"
)
_NOT_A_CASE = re.compile(
    r"\b(neg|negati\w+|not? (a )?(case|malaria)|non ?(cas|case|malaria|palu\w*|confirm\w*|reac\w+)"
    r"|(no|nao) (es |e )?(caso|confirm\w+|reagente)|pas un cas|(not |un)(confirmed|detected|tested)"
    r"|discarded|descartad[oa]s?|ruled out|excluded|exclue?s?|ecartee?s?|infirmee?s?|rejected"
    r"|invalid[eoa]?|pending|suspe[ci]t\w*|sospechos[oa]s?|probables?|provavel)\b"
)
_A_CASE = re.compile(r"\b(pos|positi\w+|confirm\w+|malaria|paludismo?e?|palu)\b")


def names_unknown(label: str) -> bool:
    """Whether a label is for those whose age, sex or the like was not recorded."""
    return is_missing(label) or bool(_UNKNOWN.fullmatch(w.key(label)))


def are_parts(labels: Collection[str]) -> bool:
    """Whether labels show by themselves that they divide one count, as ages or species do."""
    stated = [label for label in labels if not (names_unknown(label) or w.names_all_parts(label))]
    kinds = (_SEX, _SPECIES, _RESIDENCE, _SECTOR, _ORIGIN, _DETECTION, _SEVERITY)
    if any(all(kind.fullmatch(w.key(label)) for label in stated) for kind in kinds):
        return bool(stated)
    return all(map(_is_age_and_sex, stated))


def _is_age_and_sex(label: str) -> bool:
    pieces = re.split(r", ?| (?=[A-Za-z]+$)", label)
    ages = " ".join(piece for piece in pieces if not _SEX.fullmatch(w.key(piece)))
    return not ages.isdecimal() and is_band(ages)


def are_diseases(labels: Collection[str]) -> bool:
    """Whether malaria is one of several labels, which then are not places or kinds of people."""
    return len(labels) > 1 and any(_MALARIA.fullmatch(w.key(label)) for label in labels)


def are_facilities(labels: Collection[str]) -> bool:
    """Whether most of some labels are names such as Nemwe Health Centre."""
    return 2 * sum(bool(_FACILITY.search(w.fold(label))) for label in labels) > len(labels)


def suggests_total(label: str) -> bool:
    """Whether a name is more likely than others to be that of a total, as National is."""
    return bool(_WIDE.search(w.fold(label)))


def names_non_case(label: str) -> bool:
    """Whether a label is for people who are not confirmed cases, as Negative or Discarded is."""
    return bool(_NOT_A_CASE.search(" ".join(w.words(label))))


def names_case(label: str) -> bool:
    """Whether a label is for cases, as Positive or Malaria is."""
    return bool(_A_CASE.search(" ".join(w.words(label)))) and not names_non_case(label)
