"""A prior that keeps few of its draws must not cost a converged fit its pages."""

from types import SimpleNamespace

import numpy as np
import pytest
from quick_fits import fit_of

from malariafit.errors import FitError
from malariafit.fit.problem import Problem


def draws_kept(monkeypatch, share):
    problem = fit_of().problem

    def solve(_, points, likelihood_only):
        return SimpleNamespace(log_thinning=np.full(points.shape[1], np.log(share)))

    monkeypatch.setattr(Problem, "solve", solve)
    return problem.draw_prior(1000, np.random.default_rng(1)).shape[1]


def test_fewer_draws_than_were_asked_for_will_do(monkeypatch):
    assert 100 < draws_kept(monkeypatch, share=0.002) < 1000


def test_screening_by_the_coarse_model_changes_no_draw(monkeypatch):
    problem = fit_of("griffin").problem
    screened = problem.draw_prior(500, np.random.default_rng(1))
    monkeypatch.setattr(Problem, "coarsened", lambda _: None)
    assert np.array_equal(screened, problem.draw_prior(500, np.random.default_rng(1)))


def test_a_handful_will_not(monkeypatch):
    with pytest.raises(FitError, match="nearly all of the prior"):
        draws_kept(monkeypatch, share=0.0001)
