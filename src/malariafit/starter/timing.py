"""How long a new project's runs will take on this machine."""

from collections.abc import Sequence
from pathlib import Path

from malariafit.config import Plan, load_plan
from malariafit.model.protocol import Gives
from malariafit.read.place import Place
from malariafit.steps.pace import Pace, Work, duration, machine_speed, usable_cores

CORES = 4  # as in the commands that `init` suggests


def how_long(folder: Path, places: Sequence[Place]) -> str:
    """A sentence, for the project in `folder` and the places that it will fit."""
    plan = load_plan(folder / "config.yaml")
    slugs = [place.slug for place in places]
    pace = Pace(plan, {place.slug: len(place.cases) for place in places})
    cores = usable_cores(CORES)
    speed = machine_speed(cores)
    overview, whole = (
        duration(pace.in_all(work, cores) / speed)
        for work in (overview_work(plan, slugs), whole_work(plan, slugs))
    )
    return f"On this machine the overview takes about {overview}, and the whole report {whole}."


def overview_work(plan: Plan, slugs: Sequence[str]) -> list[Work]:
    """The jobs of `snakemake overview`, once the data are read."""
    work = [Work("forecast_tables"), Work("overview")]
    for slug in slugs:
        work += [Work("fit", slug, *plan.primary), Work("forecast", slug)]
    return work


def whole_work(plan: Plan, slugs: Sequence[str]) -> list[Work]:
    """Those of the whole report."""
    config = plan.config
    of_a_place = ["scenarios", "forecast", "place_page"]
    of_the_run = ["reproduction", "forecast_tables", "overview", "main_report"]
    if config.data.campaigns:
        of_a_place.append("expected")
    if config.planning.national_budget is not None:
        of_a_place.append("plan_options")
        of_the_run += ["plan_terms", "plan"]
    work = [Work(rule) for rule in of_the_run]
    work += [Work(rule, slug) for rule in of_a_place for slug in slugs]
    work += [
        Work(rule, model=name) for rule in ("compile_model", "model_page") for name in plan.models
    ]
    for model, trend in plan.fits:
        of_a_fit = ["fit", "assess", "sensitivity", "fit_page"]
        if (
            config.data.surveys
            and config.pooling
            and Gives.TEST_RESULTS in plan.models[model].gives
        ):
            of_a_fit.append("own_estimate")
            work.append(Work("pool", model=model, trend=trend))
        work += [Work(rule, slug, model, trend) for rule in of_a_fit for slug in slugs]
    return work
