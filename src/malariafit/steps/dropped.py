"""Marks on the results of places, models and trends that are no longer in the run."""

from collections.abc import Collection, Iterator
from pathlib import Path

from malariafit.config import Plan
from malariafit.files import write_if_changed
from malariafit.steps.paths import RESULTS, fit_folder

MARK = "OUT_OF_DATE.txt"
TEXT = (
    "Out of date: this is no longer part of the run, so it is not kept up with the data or the "
    "settings. Put it back in the config to bring it up to date, or delete its folder."
)
BANNER = f'<main>\n<p class="warning" role="note">{TEXT}</p>'


def _dropped(plan: Plan, slugs: Collection[str]) -> Iterator[Path]:
    """Folders are known by files that only malariafit writes, so a user's own are left alone."""
    fits = {fit_folder(slug, *fit) for slug in slugs for fit in plan.fits}
    for pattern, current in (
        ("*/place.json", {RESULTS / slug for slug in slugs}),
        ("*/*/*/posterior.nc", fits),
        ("models/*/analysis.json", {RESULTS / "models" / model for model in plan.models}),
    ):
        yield from (path.parent for path in RESULTS.glob(pattern) if path.parent not in current)


def mark_dropped(plan: Plan, slugs: Collection[str]) -> None:
    """Put a note in each such folder, and a warning at the top of its page. Nothing is deleted, so
    a place that comes back unchanged is not fitted again, and its marks then go."""
    for folder in list(_dropped(plan, slugs)):
        write_if_changed(folder / MARK, TEXT + "\n")
        if (page := folder / "report.html").exists():
            text = page.read_text(encoding="utf-8")
            write_if_changed(page, text if BANNER in text else text.replace("<main>", BANNER, 1))
