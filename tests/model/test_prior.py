import numpy as np
import pytest
from scipy import special, stats

from malariafit.model.prior import Prior

CDFS = [
    (Prior(prior="lognormal", median=0.3, sigma=0.7), stats.lognorm(0.7, scale=0.3).cdf),
    (
        Prior(prior="logitnormal", median=0.3, sigma=0.7),
        lambda x: stats.norm.cdf(special.logit(x), special.logit(0.3), 0.7),
    ),
    (Prior(prior="beta", alpha=2, beta=3), stats.beta(2, 3).cdf),
    (Prior(prior="uniform", lower=0.1, upper=0.9), stats.uniform(0.1, 0.8).cdf),
    (Prior(prior="normal", mean=0.3, sd=0.2), stats.truncnorm(-1.5, np.inf, 0.3, 0.2).cdf),
]


@pytest.mark.parametrize("maximum", [0.4, 1])
@pytest.mark.parametrize(("prior", "cdf"), CDFS)
def test_every_prior_is_cut_off_at_its_maximum(prior, cdf, maximum):
    scores = np.linspace(-4, 4, 9)
    assert cdf(prior.at(scores, maximum)) / cdf(maximum) == pytest.approx(special.ndtr(scores))
