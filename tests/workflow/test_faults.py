"""A place that a model cannot serve is reported. A fault of the program stops the run."""

import pytest
from projects import Project

from malariafit.analyse import assessment
from malariafit.config import load_plan
from malariafit.errors import FitError
from malariafit.files import read_json
from malariafit.fit.store import load_fit
from malariafit.steps import data, fits
from malariafit.steps.paths import fit_folder

FIT = ("greater-accra", "seirs_sei", "none")


@pytest.fixture
def plan(tmp_path, monkeypatch):
    project = Project(tmp_path / "project", "models: [seirs_sei]\nmcmc: {max_steps: 30}")
    monkeypatch.chdir(project.folder)
    plan = load_plan(project.folder / "config.yaml")
    data.read_data(plan)
    return plan


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_only_a_numerical_failure_is_called_not_fitted(plan, monkeypatch):
    monkeypatch.setattr(fits, "fit_problem", raising(ValueError("shapes differ")))
    with pytest.raises(ValueError, match="shapes differ"):
        fits.fit(plan, *FIT)
    assert not (fit_folder(*FIT) / "posterior.nc").exists()
    monkeypatch.setattr(fits, "fit_problem", raising(FitError("no solution")))
    fits.fit(plan, *FIT)
    fits.assess(plan, *FIT)
    assert read_json(fit_folder(*FIT) / "least_squares.json") == {"not_fitted": "no solution"}


def test_a_later_fault_does_not_cost_the_posterior(plan, monkeypatch):
    fits.fit(plan, *FIT)
    monkeypatch.setattr(assessment, "assess", raising(ValueError("shapes differ")))
    with pytest.raises(ValueError, match="shapes differ"):
        fits.assess(plan, *FIT)
    assert load_fit(fit_folder(*FIT) / "posterior.nc").points.size
