"""The job that simulates one place's packages. It runs only if there is a national budget."""

from malariafit.analyse.allocation.simulation import simulate_packages
from malariafit.config import Plan
from malariafit.files import write_json
from malariafit.fit.failures import NUMERICAL
from malariafit.steps.data import campaigns_of
from malariafit.steps.paths import place_packages
from malariafit.steps.pooling import pooled_fit


def simulate(plan: Plan, slug: str) -> None:
    """Write a place's packages.json, and its draws."""
    assert plan.with_products
    try:
        fit = pooled_fit(plan, slug, *plan.with_products)
        simulated = simulate_packages(fit, plan.config.planning, campaigns_of(plan, slug))
    except NUMERICAL as failure:
        write_json(place_packages(slug), {"not_fitted": str(failure)})
        return
    simulated.save(place_packages(slug))
