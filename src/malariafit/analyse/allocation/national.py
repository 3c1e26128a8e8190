"""The best plan for one budget, and all that it is compared with."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from malariafit.analyse.allocation import margins, simple_rules
from malariafit.analyse.allocation.certainty import Certainty
from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.knapsack import Choice, Knapsack
from malariafit.analyse.allocation.options import Options, chosen
from malariafit.analyse.allocation.packages import NONE
from malariafit.analyse.allocation.settings import Aim
from malariafit.analyse.allocation.terms import CONFIG
from malariafit.arrays import Array
from malariafit.errors import InputError
from malariafit.model.products import Intervention

# The other budgets that are tried, as multiples of this one.
OTHER_BUDGETS = (0.1, 0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 2.0)
BEST, BEST_FOR_OWN = "the best plan", "the best plan for the cost of yours"


@dataclass(frozen=True)
class Scored:
    """One package for each place, and their sums."""

    choice: Choice
    cost: float
    averted: Mapping[Aim, Array]  # [draw]
    package: str = ""  # the one that a simple rule gives out


@dataclass(frozen=True)
class AtBudget:
    budget: float
    best: Scored
    # The cost of averting one more, at the margin. None if money is not what limits the plan.
    marginal_cost: float | None


@dataclass(frozen=True)
class OwnPlan:
    scored: Scored
    against_rules: list[str]  # the places whose packages are not allowed
    over_ceilings: list[str]  # the commodities
    best_for_its_cost: Scored | None


@dataclass(frozen=True)
class NationalPlan:
    options: Options
    at_budget: AtBudget
    curve: list[AtBudget]  # from the least budget that the rules allow
    cuts: list[margins.Change]
    additions: list[margins.Change]
    same_everywhere: Scored | None
    highest_burden_first: Scored | None
    today: Scored | None  # the control on record, renewed with the plan's measures
    own: OwnPlan | None
    certainty: Certainty

    @property
    def best(self) -> Scored:
        """The plan itself."""
        return self.at_budget.best

    @property
    def shares_by_kind(self) -> dict[Intervention, Array]:
        """[place]: the share of draws whose own best plan gives it each intervention."""
        return {kind: self.certainty.shares @ has for kind, has in self.options.has_kind.items()}

    @property
    def agreement(self) -> dict[Intervention, float]:
        """For each intervention that it buys: the mean of those shares, where it is given."""
        given = {kind: has[self.best.choice] for kind, has in self.options.has_kind.items()}
        shares = self.shares_by_kind
        return {kind: shares[kind][gets].mean() for kind, gets in given.items() if gets.any()}

    @property
    def compared(self) -> dict[str, Scored]:
        """The best plan, and then each of the others that there is."""
        plans = {
            BEST: self.best,
            "the same package everywhere": self.same_everywhere,
            "highest burden first": self.highest_burden_first,
            "today's control, renewed": self.today,
            "your own plan": self.own.scored if self.own else None,
            BEST_FOR_OWN: self.own.best_for_its_cost if self.own else None,
        }
        return {name: scored for name, scored in plans.items() if scored}


def national_plan(options: Options, budget: float, nets_error: Array) -> NationalPlan:
    """Raises InputError if the budget or a ceiling is too small for the rules."""
    knapsack = options.knapsack(budget)
    cheapest = _cheapest(options, knapsack)
    at_budget = _at_budget(options, budget)
    choice = at_budget.best.choice
    everywhere = simple_rules.same_everywhere(options, knapsack)
    starts = [cheapest, everywhere.choice] if everywhere else [cheapest]
    today = _today(options)
    own = _own(options)
    others = [each.cost for each in (today, own.scored if own else None) if each]

    def simple(plan: simple_rules.SimplePlan | None) -> Scored | None:
        return plan and replace(score(options, plan.choice), package=options.names[plan.package])

    return NationalPlan(
        options=options,
        at_budget=at_budget,
        curve=_curve(options, at_budget, score(options, cheapest).cost, others),
        cuts=margins.first_cuts(knapsack, choice),
        additions=margins.next_additions(knapsack, choice),
        same_everywhere=simple(everywhere),
        highest_burden_first=simple(simple_rules.highest_burden_first(options, knapsack, starts)),
        today=today,
        own=own,
        certainty=Certainty.of(options, budget, choice, nets_error),
    )


def score(options: Options, choice: Choice) -> Scored:
    """Places are added draw by draw, so that the errors that they share do not average away."""
    averted = {aim: chosen(each, choice).sum(axis=0) for aim, each in options.averted.items()}
    return Scored(choice, float(chosen(options.costs, choice).sum()), averted)


def _cheapest(options: Options, knapsack: Knapsack) -> Choice:
    budget, *ceilings = knapsack.limits
    _, *least_supplies = np.where(options.allowed, knapsack.uses, np.inf).min(axis=2).sum(axis=1)
    for name, ceiling, least in zip(
        options.settings.ceilings, ceilings, least_supplies, strict=True
    ):
        if least > ceiling:
            cause = (
                f"what `planning.keep` asks for needs {least:,.0f} {COMMODITIES[name].label}, and "
                f"their ceiling is {ceiling:,.0f}"
            )
            raise InputError(
                cause, f"Raise `ceilings.{name}` to {least:.0f}, or keep less.", CONFIG
            )
    any_budget = np.array([options.costs.max(axis=1).sum(), *ceilings])
    cheapest = replace(knapsack, values=-options.costs, limits=any_budget).best()
    if cheapest is None:
        cause = "what `planning.keep` asks for cannot be had within all the `ceilings` together"
        raise InputError(cause, "Raise one, or keep less.", CONFIG)
    if not knapsack.fits(cheapest):
        least = math.ceil(score(options, cheapest).cost)
        cause = (
            f"a budget of {budget:,.0f} is too small for the rules: the least that pays for what "
            f"`planning.keep` asks is {least:,}"
        )
        raise InputError(cause, f"Raise `national_budget` to {least}, or keep less.", CONFIG)
    return cheapest


def _at_budget(options: Options, budget: float) -> AtBudget:
    """`budget` is enough for the rules."""
    knapsack = options.knapsack(budget)
    choice = knapsack.best()
    prices = knapsack.shadow_prices
    assert choice is not None and prices is not None
    return AtBudget(budget, score(options, choice), 1 / prices[0] if prices[0] else None)


def _curve(
    options: Options, at_budget: AtBudget, least: float, costs: list[float]
) -> list[AtBudget]:
    """It starts at the `least` budget, takes in the `costs` of other plans, and ends where more
    money would avert no more."""
    most = _at_budget(options, options.costs.max(axis=1).sum() + 1).best.cost
    usual = min(at_budget.budget, most) or most / 10
    wanted = [least, *costs, *(usual * multiple for multiple in OTHER_BUDGETS)]
    budgets = set(np.clip(wanted, least, most).tolist()) - {at_budget.budget}
    others = [_at_budget(options, budget) for budget in budgets]
    return sorted([at_budget, *others], key=lambda each: each.budget)


def _today(options: Options) -> Scored | None:
    if not any(place.today for place in options.places):
        return None
    packages = [{measure.name for measure in package} for package in options.packages]
    return score(options, np.array([packages.index(set(place.today)) for place in options.places]))


def _own(options: Options) -> OwnPlan | None:
    """A place that it does not list gets `NONE`."""
    if options.settings.own_plan is None:
        return None
    choice = np.array([options.names.index(place.own_package or NONE) for place in options.places])
    scored = score(options, choice)
    knapsack = options.knapsack(scored.cost)
    _, *is_over = knapsack.used(choice) > knapsack.limits
    is_allowed = chosen(options.allowed, choice)
    best = knapsack.best()
    return OwnPlan(
        scored=scored,
        against_rules=[
            place.name for place, ok in zip(options.places, is_allowed, strict=True) if not ok
        ],
        over_ceilings=[
            COMMODITIES[name].label
            for name, over in zip(options.settings.ceilings, is_over, strict=True)
            if over
        ],
        best_for_its_cost=None if best is None else score(options, best),
    )
