"""The national plan: against known truths, against chance, and its cost beside the fits'.

python -m benchmarks.plan truths FOLDER [SEED ...]   # invented countries, made and fitted in FOLDER
python -m benchmarks.plan project FOLDER             # a project whose plan has been made
"""

import shutil
import subprocess
import sys
import time
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.markdown import progress, say, table
from benchmarks.plan_truth import TRUTHS, true_gains
from malariafit.analyse.allocation.draws import NETS_ERROR, leading_scores
from malariafit.analyse.allocation.national import NationalPlan, national_plan
from malariafit.analyse.allocation.options import Options, chosen
from malariafit.analyse.allocation.simulation import simulate_packages
from malariafit.analyse.allocation.terms import PlanTerms
from malariafit.analyse.records import load_record
from malariafit.cli import main
from malariafit.config import Plan, load_plan
from malariafit.example.country import invent_country
from malariafit.fit.fitting import fit_problem
from malariafit.steps.allocation import places_in_plan
from malariafit.steps.data import campaigns_of
from malariafit.steps.fits import problem_for
from malariafit.steps.jobs import slugs
from malariafit.steps.paths import PLAN_TERMS
from malariafit.steps.pooling import pooled_fit

SEEDS = (2, 3, 4)
BUDGETS = (0.25, 0.5, 1, 2, 4)  # as multiples of the project's
TIMED_PLACES = 12


def _snakemake(*arguments: str) -> float:
    """Its seconds."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)
    return time.perf_counter() - start


def _plans(plan: Plan) -> list[NationalPlan]:
    """For each of `BUDGETS`, in the project that is the working folder."""
    planning = plan.config.planning
    places, _ = places_in_plan(plan, load_record(PlanTerms, PLAN_TERMS), scale=None)
    options = Options.of(places, planning)
    nets_error = leading_scores(plan.config.seed, planning.package_draws)[NETS_ERROR]
    budgets = planning.national_budget * np.array(BUDGETS)
    return [national_plan(options, budget, nets_error) for budget in budgets]


def _held_out(plan: NationalPlan) -> str:
    """Over what was claimed: both ways round, and then for the first half alone."""
    certainty = plan.certainty
    return f"{certainty.held_out_share:.1%} ({certainty.held_out[0] / certainty.claimed[0]:.1%})"


def _shares_of_true_best(plan: NationalPlan, gains: np.ndarray) -> np.ndarray:
    """[plan, truth]: of the plan and the two simple rules. `gains` are as `true_gains` gives."""
    knapsack = plan.options.knapsack(plan.at_budget.budget)
    truths = [replace(knapsack, values=each) for each in np.moveaxis(gains, -1, 0)]
    most = np.array([truth.value(truth.best()) for truth in truths])
    compared = plan.best, plan.highest_burden_first, plan.same_everywhere
    return np.array([chosen(gains, each.choice).sum(axis=0) for each in compared]) / most


def against_truths(folder: Path, seeds: list[int]) -> None:
    rows = []
    for seed in seeds:
        progress(f"country {seed}")
        country = invent_country(seed)
        project = folder / f"country-{seed}"
        if not project.exists():
            main(["init", str(project), "--example"])
            for name, text in country.files.items():
                (project / name).write_text(text, encoding="utf-8")
        with chdir(project):
            _snakemake("plan")
            plan = load_plan(Path("config.yaml"))
            plans = _plans(plan)
            gains = true_gains(country, plan, plans[0].options, seed)
        for each in plans:
            shares = _shares_of_true_best(each, gains)
            of_median = [f"{share:.1%}" for share in shares[:, 0]]
            drawn = [f"{share:.1%}" for share in shares[:, 1:].mean(axis=1)]
            budget = f"{each.at_budget.budget / 1e6:g}"
            rows.append([seed, budget, *of_median, " / ".join(drawn), _held_out(each)])
    say("The DALYs that each plan truly averts, as a share of the true best plan's.")
    plans = ["The plan", "Highest burden first", "The same everywhere"]
    other = f"The three, on average over {TRUTHS - 1} sets of true effects"
    table(["Country", "Budget, millions", *plans, other, "Held out"], rows)


def _cpu_seconds(plan: Plan, slug: str) -> tuple[float, float]:
    """Of a place's fit, and of its packages."""
    config = plan.config
    start = time.process_time()
    fit_problem(problem_for(plan, slug, *plan.with_products), config.seed, config.mcmc)
    fitted = time.process_time()
    fit = pooled_fit(plan, slug, *plan.with_products)
    simulate_packages(fit, config.planning, campaigns_of(plan, slug))
    return fitted - start, time.process_time() - fitted


def of_project(folder: Path) -> None:
    with chdir(folder):
        plan = load_plan(Path("config.yaml"))
        rows = [[f"{each.at_budget.budget:,.0f}", _held_out(each)] for each in _plans(plan)]
        table(["Budget", "The held-out half's score, over the one claimed"], rows)

        plan.models[plan.with_products.model].dynamics().warm_up()
        sample = np.random.default_rng(1).permutation(slugs())[:TIMED_PLACES].tolist()
        fits, packages = np.sum([_cpu_seconds(plan, slug) for slug in sample], axis=0)
        say(f"CPU seconds in {len(sample)} places: fits {fits:.0f}, packages {packages:.0f}.")

    copy = folder.with_name(f"{folder.name}-with-another-budget")
    shutil.copytree(folder, copy)
    with chdir(copy):
        targets = ["plan", "all"] if Path("results/report.html").exists() else ["plan"]
        for n, target in enumerate(targets, 1):
            budget = plan.config.planning.national_budget * (1 + n / 10)
            seconds = _snakemake(target, "--config", f"planning={{national_budget: {budget}}}")
            say(f"With a new budget, `snakemake {target}` took {seconds:.0f} s.")
    shutil.rmtree(copy)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["truths", folder, *seeds]:
            against_truths(Path(folder).absolute(), [int(seed) for seed in seeds or SEEDS])
        case ["project", folder]:
            of_project(Path(folder).absolute())
        case _:
            raise SystemExit(__doc__)
