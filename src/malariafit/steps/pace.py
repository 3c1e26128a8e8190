"""About how long the jobs that are still to run will take.

A job's usual seconds are those that `python -m benchmarks.pace` measured for its rule, times its
`Pace.size`. They are divided by this machine's speed, which `probe` measures.
"""

import json
import os
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from malariafit.config import Plan
from malariafit.steps import probe
from malariafit.steps.paths import past_forecasts

USUAL_SECONDS = Path(__file__).with_name("usual_seconds.json")
# Two of its rows are not rules: importing the libraries, and Snakemake's own work on a job.
IMPORTS, SCHEDULING = "imports", "scheduling"
# A job's time doubles with so many periods more than 12.
DOUBLING_PERIODS = {"fit": 50, "assess": 100, "forecast": 100}
# These wait for every place, and their time doubles with so many.
OF_ALL_PLACES = ("pool", "death_scale", "forecast_tables", "overview", "plan", "main_report")
DOUBLING_PLACES = 10
# Each of these waits for the one before, so no number of cores beats their sum.
CHAIN = ("compile_model", "fit", "own_estimate", "scenarios", "place_page")
# Scenarios take so much longer where they must retrace past campaigns.
WITH_CAMPAIGNS = 1.7
# A simulated data set is a fit and little more.
FITS_A_CALIBRATION_PART = 25
# A run of fewer usual seconds is not worth the probe's time.
WORTH_PROBING = 20


@dataclass(frozen=True)
class Work:
    """A job, as Snakemake names it."""

    rule: str
    location: str = ""
    model: str = ""
    trend: str = ""


@cache
def _usual() -> dict[str, Any]:
    return json.loads(USUAL_SECONDS.read_text(encoding="utf-8"))


class Pace:
    """The usual seconds of a plan's jobs. `periods` has the number for each place, by slug."""

    def __init__(self, plan: Plan, periods: Mapping[str, int]):
        self._plan = plan
        self._periods = periods

    @property
    def column(self) -> str:
        """Of the table. The default run stands for full reports, and a country's for light ones."""
        return "light" if self._plan.config.report.light else "full"

    def row(self, work: Work) -> str:
        """Of the table."""
        is_costly = work.model in self._plan.models and self._plan.models[work.model].costly
        return f"{work.rule}, costly" if is_costly else work.rule

    def size(self, work: Work) -> float:
        """How a job's time goes with its data and its settings, roughly, and in no unit."""
        config = self._plan.config
        if work.rule in OF_ALL_PLACES:
            return 1 + len(self._periods) / DOUBLING_PLACES
        periods = self._periods.get(work.location, 12)
        size = 1 + max(periods - 12, 0) / DOUBLING_PERIODS.get(work.rule, 1000)
        match work.rule:
            case "fit":
                return size * (1 + config.mcmc.ensembles * config.mcmc.walkers / 128)
            case "sensitivity":
                return size * (1 + config.sensitivity.samples / 256)
            case "forecast":
                origins = min(config.forecast.backtest_origins, 0.6 * periods)
                is_remembered = past_forecasts(work.location).exists()
                return size * (4 + (min(origins, 1) if is_remembered else origins))
            case "scenarios":
                models = [self._plan.models[fit.model] for fit in self._plan.fits]
                fits = sum(1 if model.costly else 0.2 for model in models)
                if config.data.campaigns:
                    size *= WITH_CAMPAIGNS
                return size * fits * (1 + (config.planning.draws or 512) / 128)
        return size

    def measured(self, row: str) -> float:
        """Seconds for a `size` of 1, from the other column if this one lacks the row."""
        columns = _usual()["seconds"]
        found = [
            column[row] for column in (columns[self.column], *columns.values()) if row in column
        ]
        return found[0] if found else 1.0

    def seconds(self, work: Work) -> float:
        """The usual time of one job."""
        if work.rule == "calibration_part":
            fit = Work("fit", next(iter(self._periods), ""), self._plan.primary.model)
            return FITS_A_CALIBRATION_PART * self.seconds(fit)
        seconds = self.measured(self.row(work)) * self.size(work) + self.measured(SCHEDULING)
        # Only on Linux do jobs share their imports.
        return seconds if sys.platform == "linux" else seconds + self.measured(IMPORTS)

    def in_all(self, due: Sequence[Work], cores: int) -> float:
        """The usual time of a run, by the clock."""
        alone = sum(self.seconds(work) for work in due if work.rule in OF_ALL_PLACES)
        spread = sum(self.seconds(work) for work in due if work.rule not in OF_ALL_PLACES)
        chain = sum(
            max((self.seconds(work) for work in due if work.rule == rule), default=0)
            for rule in CHAIN
        )
        return self.measured(IMPORTS) + alone + max(spread / cores, chain)


def usable_cores(wanted: int) -> int:
    """No more than this process may run on."""
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(wanted, usable)


def machine_speed(cores: int) -> float:
    """Of each of so many cores, all at work, beside the one on which the table was measured."""
    rounds = probe.on_each_core(cores)
    return rounds / _usual()["rounds_a_second"] if rounds else 1.0


class Progress:
    """How far a run has come, counted in the usual seconds of its jobs."""

    def __init__(self, pace: Pace, due: Sequence[Work], cores: int, *, local: bool):
        self.planned = set(due)
        self._pace = pace
        self._total = sum(map(pace.seconds, due))
        self._done = 0.0
        cores = usable_cores(cores)
        speed = machine_speed(cores) if local and self._total > WORTH_PROBING else 1.0
        self._expected_seconds = pace.in_all(due, cores) / speed
        self._began = time.monotonic()

    def finish(self, work: Work) -> None:
        self._done += self._pace.seconds(work)

    @property
    def share_done(self) -> float:
        return min(self._done / self._total, 1)

    def seconds_left(self) -> float:
        """The expected pace counts as a minute's evidence beside this run's own."""
        elapsed = time.monotonic() - self._began
        lateness = (elapsed + 60) / (self.share_done * self._expected_seconds + 60)
        return lateness * (1 - self.share_done) * self._expected_seconds


def duration(seconds: float) -> str:
    """As roughly as such a guess deserves."""
    if seconds < 55:
        return f"{max(10, round(seconds, -1)):.0f} seconds"
    if seconds < 90:
        return "a minute"
    minutes = round(seconds / 60)
    if minutes > 100:
        return f"{minutes / 60:.1f} hours"
    if minutes >= 15:
        minutes = 5 * round(minutes / 5)
    return f"{minutes} minutes"
