"""Marks on the results of places, models and trends that are no longer in the run.

The last job makes them. Only here does one job change another's file, and that other job is not in
the run. If it comes back, its receipt shows that the page was changed, and it writes it afresh.
"""

from collections.abc import Collection
from pathlib import Path

from malariafit.config import Plan
from malariafit.files import write_if_changed
from malariafit.steps.jobs import Job
from malariafit.steps.paths import LOGS, PLAN_PAGE, RESULTS
from malariafit.steps.receipts import receipt_path

MARK = "OUT_OF_DATE.txt"
TEXT = (
    "Out of date: this is no longer part of the run, so it is not kept up with the data or the "
    "settings. Put it back in the config to bring it up to date, or delete its folder."
)
BANNER = f'<p class="warning" role="note">{TEXT}</p>'


def mark_dropped(plan: Plan, slugs: Collection[str]) -> None:
    """Put a note in each such folder, and a warning at the top of its page. Nothing is deleted, so
    a place that comes back unchanged is not fitted again, and its marks then go."""
    places = _dropped(
        step="pages.place",
        pattern="*/place.json",
        log="{}/page.log",
        in_run={(slug,) for slug in slugs},
    )
    fits = _dropped(
        step="fits.fit",
        pattern="*/*/*/posterior.nc",
        log="{}/{}-{}-fit.log",
        in_run={(slug, fit.model, fit.trend) for slug in slugs for fit in plan.fits},
    )
    models = _dropped(
        step="pages.model",
        pattern="models/*/analysis.json",
        log="models/{}-page.log",
        in_run={(model,) for model in plan.models},
    )
    for folder in (*places, *fits, *models):
        write_if_changed(folder / MARK, TEXT + "\n")
        _put_banner_on(folder / "report.html")
    if plan.config.planning.national_budget is None:
        _put_banner_on(PLAN_PAGE)


def _put_banner_on(page: Path) -> None:
    if page.exists():
        text = page.read_text(encoding="utf-8")
        marked = text if BANNER in text else text.replace("<body>", f"<body>\n{BANNER}", 1)
        write_if_changed(page, marked)


def _dropped(step: str, pattern: str, log: str, in_run: Collection[tuple[str, ...]]) -> list[Path]:
    """The folders of a step's jobs whose arguments are not `in_run`. The arguments stand at the
    stars of `pattern`, which finds one of the step's files, and at the braces of `log`.

    Only a folder that a job made counts, so a user's own copy of one is left alone. Results from
    before there were receipts are known by their logs.
    """
    folders = []
    for path in RESULTS.glob(pattern):
        arguments = path.parent.parts[-pattern.count("*") :]
        traces = [receipt_path(Job(step, arguments)), LOGS / log.format(*arguments)]
        if arguments not in in_run and any(trace.exists() for trace in traces):
            folders.append(path.parent)
    return folders
