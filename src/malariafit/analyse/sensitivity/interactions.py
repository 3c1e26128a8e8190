"""Which pairs of inputs act together by more than the estimate's own error."""

from statistics import NormalDist

from malariafit.analyse.sensitivity.sobol import Sobol, SobolPair

SIGNIFICANCE = 0.05


def clear_interactions(sobol: Sobol) -> list[SobolPair]:
    """The second-order indices that can be told from zero, largest first.

    Among a hundred pairs, a few 95% intervals would leave out zero by chance. So each is widened,
    by Bonferroni's rule, until that chance is 5% for all of them together.
    """
    if not sobol.second:
        return []
    score = NormalDist().inv_cdf
    widening = score(1 - SIGNIFICANCE / (2 * len(sobol.second))) / score(1 - SIGNIFICANCE / 2)
    # Two inputs that do nothing have an index and an interval of zero, but for rounding.
    clear = [pair for pair in sobol.second if pair.share > widening * pair.half_width + 1e-9]
    return sorted(clear, key=lambda pair: -pair.share)
