"""Parameters in words."""

from types import SimpleNamespace

from malariafit.fit.settings import NUISANCES
from malariafit.model.catalogue import BUILT_IN, find_model
from malariafit.report.parameter_names import SHORTER, as_label, in_words


def described(**meanings):
    return {name: SimpleNamespace(meaning=meaning) for name, meaning in meanings.items()}


def test_every_shorter_name_is_for_a_meaning_that_exists():
    entries = [
        entry for name in (*BUILT_IN, "griffin") for entry in find_model(name).parameters.values()
    ]
    assert set(SHORTER) <= {entry.meaning for entry in [*entries, *NUISANCES.values()]}


def test_a_users_own_meaning_is_kept_and_twins_are_told_apart():
    own = described(feeding_rate="meals of a larva", k="steepness", m="steepness", bare_rate="")
    assert as_label("feeding_rate", own) == "Meals of a larva"
    assert in_words("k", own) == "steepness (k)"
    assert in_words("bare_rate", own) == "bare rate"
    assert in_words("mosquito_density", own) == "number of mosquitoes per person"
