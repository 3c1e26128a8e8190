import numpy as np
import pandas as pd
import pytest
from SALib.analyze.sobol import analyze as salib_analyze
from SALib.sample.sobol import sample as salib_sample
from scipy import stats

from malariafit.analyse.sensitivity.prcc import latin_hypercube, prcc
from malariafit.analyse.sensitivity.sobol import sobol_design, sobol_indices
from malariafit.errors import FitError


def indices(function, ranges, samples=8192, **options):
    rng = np.random.default_rng(1)
    return sobol_indices(ranges, function(*sobol_design(ranges, samples, rng)), rng, **options)


def test_ishigami():
    sobol = indices(
        lambda x, y, z: np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2,
        dict.fromkeys("xyz", (-np.pi, np.pi)),
    )
    x, y, xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    variance = x + y + xz
    assert sobol.first[0] == pytest.approx(np.array([x, y, 0]) / variance, abs=0.01)
    assert sobol.total[0] == pytest.approx(np.array([x + xz, y, xz]) / variance, abs=0.01)
    assert [pair.share for pair in sobol.second] == pytest.approx([0, xz / variance, 0], abs=0.02)
    assert sobol.converged


@pytest.mark.parametrize("second_order", [True, False])
def test_a_product_of_uniforms(second_order):
    ranges = {"a": (1, 3), "b": (0, 1), "c": (4, 5), "dummy": (0, 1)}
    sobol = indices(lambda a, b, c, _: a * b * c, ranges, second_order=second_order)
    spread = np.array([(b - a) ** 2 / 3 / (a + b) ** 2 for a, b in ranges.values()]) * [1, 1, 1, 0]
    product = np.prod(1 + spread)
    assert sobol.first[0] == pytest.approx(spread / (product - 1), abs=0.005)
    assert sobol.total[0] == pytest.approx(
        spread * product / (1 + spread) / (product - 1), abs=0.005
    )


@pytest.mark.parametrize("second_order", [True, False])
def test_the_design_the_indices_and_their_intervals_are_salibs(second_order):
    ranges = {"a": (1, 3), "b": (0, 1), "c": (4, 5)}
    problem = {"num_vars": 3, "names": list(ranges), "bounds": list(ranges.values())}
    seed = int(np.random.default_rng(1).integers(1, 2**31))

    def function(a, b, c):
        return a**2 * b + np.sin(a * c)

    design = sobol_design(ranges, 256, np.random.default_rng(1))
    ours = sobol_indices(
        ranges, function(*design), np.random.default_rng(1), second_order=second_order
    )
    runs = salib_sample(problem, 256, calc_second_order=second_order, seed=seed)
    theirs = salib_analyze(problem, function(*runs.T), second_order, num_resamples=50, seed=seed)
    assert ours.first == pytest.approx(np.array([theirs["S1"], theirs["S1_conf"]]))
    assert ours.total == pytest.approx(np.array([theirs["ST"], theirs["ST_conf"]]))
    if second_order:
        pairs = np.triu_indices(3, 1)
        assert [pair.share for pair in ours.second] == pytest.approx(theirs["S2"][pairs])
        assert [pair.half_width for pair in ours.second] == pytest.approx(theirs["S2_conf"][pairs])


def test_few_samples_a_constant_and_a_nan_are_each_called_what_they_are():
    ranges = dict.fromkeys("xy", (0, 1))
    assert not indices(lambda x, y: x * y, ranges, 64).converged
    assert indices(lambda x, y: 0 * x + 2, ranges, 64) is None
    with pytest.raises(FitError):
        indices(lambda x, y: np.where(x > 0.9, np.nan, y), ranges, 64)


def test_prcc_matches_the_correlation_of_rank_residuals():
    rng = np.random.default_rng(2)
    inputs = latin_hypercube(dict.fromkeys("abcd", (0, 1)), 300, rng)
    output = np.exp(2 * inputs[0]) - inputs[1] ** 2 + 0.3 * inputs[2] + rng.normal(0, 0.5, 300)
    ranks = pd.DataFrame([*inputs, output]).T.rank().to_numpy()
    correlations = prcc(inputs, output)
    raw = []
    for n in range(4):
        others = np.column_stack([np.ones(300), np.delete(ranks, [n, 4], axis=1)])
        pair = ranks[:, [n, 4]] - others @ np.linalg.lstsq(others, ranks[:, [n, 4]])[0]
        expected = stats.pearsonr(*pair.T)
        assert correlations.band[0, n] == pytest.approx(expected.statistic, abs=1e-9)
        assert correlations.band[1:, n] == pytest.approx(expected.confidence_interval(), abs=0.002)
        raw.append(2 * stats.beta(295 / 2, 295 / 2, -1, 2).cdf(-abs(expected.statistic)))
    order = np.argsort(raw)
    assert correlations.p_value[order[:3]] == pytest.approx(
        np.sort(raw)[:3] * [4, 3, 2], rel=1e-6, abs=0
    )


def test_a_response_that_turns_is_flagged():
    inputs = latin_hypercube(dict.fromkeys("abc", (0, 1)), 1000, np.random.default_rng(3))
    assert prcc(inputs, inputs[0] + 4 * (inputs[1] - 0.4) ** 2).monotone == [True, False, True]
