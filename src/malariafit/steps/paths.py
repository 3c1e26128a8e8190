"""Where each job's files stand under results/."""

from pathlib import Path

RESULTS = Path("results")
MANIFEST = RESULTS / "data" / "manifest.json"
RECEIPTS = RESULTS / "data" / "receipts"
HISTORY = RESULTS / "history"
VALIDATION = RESULTS / "validation"


def place_data(slug: str) -> Path:
    return RESULTS / "data" / "places" / f"{slug}.json"


def place_notes(slug: str) -> Path:
    return RESULTS / "data" / "notes" / f"{slug}.json"


def fit_folder(slug: str, model: str, trend: str) -> Path:
    return RESULTS / slug / model / trend
