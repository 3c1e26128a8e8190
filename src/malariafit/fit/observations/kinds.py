"""Every kind of observation, and which of them a problem gets."""

from malariafit.fit.observations.ages import CaseAges
from malariafit.fit.observations.base import Context, Observation
from malariafit.fit.observations.cases import Cases, ReportedCases
from malariafit.fit.observations.confirmed import ConfirmedCases, Positivity
from malariafit.fit.observations.deaths import Deaths
from malariafit.fit.observations.surveys import DiagnosticSurveys, OutputSurveys
from malariafit.model.protocol import Gives

# Those beside the cases. Their order is that of the random draws, so a new kind goes last.
KINDS: list[type[Observation]] = [
    Deaths,
    OutputSurveys,
    DiagnosticSurveys,
    CaseAges,
]


def cases_for(context: Context, positivity_kind: type[Positivity] = Positivity) -> Cases:
    """The account of the case counts that uses most of what the model and the place have."""
    if Gives.OTHER_FEVERS not in context.model.gives:
        return ReportedCases(context)
    positivity = positivity_kind(context)
    return positivity if positivity.can_be_fitted else ConfirmedCases(context)


def observations_for(context: Context, cases: Cases) -> list[Observation]:
    """The cases, then every other kind that the model can predict."""
    others = (kind.of(context, cases) for kind in KINDS)
    return [cases, *filter(None, others)]
