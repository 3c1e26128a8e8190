"""A national plan, through the workflow. These tests share one project and run in order."""

import openpyxl
import pytest
from projects import Project

CONFIG = """
models: [griffin]
trends: [none]
scenarios: []
forecast: {backtest_origins: 0}
sensitivity: {samples: 64}
fit: {starts: 1}
mcmc: {walkers: 24, store_checks: false}
report: {light: true}
planning:
  years: 2
  national_budget: 3 million
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    made = Project(tmp_path_factory.mktemp("plan") / "project", CONFIG)
    cases = [
        f"{name},{year},{count}\n"
        for name, count in (("=A", 100_000), ("B", 50_000))
        for year in range(2016, 2020)
    ]
    made.write("data/cases.csv", "location,period,cases\n" + "".join(cases))
    made.write("data/population.csv", "location,period,population\n=A,2018,500000\n")
    made.said = made.run()
    return made


def test_the_plan_is_in_its_files_the_workbook_and_the_main_report(project):
    options, plan = project.table("plan_options.csv"), project.table("plan.csv")
    columns = ["location", "package", "cost", "cases_averted", "deaths_averted", "dalys_averted"]
    assert list(options) == columns and list(plan) == [*columns, "chosen_share"]
    assert len(options) == 2 * 32 and len(plan.merge(options)) == 2
    assert not options.query("package == 'none'")[columns[2:]].any(axis=None)
    assert 0 < plan["cost"].sum() <= 3e6
    book = openpyxl.load_workbook(project.results / "tables.xlsx")
    assert book["plan"]["A2"].value == "=A" and book["plan"]["A2"].data_type == "s"
    assert {"plan_options", "plan_budgets", "plan_cuts", "plan_prices"} <= set(book.sheetnames)
    assert "What does the plan buy?" in project.text() and "results/plan.html" in project.said
    project.assert_that_every_file_has_one_writer()


def test_a_place_with_no_fit_is_listed_and_borrows_by_its_cases(project):
    costs = project.table("plan_options.csv").groupby("location")["cost"].sum()
    assert costs["B"] == pytest.approx(costs["'=A"] / 2, rel=0.001)
    assert "B: The file data/population.csv has no population" in project.text("plan.html")


def test_a_new_budget_price_and_rule_simulate_nothing(project):
    def times():
        return {
            path.stem: path.stat().st_mtime_ns for path in project.results.glob("data/receipts/*")
        }

    before = times()
    project.replace("config.yaml", "3 million", "9 million")
    project.append("config.yaml", "  prices: {pbo_net: 9}\n  keep: {spraying: b}\n")
    project.run()
    redone = {job for job, time in times().items() if time != before[job]}
    assert redone == {"allocation.terms", "allocation.page", "summary.main_report"}
    assert "spraying" in project.table("plan.csv")["package"][1]


def test_with_no_budget_the_page_is_marked_and_too_small_a_one_is_an_error(project):
    project.replace("config.yaml", "national_budget: 9 million", "")
    project.run()
    assert "Out of date" in project.text("plan.html") and "the plan buy" not in project.text()
    project.append("config.yaml", "  national_budget: 1000\n")
    said = project.run("plan", succeeds=False)
    assert "too small for the rules" in said and "Traceback" not in said
