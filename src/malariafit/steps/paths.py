"""Where each job's files stand."""

from pathlib import Path

RESULTS = Path("results")
MANIFEST = RESULTS / "data" / "manifest.json"
UNFITTED = RESULTS / "data" / "unfitted.json"
GEOGRAPHY = RESULTS / "data" / "geography.json"
SURVEYS = RESULTS / "data" / "surveys.json"  # there only if any bears on the run's places
ATLAS = RESULTS / "data" / "boundaries.json"
OBSERVED = RESULTS / "data" / "observed.json"  # what followed each campaign
OVERVIEW_PARTS = RESULTS / "data" / "overview.json"
OVERVIEW_HISTORY = RESULTS / "data" / "overview_history.json"
PLAN_TERMS = RESULTS / "data" / "plan_terms.json"
PLAN_PARTS = RESULTS / "data" / "plan.json"
PLAN_PAGE = RESULTS / "plan.html"
RECEIPTS = RESULTS / "data" / "receipts"
LOGS = RESULTS / "logs"
HISTORY = RESULTS / "history"
REPRODUCTION_SECTIONS = RESULTS / "reproduction" / "sections.json"
VALIDATION = RESULTS / "validation"

# Ours, but no result, so it stands with Snakemake's own scratch files.
SCRATCH = Path(".snakemake", "malariafit")
# A file that is new on every run. A job that is due takes it as an input that has changed.
NOW = SCRATCH / "now"


def place_data(slug: str) -> Path:
    """All that a place's fits may know."""
    return RESULTS / "data" / "places" / f"{slug}.json"


def place_notes(slug: str) -> Path:
    """What its page says of its data. A change here refits nothing."""
    return RESULTS / "data" / "notes" / f"{slug}.json"


def place_campaigns(slug: str) -> Path:
    """Its campaigns, if the run has `data.campaigns`. A change here refits nothing."""
    return RESULTS / "data" / "campaigns" / f"{slug}.json"


def place_expected(slug: str) -> Path:
    """What the model expected of each of its campaigns."""
    return RESULTS / slug / "expected.json"


def place_packages(slug: str) -> Path:
    """What each package of a national plan would do there."""
    return RESULTS / slug / "packages.json"


def place_forecast(slug: str) -> Path:
    """Its forecast, backtests and alert, with their sections of its page."""
    return RESULTS / slug / "forecast.json"


def past_forecasts(slug: str) -> Path:
    """Its backtests' forecasts, which spare the next run their making. No result needs them."""
    return SCRATCH / "backtests" / f"{slug}.json"


def place_parts(slug: str) -> Path:
    """What the overview and the main report take from its page."""
    return RESULTS / slug / "place.json"


def death_scale_file(model: str, trend: str) -> Path:
    """What a national estimate of deaths does to those of every place's fit."""
    return RESULTS / "data" / "death_scale" / model / f"{trend}.json"


def model_folder(model: str) -> Path:
    """The folder of one model as published."""
    return RESULTS / "models" / model


def fit_folder(slug: str, model: str, trend: str) -> Path:
    """The folder of one place, model and trend."""
    return RESULTS / slug / model / trend


def own_estimate_file(slug: str, model: str, trend: str) -> Path:
    """What pooling takes from one fit."""
    return fit_folder(slug, model, trend) / "own_estimate.json"


def own_truths_file(slug: str, model: str, trend: str) -> Path:
    """What it takes to carry a pooled estimate back to that fit's draws."""
    return fit_folder(slug, model, trend) / "own_truths.json"


def pooling_file(model: str, trend: str) -> Path:
    """What it makes of one model's fits of every place."""
    return RESULTS / "data" / "pooling" / model / f"{trend}.json"
