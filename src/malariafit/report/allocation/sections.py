"""The sections of plan.html that say what to do, with this budget and with others."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from malariafit.analyse.allocation.commodities import COMMODITIES
from malariafit.report import words
from malariafit.report.allocation import wording
from malariafit.report.allocation.figures import budget_figure
from malariafit.report.allocation.wording import ReportedPlan, rounded_column, with_bounds
from malariafit.report.assets import Assets
from malariafit.report.blocks import Block, Section, heading, paragraph


@dataclass(frozen=True)
class PlanSections:
    reported: ReportedPlan
    tables: Mapping[str, pd.DataFrame]  # of `analyse.allocation.tables.plan_tables`
    assets: Assets

    def _table(self, name: str, caption: str, shown: Mapping[str, object]) -> Block:
        return self.assets.table(name, self.tables[name], caption, pd.DataFrame(shown))

    def purchases(self, maps: list[Block]) -> Section:
        """With the `maps` of each measure."""
        table = self.tables["plan_purchases"]
        shown = {
            "To buy": [COMMODITIES[name].label for name in table["commodity"]],
            "Number": rounded_column(table["quantity"], 3),
            self.reported.cost_heading: rounded_column(table["cost"], 3),
            "Places": table["places"].tolist(),
        }
        caption = f"All that the plan buys in {self.reported.span}."
        if "person_sprayed_for" in table["commodity"].tolist():
            caption += " A person is counted again in each year's spraying."
        blocks = [self._table("plan_purchases", caption, shown)] if len(table) else []
        return Section("What it buys", [*blocks, *maps], key="purchases")

    def places(self, stand_ins: list[str]) -> Section:
        """`stand_ins` are the places with no fit of their own."""
        table = self.tables["plan_places"]
        others = table[["package", "other_package", "other_share"]].to_numpy()
        shown = {
            "Place": [f"{name} *" if name in stand_ins else name for name in table["location"]],
            "Package": table["package"].tolist(),
            self.reported.cost_heading: rounded_column(table["cost"], 3),
            self.reported.averted_heading: rounded_column(table[f"{self.reported.aim}_averted"]),
            "Chosen in": [f"{share:.0%}" for share in table["chosen_share"]],
            "Or else": [
                f"{wording.change_of_package(package, other)} ({share:.0%})" if other else ""
                for package, other, share in others
            ],
        }
        if self.reported.plan.today:
            shown["Today"] = table["today"].tolist()
        if self.reported.plan.own:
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
        reported = self.reported
        table = self.tables["plan_budgets"]
        shown = {
            f"Budget, {reported.currency}": rounded_column(table["budget"], 3),
            self.reported.averted_heading: with_bounds(
                table, f"{reported.aim}_averted", reported.aim
            ),
            f"Cost of the last {reported.one_of_aim}": rounded_column(table["marginal_cost"]),
        }
        for kind, label in wording.KINDS.items():
            if table[kind].any():
                shown[label.capitalize()] = table[kind].tolist()
        figure = self.assets.figure(
            "plan_budgets",
            budget_figure(reported),
            caption="The line is the best plan for each budget, and the band its 95% interval.",
            alt=f"The {reported.aims} averted by the best plan rise with its budget.",
        )
        caption = "The best plan for each budget, and the number of places that get each measure."
        blocks = [figure, self._table("plan_budgets", caption, shown)]
        return Section("Impact against budget", blocks, key="budgets")

    def margins(self) -> Section:
        """What to cut first and add next."""
        unit = self.reported.one_of_aim
        blocks = [
            heading("Cut first"),
            self._changes(
                "plan_cuts",
                "Saves",
                "lost",
                f"In order: each loses fewest {unit}s for the money that it saves.",
            ),
            heading("Add next"),
            self._changes(
                "plan_additions",
                "Costs",
                "averted",
                f"In order: each averts most {unit}s for its cost.",
            ),
        ]
        return Section("What to cut first, and add next", blocks, key="margins")

    def _changes(self, name: str, money: str, result: str, caption: str) -> Block:
        table = self.tables[name]
        if table.empty:
            return paragraph("Nothing that the measures and the rules allow.")
        reported = self.reported
        sign = -1 if name == "plan_cuts" else 1
        cost = sign * table["cost"]
        averted = sign * table[f"{reported.aim}_averted"]
        shown = {
            "Place": table["location"].tolist(),
            "Change": list(map(wording.change_of_package, table["package"], table["new_package"])),
            f"{money}, {reported.currency}": rounded_column(cost, 3),
            f"{words.capitalised(reported.aims)} {result}": rounded_column(averted),
            f"For each {reported.one_of_aim}": rounded_column(cost / averted.where(averted > 0)),
        }
        return self._table(name, caption, shown)
