"""Marks on the results of places, models and trends that are no longer in the run."""

from collections.abc import Collection, Iterator
from pathlib import Path

from malariafit.config import Plan
from malariafit.files import write_if_changed
from malariafit.steps.jobs import Job
from malariafit.steps.paths import RESULTS
from malariafit.steps.receipts import receipt_path

MARK = "OUT_OF_DATE.txt"
TEXT = (
    "Out of date: this is no longer part of the run, so it is not kept up with the data or the "
    "settings. Put it back in the config to bring it up to date, or delete its folder."
)
BANNER = f'<main>\n<p class="warning" role="note">{TEXT}</p>'


def _dropped(plan: Plan, slugs: Collection[str]) -> Iterator[Path]:
    """Only a folder that a job made counts, so a user's own copy of one is left alone. Results from
    before there were receipts are known by their logs."""
    fits = {(slug, *fit) for slug in slugs for fit in plan.fits}
    for step, pattern, log, current in (
        ("pages.place", "*/place.json", "{}/page.log", {(slug,) for slug in slugs}),
        ("fits.fit", "*/*/*/posterior.nc", "{}/{}-{}-fit.log", fits),
        (
            "pages.model",
            "models/*/analysis.json",
            "models/{}-page.log",
            {(m,) for m in plan.models},
        ),
    ):
        for path in RESULTS.glob(pattern):
            names = path.parent.parts[-pattern.count("*") :]
            traces = receipt_path(Job(step, names)), RESULTS / "logs" / log.format(*names)
            if names not in current and any(trace.exists() for trace in traces):
                yield path.parent


def mark_dropped(plan: Plan, slugs: Collection[str]) -> None:
    """Put a note in each such folder, and a warning at the top of its page. Nothing is deleted, so
    a place that comes back unchanged is not fitted again, and its marks then go."""
    for folder in list(_dropped(plan, slugs)):
        write_if_changed(folder / MARK, TEXT + "\n")
        if (page := folder / "report.html").exists():
            text = page.read_text(encoding="utf-8")
            write_if_changed(page, text if BANNER in text else text.replace("<main>", BANNER, 1))
