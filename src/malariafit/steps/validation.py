"""The jobs of `snakemake validate`."""

import logging

import pandas as pd

from malariafit.analyse.calibration import trial
from malariafit.config import Plan
from malariafit.files import read_json, write_csv, write_json
from malariafit.fit.failures import NUMERICAL
from malariafit.steps.fits import problem_for
from malariafit.steps.jobs import CALIBRATION_PARTS
from malariafit.steps.paths import MANIFEST, RESULTS, VALIDATION

log = logging.getLogger(__name__)


def _first_place() -> tuple[str, str]:
    return next(iter(read_json(MANIFEST)["places"].items()))


def simulate(plan: Plan, likelihood: str, part: str) -> None:
    """One part of the data sets. Each has its own random numbers, so the split changes nothing."""
    config, rows = plan.config, []
    problem = problem_for(plan, _first_place()[0], *plan.fits[0])
    problem.dynamics.warm_up()
    count = config.validation.data_sets // (4 if likelihood == "wrong" else 1)
    for number in range(int(part), count, CALIBRATION_PARTS):
        try:
            ranks = trial(problem, config.mcmc, config.seed, number, likelihood == "wrong")
        except NUMERICAL:
            ranks = {"converged": False}
        log.info("%s likelihood, data set %d: %s", likelihood, number, ranks)
        rows.append({"likelihood": likelihood, "data_set": number, **ranks})
    write_json(VALIDATION / "parts" / f"{likelihood}-{part}.json", {"rows": rows})


def page(plan: Plan) -> None:
    """Gather the parts, test the ranks and write the report."""
    from malariafit.analyse.calibration import QUANTITIES, judge
    from malariafit.report.calibration import calibration_page, calibration_table

    names = [f"{kind}-{n}.json" for kind in ("right", "wrong") for n in range(CALIBRATION_PARTS)]
    ranks = pd.DataFrame(
        [row for n in names for row in read_json(VALIDATION / "parts" / n)["rows"]]
    )
    ranks = ranks.sort_values(["likelihood", "data_set"])
    verdicts = {
        str(kind): {q: judge(rows[q].dropna().to_numpy()) for q in QUANTITIES if q in rows}
        for kind, rows in ranks.groupby("likelihood")
    }
    unconverged = (~ranks["converged"]).groupby(ranks["likelihood"]).sum()
    write_csv(VALIDATION / "ranks.csv", ranks)
    write_csv(VALIDATION / "coverage.csv", calibration_table(verdicts))
    model, trend = plan.fits[0]
    subject = f"{model} ({trend}) on the periods and population of {_first_place()[1]}"
    calibration_page(RESULTS, subject, verdicts, unconverged.to_dict())
    log.info("The report is %s", VALIDATION / "report.html")
