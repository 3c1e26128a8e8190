"""Every package in one place, on the same draws. It knows nothing of budgets, prices or rules.

A package is run whole, as its measures overlap. To follow the children with and without drugs and
a vaccine in one run would take four times as long. So each is run for all children, and at a
coverage c the outcome is

    (1 - c) (the package without it) + c (the package with it for all).

That is exact for the children's own protection, and to the first order for its effect on others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.draws import plan_draws
from malariafit.analyse.allocation.packages import KINDS_IN_A_PLAN, all_packages, choices
from malariafit.analyse.allocation.purchases import Purchase, not_renewed, with_rounds
from malariafit.analyse.allocation.simulated import OUTCOMES, Simulated
from malariafit.analyse.scenarios.by_product import ProductProjector
from malariafit.analyse.scenarios.deployments import PlanCalendar
from malariafit.analyse.scenarios.in_place import ControlInPlace
from malariafit.analyse.scenarios.recorded import Deployed
from malariafit.analyse.scenarios.settings import PlanningSettings
from malariafit.arrays import Array
from malariafit.errors import FitError
from malariafit.fit.fitting import Fit
from malariafit.model.control import COARSE_STRIDE, Deployment
from malariafit.read.campaign import Campaign

_FOR_SOME_CHILDREN = ("preventive_treatment", "vaccination")
_MOST_MEMBERS = 1024  # in one run, which bounds its memory
_CONFIRMED = len(OUTCOMES)  # the row that follows them


def simulate_packages(
    fit: Fit, planning: PlanningSettings, campaigns: Sequence[Campaign] = ()
) -> Simulated:
    """Raises FitError if any draw cannot be solved."""
    problem = fit.problem
    solution, scores = plan_draws(fit, planning.package_draws)
    calendar = PlanCalendar.of(problem.design, solution.trajectory.cases)
    control = ControlInPlace(problem.place, campaigns, planning)
    on_record = control.deployed(calendar, renewed=False)
    in_place = not_renewed(on_record.deployments, planning.measures)
    deployed = Deployed(in_place, on_record.typical_years)
    projector = ProductProjector.of(problem, solution, control, deployed, scores)
    purchases = {each.name: Purchase.of(each, control, calendar) for each in planning.measures}
    offers = [
        [purchases[measure.name] if measure else None for measure in of_kind]
        for of_kind in choices(planning.measures)
    ]
    outcomes = _outcomes(projector, offers)
    if failed := np.count_nonzero(~np.isfinite(outcomes).all(axis=(0, 1))):
        raise FitError(f"{failed} of {projector.draws} draws could not be solved")

    untreated = 1 - solution.values["treated_share"]
    other_fevers = solution.values["other_fevers"] * projector.person_years.sum()
    care = _Care(untreated, other_fevers)
    packages = all_packages(planning.measures)
    quantities = np.zeros((len(packages), len(COMMODITIES)))
    for n, package in enumerate(packages):
        for measure in package:
            purchase = purchases[measure.name]
            if measure.intervention == "faster_treatment":
                bought = care.courses_and_tests(purchase, outcomes[:, n], planning.years)
            else:
                bought = [purchase.quantity(control, projector.under_15)]
            quantities[n, [list(COMMODITIES).index(name) for name in measure.commodities]] = bought
    return Simulated(outcomes[:_CONFIRMED], quantities)


@dataclass(frozen=True)
class _Care:
    """[draw]: the share of fevers that now get no care, and those that malaria does not cause."""

    untreated: Array
    other_fevers: Array

    def courses_and_tests(self, purchase: Purchase, outcomes: Array, years: int) -> list[float]:
        """Their means. Each fever that newly gets care is tested, and treated if it is positive."""
        reached = purchase.measure.coverage * self.untreated * len(purchase.times) / (12 * years)
        fevers = outcomes[OUTCOMES.index("cases")] + self.other_fevers
        return [float(np.mean(reached * outcomes[_CONFIRMED])), float(np.mean(reached * fevers))]


def _outcomes(projector: ProductProjector, offers: Sequence[Sequence[Purchase | None]]) -> Array:
    """[outcome, package, draw]: `OUTCOMES`, and then the fevers that a test would confirm."""
    nets, sprays, *for_people = offers
    combinations = list(product(*for_people))
    at_once = max(_MOST_MEMBERS // projector.draws, 1)
    runs = []
    for against_mosquitoes in product(nets, sprays):
        deployments = projector.deployed.deployments
        for purchase in filter(None, against_mosquitoes):
            deployments = with_rounds(deployments, purchase.rounds(), purchase.measure.intervention)
        for first in range(0, len(combinations), at_once):
            runs.append(_run(projector, deployments, combinations[first : first + at_once]))
    for_all = np.concatenate(runs, axis=1)
    by_kind = for_all.reshape(len(for_all), *map(len, offers), projector.draws)
    for kind in _FOR_SOME_CHILDREN:
        axis = KINDS_IN_A_PLAN.index(kind)
        without, *with_it = np.moveaxis(by_kind, 1 + axis, 0)
        for outcomes, purchase in zip(with_it, filter(None, offers[axis]), strict=True):
            outcomes += (1 - purchase.measure.coverage) * (without - outcomes)
    return by_kind.reshape(for_all.shape)


def _run(
    projector: ProductProjector,
    deployments: Sequence[Deployment],
    combinations: Sequence[Sequence[Purchase | None]],
) -> Array:
    """[outcome, combination, draw]: of measures for people, each on top of the `deployments`."""
    draws = projector.draws
    added = []
    for purchase in dict.fromkeys(each for chosen in combinations for each in chosen if each):
        has_it = np.repeat([purchase in chosen for chosen in combinations], draws)
        added.append(purchase.for_members(has_it, projector.calendar))
    batch = projector.take(np.tile(np.arange(draws), len(combinations)))
    projection = batch.run([*deployments, *added], COARSE_STRIDE)
    harm = projection.harm
    assert harm
    parts = (
        projection.cases,
        harm.deaths,
        harm.years_lost,
        harm.years_ill,
        projection.reported / batch.reporting,
    )
    return np.array([part.sum(axis=0).reshape(-1, draws) for part in parts])
