"""The sections of plan.html that say what to do, and how sure that is."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.analyse.allocation.national import OwnPlan
from malariafit.report import words
from malariafit.report.allocation import wording
from malariafit.report.allocation.figures import budget_figure
from malariafit.report.allocation.wording import Telling, amount
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, heading, paragraph, warning
from malariafit.report.effect_check import effect_warning

MOST_NAMED = 8
# If the two halves of the draws differ by more, there are too few.
MOST_NOISE = 0.03


@dataclass(frozen=True)
class PlanSections:
    telling: Telling
    tables: Mapping[str, pd.DataFrame]  # of `analyse.allocation.tables.plan_tables`
    assets: Assets

    def _table(self, name: str, caption: str, shown: Mapping[str, object]) -> Block:
        return self.assets.table(name, self.tables[name], caption, pd.DataFrame(shown))

    @property
    def _cost(self) -> str:
        return f"Cost, {self.telling.currency}"

    @property
    def _averted(self) -> str:
        return f"{self.telling.aims[0].upper()}{self.telling.aims[1:]} averted"

    def purchases(self, maps: list[Block]) -> Section:
        """With the `maps` of each measure."""
        table = self.tables["plan_purchases"]
        shown = {
            "To buy": [COMMODITIES[name].label for name in table["commodity"]],
            "Number": _rounded(table["quantity"], 3),
            self._cost: _rounded(table["cost"], 3),
            "Places": table["places"].tolist(),
        }
        caption = f"All that the plan buys in {self.telling.span}."
        if "person_sprayed_for" in table["commodity"].tolist():
            caption += " A person is counted again in each year's spraying."
        blocks = [self._table("plan_purchases", caption, shown)] if len(table) else []
        return Section("What it buys", [*blocks, *maps], key="purchases")

    def places(self, stand_ins: list[str]) -> Section:
        """`stand_ins` are the places with no fit of their own."""
        table = self.tables["plan_places"]
        shown = {
            "Place": [f"{name} *" if name in stand_ins else name for name in table["location"]],
            "Package": table["package"].tolist(),
            self._cost: _rounded(table["cost"], 3),
            self._averted: _rounded(table[f"{self.telling.aim}_averted"]),
            "Chosen in": [f"{share:.0%}" for share in table["chosen_share"]],
            "Or else": [
                f"{wording.change_of_package(package, other)} ({share:.0%})" if other else ""
                for package, other, share in table[
                    ["package", "other_package", "other_share"]
                ].values
            ],
        }
        if self.telling.plan.today:
            shown["Today"] = table["today"].tolist()
        if self.telling.plan.own:
            shown["Your plan"] = table["own_package"].tolist()
        caption = (
            "“Chosen in” is the share of simulations whose own best plan gives the place the same "
            "package. The CSV file also has what each place must be sent."
        )
        if stand_ins:
            caption += " A place with a * has no fit, and borrows its figures."
        return Section("Each place", [self._table("plan_places", caption, shown)], key="places")

    def budgets(self) -> Section:
        """Impact against budget."""
        telling = self.telling
        table = self.tables["plan_budgets"]
        shown = {
            f"Budget, {telling.currency}": _rounded(table["budget"], 3),
            self._averted: _with_bounds(table, f"{telling.aim}_averted", telling.aim),
            f"Cost of the last {telling.one_of_aim}": _rounded(table["marginal_cost"]),
        }
        for kind, label in wording.KINDS.items():
            if kind in table and table[kind].any():
                shown[label.capitalize()] = table[kind].tolist()
        figure = self.assets.figure(
            "plan_budgets",
            budget_figure(telling),
            caption="The band is the 95% interval. Most of it is shared by every plan, so the gaps "
            "between plans are surer than it looks.",
            alt=f"The {telling.aims} averted by the best plan rise with its budget.",
        )
        caption = "The best plan for each budget, and the number of places that get each measure."
        blocks = [figure, self._table("plan_budgets", caption, shown)]
        return Section("Impact against budget", blocks, key="budgets")

    def margins(self) -> Section:
        """What to cut first and add next."""
        unit = self.telling.one_of_aim
        blocks = [
            heading("Cut first"),
            self._changes(
                "plan_cuts",
                "Saves",
                "Lost",
                f"In order: each loses fewest {unit}s for the money that it saves.",
            ),
            heading("Add next"),
            self._changes(
                "plan_additions",
                "Costs",
                "Averted",
                f"In order: each averts most {unit}s for its cost.",
            ),
        ]
        return Section("What to cut first, and add next", blocks, key="margins")

    def _changes(self, name: str, money: str, result: str, caption: str) -> Block:
        table = self.tables[name]
        if table.empty:
            return paragraph("Nothing that the measures and the rules allow.")
        telling = self.telling
        sign = -1 if name == "plan_cuts" else 1
        cost = sign * table["cost"]
        averted = sign * table[f"{telling.aim}_averted"]
        shown = {
            "Place": table["location"].tolist(),
            "Change": list(map(wording.change_of_package, table["package"], table["new_package"])),
            f"{money}, {telling.currency}": _rounded(cost, 3),
            self._averted.replace("averted", result.lower()): _rounded(averted),
            f"For each {telling.one_of_aim}": _rounded(cost / averted.where(averted > 0)),
        }
        return self._table(name, caption, shown)

    def comparison(self) -> Section:
        """The best plan beside the others."""
        plan = self.telling.plan
        aim = self.telling.aim
        table = self.tables["plan_comparison"]
        shown = {
            "Plan": [
                f"{name.capitalize()}: {package}" if package else name.capitalize()
                for name, package in table[["plan", "package"]].values
            ],
            self._cost: _rounded(table["cost"], 3),
            self._averted: _with_bounds(table, f"{aim}_averted", aim),
            "The best plan averts more by": ["", *_with_bounds(table, "gain", "gain")[1:]],
        }
        text = (
            "Each simple rule was tried with every package, within the same budget and rules, "
            "and is shown at its best. Burden is reported cases a head."
        )
        if plan.today:
            text += (
                " Today's control is each kind that a place has on record and has kept up, renewed "
                "at the plan's products and coverages, whatever the budget and the rules."
            )
        blocks = [
            self._table("plan_comparison", "On the same simulations.", shown),
            paragraph(text),
        ]
        if plan.own:
            blocks += self._on_own_plan(plan.own)
        return Section("Beside other plans", blocks, key="comparison")

    def _on_own_plan(self, own: OwnPlan) -> list[Block]:
        plan = self.telling.plan
        places = plan.options.places
        faults = []
        if (excess := own.scored.cost - plan.at_budget.budget) > 0:
            faults.append(f"is over the budget by {self.telling.money(excess)}")
        if own.against_rules:
            faults.append(f"breaks a rule in {words.listing(own.against_rules, MOST_NAMED)}")
        if own.over_ceilings:
            faults.append(f"passes the ceiling on {words.listing(own.over_ceilings)}")
        differing = (own.scored.choice != plan.best.choice).sum()
        text = f"Your plan differs from the best in {words.counted(differing, 'place')}."
        if unlisted := [place.name for place in places if place.own_package is None]:
            text += f" It does not list {words.listing(unlisted, MOST_NAMED)}, and so gives `none`."
        if not faults:
            return [paragraph(text)]
        return [
            paragraph(text),
            warning(f"Your plan {'; it '.join(faults)}. It is scored as it is."),
        ]

    def certainty(self) -> Section:
        """What is in doubt, and how much the plan would lose by it."""
        telling = self.telling
        certainty = telling.plan.certainty
        draws = len(telling.plan.best.averted[telling.aim])
        blocks = [
            paragraph(
                f"Every package was run in {draws} simulations of each place. They differ in its "
                "burden, and in how well each measure works. A measure that does badly in one "
                "simulation does so in every place, so the country's interval stays wide. Figures "
                "are means over the simulations, and the plan is the best for those means."
            ),
            paragraph(
                f"{effect_warning()}. In the quarter of the simulations where nets do least, this "
                f"plan averts {amount(certainty.with_weak_nets)} {telling.aims}. A plan made for "
                f"just that case would avert {amount(certainty.best_for_weak_nets)}."
            ),
        ]
        if certainty.claimed > 0:
            noise = certainty.held_out / certainty.claimed - 1
            text = (
                "As a check on chance, a plan was chosen on half of the simulations. On the other "
                f"half it averts {1 + noise:.1%} of what it claimed."
            )
            if abs(noise) > MOST_NOISE:
                text += " Raise `planning.package_draws` for steadier figures."
            blocks.append(paragraph(text))
        return Section("How sure it is", blocks, key="certainty")


def _rounded(column: pd.Series, digits: int = 2) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in column]


def _with_bounds(table: pd.DataFrame, mean: str, stem: str) -> list[str]:
    rows = table[[mean, f"{stem}_lower", f"{stem}_upper"]].to_numpy()
    return [words.interval(row) for row in rows]
