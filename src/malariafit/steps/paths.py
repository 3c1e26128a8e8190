"""Where each job's files stand under results/."""

from pathlib import Path

RESULTS = Path("results")
MANIFEST = RESULTS / "data" / "manifest.json"
UNFITTED = RESULTS / "data" / "unfitted.json"
ATLAS = RESULTS / "data" / "boundaries.json"
RECEIPTS = RESULTS / "data" / "receipts"
LOGS = RESULTS / "logs"
HISTORY = RESULTS / "history"
VALIDATION = RESULTS / "validation"


def place_data(slug: str) -> Path:
    """All that a place's fits may know."""
    return RESULTS / "data" / "places" / f"{slug}.json"


def place_notes(slug: str) -> Path:
    """What its page says of its data. A change here refits nothing."""
    return RESULTS / "data" / "notes" / f"{slug}.json"


def fit_folder(slug: str, model: str, trend: str) -> Path:
    """The folder of one place, model and trend."""
    return RESULTS / slug / model / trend
