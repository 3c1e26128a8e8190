"""The draws on which packages are compared: the same errors in every place, evenly spread."""

import numpy as np
from scipy import special
from scipy.stats import qmc

from malariafit.analyse.pooling.regional import IN_COMMON
from malariafit.analyse.scores import scores_of
from malariafit.arrays import Array
from malariafit.fit.fitting import Fit, random_stream
from malariafit.fit.solution import Solution
from malariafit.model.control import LOCAL, Scores
from malariafit.model.effect_error import KIND_ERROR

BURDEN = "level of the burden"
NETS_ERROR = f"{KIND_ERROR} bed_nets"
# The errors that move a country's total most, from the largest.
LEADING = (
    NETS_ERROR,
    "fatality of severe malaria",
    BURDEN,
    "level of severe malaria",
    f"{KIND_ERROR} indoor_spraying",
    "immunity to severe malaria",
    "severe cases that treatment prevents",
    f"{KIND_ERROR} faster_treatment",
    f"{KIND_ERROR} preventive_treatment",
    f"{KIND_ERROR} vaccination",
)


def leading_scores(seed: int, draws: int) -> dict[str, Array]:
    """Of each of `LEADING`, from a scrambled Sobol sequence. What a plan averts is nearly a product
    of these, so they must be evenly spread together, and so they are in each half of the draws."""
    sequence = qmc.Sobol(len(LEADING), rng=random_stream(seed, "draws of a plan"))
    scores = special.ndtri(sequence.random(draws).clip(0.5 / draws, 1 - 0.5 / draws))
    return dict(zip(LEADING, scores.T, strict=True))


def plan_draws(fit: Fit, draws: int) -> tuple[Solution, Scores]:
    """A fit's draws, and their errors. Much of the doubt about a place's burden is its country's,
    so the draws are put in an order that makes places high and low together."""
    problem = fit.problem
    leading = leading_scores(fit.seed, draws)
    others = scores_of(problem, fit.seed, draws)

    def scores(name: str) -> Array:
        return leading[name] if name in leading else others(name)

    points = fit.some_points(draws)
    points = points[:, np.arange(draws) % points.shape[1]]
    cases = problem.solve(points).trajectory.cases
    incidence = problem.design.per_person_year(cases, problem.design.closes[-1])
    of_country, _ = IN_COMMON
    level = np.sqrt(of_country) * scores(BURDEN) + np.sqrt(1 - of_country) * scores(LOCAL + BURDEN)
    in_order = incidence.argsort()[level.argsort().argsort()]
    return problem.solve(points[:, in_order]), scores
