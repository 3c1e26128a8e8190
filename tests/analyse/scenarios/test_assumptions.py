import numpy as np
import pytest

from malariafit.analyse.scenarios.assumptions import as_deployed
from malariafit.analyse.scenarios.deployments import PlanCalendar
from malariafit.model.measures import Measure

CALENDAR = PlanCalendar(np.datetime64("2020-01-01"), case_shares=None)


@pytest.mark.parametrize("efficacy", [0, 0.5])
@pytest.mark.parametrize(
    "terms",
    [{"intervention": "faster_treatment"}, {"intervention": "preventive_treatment", "rounds": 4}],
)
def test_a_users_own_efficacy_is_credited_to_no_one_else(terms, efficacy):
    def source(**more):
        return as_deployed(Measure(coverage=0.5, **terms, **more), CALENDAR).source

    assert source(efficacy=efficacy) == "assumed"
    assert source(efficacy=efficacy, source="our trial") == "our trial"
    assert "malariasimulation" in source()
