"""The tables of a national plan. Amounts averted are means, unless a column names a bound."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.margins import Change
from malariafit.analyse.allocation.national import NationalPlan, Scored
from malariafit.analyse.allocation.options import AIMS, Options, chosen
from malariafit.analyse.records import band
from malariafit.analyse.tables import COLUMNS


def plan_tables(plan: NationalPlan) -> dict[str, pd.DataFrame]:
    """By their names in tables.xlsx."""
    options = plan.options
    return {
        "plan": _plan(plan),
        "plan_options": _rows(options, *np.nonzero(options.allowed)),
        "plan_places": _places(plan),
        "plan_purchases": _purchases(plan),
        "plan_budgets": _budgets(plan),
        "plan_cuts": _changes(options, plan.cuts),
        "plan_additions": _changes(options, plan.additions),
        "plan_comparison": _comparison(plan),
    }


def _rows(options: Options, places: np.ndarray, packages: np.ndarray) -> pd.DataFrame:
    columns = (
        [options.places[n].name for n in places],
        [options.names[n] for n in packages],
        options.costs[places, packages],
        *(options.averted[aim][places, packages].mean(axis=-1) for aim in AIMS),
    )
    return pd.DataFrame(dict(zip(COLUMNS["plan_options"], columns, strict=True)))


def _plan(plan: NationalPlan) -> pd.DataFrame:
    choice = plan.best.choice
    rows = _rows(plan.options, np.arange(len(choice)), choice)
    return rows.assign(chosen_share=chosen(plan.certainty.shares, choice))[COLUMNS["plan"]]


def _places(plan: NationalPlan) -> pd.DataFrame:
    """plan.csv, with each place's likeliest other package, how often it is given each
    intervention, and what it must be sent."""
    options = plan.options
    choice = plan.best.choice
    others = plan.certainty.shares.copy()
    others[np.arange(len(choice)), choice] = 0
    table = _plan(plan)
    table.insert(1, "region", [place.region for place in options.places])
    table["other_package"] = [options.names[row.argmax()] if row.any() else "" for row in others]
    table["other_share"] = others.max(axis=1)
    for kind, shares in plan.shares_by_kind.items():
        table[f"{kind}_share"] = shares
    if plan.today:
        on_record = [place.has_record for place in options.places]
        table["today"] = np.where(on_record, options.names_of(plan.today.choice), "no record")
    if plan.own:
        table["own_package"] = options.names_of(plan.own.scored.choice)
    for name, quantities in zip(COMMODITIES, chosen(options.quantities, choice).T, strict=True):
        if quantities.any():
            table[name] = quantities
    return table


def _purchases(plan: NationalPlan) -> pd.DataFrame:
    options = plan.options
    quantities = chosen(options.quantities, plan.best.choice)
    table = pd.DataFrame(
        {
            "commodity": list(COMMODITIES),
            "places": np.count_nonzero(quantities, axis=0),
            "quantity": quantities.sum(axis=0),
            "cost": (quantities * options.prices).sum(axis=0),
        }
    )
    return table[table["quantity"] > 0]


def _sums(scored: Scored) -> dict[str, float]:
    sums = {"cost": scored.cost}
    for aim in AIMS:
        _, lower, upper = band(scored.averted[aim])
        sums[f"{aim}_averted"] = scored.averted[aim].mean()
        sums |= {f"{aim}_lower": lower, f"{aim}_upper": upper}
    return sums


def _budgets(plan: NationalPlan) -> pd.DataFrame:
    """With the number of places that get each intervention."""
    return pd.DataFrame(
        {
            "budget": each.budget,
            **_sums(each.best),
            "marginal_cost": np.nan if each.marginal_cost is None else each.marginal_cost,
            **plan.options.places_by_kind(each.best.choice),
        }
        for each in plan.curve
    )


def _changes(options: Options, changes: Sequence[Change]) -> pd.DataFrame:
    rows = [
        (options.places[place].name, options.names[before], options.names[after], cost, value)
        for place, before, after, cost, value in changes
    ]
    averted = f"{options.settings.aim}_averted"
    return pd.DataFrame(rows, columns=["location", "package", "new_package", "cost", averted])


def _comparison(plan: NationalPlan) -> pd.DataFrame:
    """`gain` is how much more of its aim the best plan averts, draw by draw."""
    aim = plan.options.settings.aim
    rows = []
    for name, scored in plan.compared.items():
        gain = plan.best.averted[aim] - scored.averted[aim]
        _, lower, upper = band(gain)
        row = {"plan": name, "package": scored.package, **_sums(scored)}
        rows.append(row | {"gain": gain.mean(), "gain_lower": lower, "gain_upper": upper})
    return pd.DataFrame(rows)
