"""What the priors say before the data, and how far the answers lean on them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from malariafit.analyse.records import Numbers, band
from malariafit.arrays import Array
from malariafit.fit import arviz_bridge
from malariafit.fit.fitting import Fit
from malariafit.fit.number import Number
from malariafit.fit.quantities import r0_over
from malariafit.model.prior import Prior

# At each reporting share. They are spread evenly over R0, so few give its interval.
DRAWS, COSTLY_DRAWS = 300, 128
POWERS = (0.8, 1.25)
REPORTING = np.array([0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 0.99])


@dataclass(frozen=True)
class Rescaled:
    """The posterior with the parameters' priors, or the likelihood, raised to a power."""

    part: str
    power: float
    bands: dict[str, Numbers]
    pareto_k: Number


@dataclass(frozen=True)
class PriorChecks:
    predicted: Numbers  # the prior predictive band of the cases
    examples: Numbers  # [draw, period]
    r0: Numbers  # the band that the priors alone give for `r0_last`
    rescaled: list[Rescaled]
    reporting: Numbers
    r0_by_reporting: Numbers  # a band; NaN where most draws would pass the ceiling


def check_priors(fit: Fit) -> PriorChecks:
    """The prior's predictions, power-scaling, and R0 at other reporting shares."""
    cases = fit.prior_predictions["cases"].replicates
    return PriorChecks(
        predicted=band(cases),
        examples=cases[:, :12].T,
        r0=band(fit.prior_quantities["r0_last"]),
        rescaled=power_scale(fit),
        reporting=REPORTING,
        r0_by_reporting=_r0_by_reporting(fit),
    )


def power_scale(fit: Fit) -> list[Rescaled]:
    """By importance sampling (Kallioinen et al. 2023). A prior is scaled on its normal score, so a
    power of 0.8 makes it 12% wider."""
    scores = fit.points[: len(fit.problem.unknowns.sampled)]
    parts = {}
    if len(scores):
        parts["priors"] = -(scores**2).sum(axis=0) / 2
    by_kind = [prediction.log_likelihood for prediction in fit.predictions.values()]
    parts["likelihood"] = np.sum(by_kind, axis=0)
    rescaled = []
    for part, log_density in parts.items():
        for power in POWERS:
            log_weights, k = arviz_bridge.smooth_weights((power - 1) * log_density[None])
            options = {"weights": np.exp(log_weights[0]), "method": "inverted_cdf"}
            bands = {
                name: np.quantile(fit.quantities[name], [0.5, 0.025, 0.975], **options)  # type: ignore[call-overload]
                for name in ("r0_last", "prevalence_last")
            }
            rescaled.append(Rescaled(part, power, bands, pareto_k=float(k[0])))
    return rescaled


def _r0_by_reporting(fit: Fit) -> Array:
    """The curves fix reported incidence, so another fraction fits the cases just as well.
    Where positivity is fitted, the fraction is not free."""
    if "reporting" not in fit.problem.unknowns.priors:
        return np.full((3, len(REPORTING)), np.nan)
    uniform = Prior(prior="uniform", lower=0, upper=1)
    problem = replace(fit.problem, priors={**fit.problem.priors, "reporting": uniform})
    row = problem.unknowns.sampled.index("reporting")
    points = fit.some_points(COSTLY_DRAWS if problem.model.costly else DRAWS)
    if "reporting" not in fit.problem.unknowns.sampled:
        points = np.insert(points, row, 0, axis=0)
    bands = []
    for share in REPORTING:
        points[row] = special.ndtri(share)
        with np.errstate(all="ignore"):
            solution = problem.solve(points)
            r0 = r0_over(problem, solution, problem.design.years[-1])
        possible = (solution.excess < 1) & np.isfinite(r0)
        bands.append(band(r0[possible]) if possible.mean() > 0.5 else np.full(3, np.nan))
    return np.array(bands).T
