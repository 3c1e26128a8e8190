"""What the comparison with national surveys found. benchmarks/surveys.py writes its table."""

import csv
from pathlib import Path

from malariafit.analyse.assessment import Assessment


def survey_check(fit: Assessment) -> str:
    """A sentence on how this model did with data like this fit's, if it was tried."""
    used = fit.setup.fitted
    data = "cases and tests" if "positivity" in used or not fit.has_ages else "cases"
    if data != "cases" and fit.has_ages and "surveys" in used:
        data = "cases, tests and the previous survey"
    with Path(__file__).with_name("survey_scores.csv").open(encoding="utf-8") as file:
        rows = [
            row for row in csv.DictReader(file) if (row["model"], row["data"]) == (fit.model, data)
        ]
    return "".join(
        f"In a separate test against {row['surveys']} national survey results from "
        f"{row['countries']} African countries, this model's prevalence from {data} was typically "
        f"out by a factor of {float(row['error']):.2g}, and its interval held "
        f"{float(row['inside']):.0%} of them."
        for row in rows
    )
