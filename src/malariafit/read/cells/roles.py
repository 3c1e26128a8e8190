"""Which quantity a heading or an indicator's name stands for, such as cases or reports received."""

import re

from malariafit.read.cells import words as w

COMPLETENESS = "completeness"
RECEIVED = "reports received"
EXPECTED = "reports expected"
REPORTING = (COMPLETENESS, RECEIVED, EXPECTED)

# DHIS2 puts a data set's name before these, so they are looked for within a heading.
_RATE = re.compile(
    r"completeness|completude|completitud|reporting ?rate|report rate|reporting (pct|percent)"
    r"|kelengkapan"
    r"|(taux|tasa|taxa|cobertura|percentagem|porcentaje) (d\w* )?"
    r"(rapport|report|notifica|declara|soumission|submissao|informe|relatorio)"
)
_REPORTS = re.compile(
    r"\b(reports?|forms|rapports?|informes?|reportes?|relatorios?|facilities|formations|units)\b"
)
_RECEIVED = re.compile(
    r"\b(actual|received|submitted|reporting|recus?|reels|actuels|effectifs|soumis|transmis"
    r"|recibidos|reales|actuales|recebidos|reais|atuais|submetidos)\b"
)
_EXPECTED = re.compile(r"\b(expected|due|attendue?s?|prevus|esperados|previstos)\b")
_SOME_REPORTS = re.compile(r"(n|no|number of|nombre de|nb) (reports|rapports)")
_ALL_FACILITIES = re.compile(r"(total|n|number of) facilities|facilities total")
_ON_TIME = re.compile(r"on ?time|timel|a temps|promptitude|delais?\b|a tiempo|oportun|a tempo")
_CUMULATIVE = re.compile(
    r"\b(cum|cumsum|cumm?ul\w*|ac?cumulad\w+|accumulated|kumul\w+|ytd|running (total|sum))\b"
    r"|\bto date\b|^cum(cases|deaths)|\b(since|depuis|desde) (1(st|er)? )?(jan|enero)"
)


def spaced(text: str) -> str:
    """`text` folded, with the words of `casesPer1000` or `cases_per_1000` apart."""
    return w.fold(re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=per)(?=\d)", " ", text))


def reporting_role(name: str) -> str | None:
    """Which of `REPORTING` a name stands for, if any. Reports that came on time are not all."""
    text = spaced(name)
    if _ON_TIME.search(text):
        return None
    if _RATE.search(text):
        return COMPLETENESS
    if _SOME_REPORTS.fullmatch(text):
        return RECEIVED
    if not _REPORTS.search(text):
        return None
    if _EXPECTED.search(text) or _ALL_FACILITIES.fullmatch(text):
        return EXPECTED
    if _RECEIVED.search(text):
        return COMPLETENESS if re.search("%|percent|proportion|share", text) else RECEIVED
    return None


def is_about_reports(name: str) -> bool:
    """Whether a name is of the forms that were sent in, on time or not, and so not of patients."""
    return reporting_role(name) is not None or bool(_ON_TIME.search(spaced(name)))


def is_cumulative(name: str) -> bool:
    """Whether a name is that of a running total."""
    return bool(_CUMULATIVE.search(" ".join(w.words(spaced(name)))))


def names_role(name: str, role: str) -> bool:
    """Whether a heading, or its last level, is one for `role`."""
    keys = (*w.ROLES.get(role, ()), w.key(role.removesuffix(" covariate")))
    if w.heading_key(name) in keys or w.heading_key(name.split("|")[-1]) in keys:
        return True
    return role in REPORTING and reporting_role(name) == role
