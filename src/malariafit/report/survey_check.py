"""What the comparison with national surveys found. benchmarks/surveys.py writes its table."""

import csv
from pathlib import Path

from malariafit.analyse.assessment import Assessment


def survey_check(fit: Assessment) -> str:
    """A sentence on how this model did with data like this fit's, if it was tried."""
    data = "cases"
    if "positivity" in fit.setup.fitted:
        has_survey = "surveys" in fit.setup.fitted
        data = "cases, tests and the previous survey" if has_survey else "cases and tests"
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
