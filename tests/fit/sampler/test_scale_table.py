"""The table of the scales, against a ridge whose own straightening is known."""

import numpy as np
import pytest

from malariafit.fit.sampler.scale_table import ScaleTable


def straightened(scales):
    correlation, scatter, trend = scales.T
    of_scatter = (scatter - 1 - 0.1 * correlation**2 + 0.2 * trend) / 0.1
    return of_scatter, (trend + 0.5 * correlation) / 0.6


TABLE = ScaleTable.of(lambda scales: -np.sum(np.square(straightened(scales)), axis=0) / 2, 1.0)


def test_it_finds_the_normal_scores_along_the_ridge():
    straight = np.random.default_rng(1).uniform(-1.8, 1.8, (200, 3))
    scales, log_jacobian = TABLE.bend(straight)
    assert np.transpose(straightened(scales)) == pytest.approx(straight[:, 1:], abs=0.1)
    assert np.median(log_jacobian) == pytest.approx(np.log(0.1 * 0.6), abs=0.03)


def test_it_is_undone_with_its_true_jacobian_beyond_the_table_too():
    straight = 3 * np.random.default_rng(2).normal(size=(200, 4))
    scales, log_jacobian = TABLE.bend(straight)
    back, log_jacobian_back = TABLE.straighten(scales)
    assert back == pytest.approx(straight) and log_jacobian_back == pytest.approx(log_jacobian)
    slopes = [(TABLE.bend(straight + 1e-7 * step)[0] - scales) / 1e-7 for step in np.eye(4)]
    determinant = np.linalg.det(np.stack(slopes, axis=1))
    assert np.log(determinant) == pytest.approx(log_jacobian, abs=1e-4)
