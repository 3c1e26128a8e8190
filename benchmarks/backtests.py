"""The figures in docs/forecasts.md: python -m benchmarks.backtests FOLDER

FOLDER holds the files named below. Their owners state no licence, so they are not in this project.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

from malariafit.analyse.forecast.backtest import Backtest, backtest
from malariafit.analyse.forecast.ensemble import FORECASTERS
from malariafit.analyse.forecast.scores import LEVELS, covered
from malariafit.analyse.forecast.settings import ForecastSettings
from malariafit.errors import InputError
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.read.place import Place
from malariafit.read.places.ingest import ingest
from malariafit.read.settings import DataSettings

GHANA, CENSUS = "ghana_dhims_monthly_2015_2024.csv", "ghana_census_regions.csv"
ECUADOR = "ecuador_eloro_monthly.csv"
REGIONS = ["Upper East", "Upper West", "Northern"]


def run(place: Place, seed: int) -> Backtest:
    """As the workflow does by default."""
    settings, problem = ForecastSettings(), Problem(place, load_model("seirs_sei"))
    horizon, start = settings.periods_ahead(place.cases.per_year), time.process_time()
    tested = backtest(problem, horizon, settings.backtest_origins, seed)
    took = time.process_time() - start
    print(f"{place.name}: {len(tested.origins)} origins, {tested.failures} failed, {took:.0f} s")
    return tested


def pooled(tests: list[Backtest]) -> Backtest:
    return Backtest(
        np.concatenate([t.origins for t in tests]),
        np.concatenate([t.observed for t in tests]),
        {name: np.concatenate([t.quantiles[name] for t in tests]) for name in FORECASTERS},
        np.concatenate([t.year_totals for t in tests]),
    )


def against_textbook(place: Place, tested: Backtest) -> Backtest:
    """With the usual seasonal naive as the baseline: normal errors on the count scale."""
    naive = []
    for row in tested.origins:
        past = place.cases.value[: row + 1]
        spread = np.sqrt(np.mean((past[12:] - past[:-12]) ** 2))
        naive.append(stats.norm.ppf(LEVELS, past[-12:, None], spread).clip(0))
    return replace(tested, quantiles=tested.quantiles | {"baseline": np.array(naive)})


def show(label: str, tests: list[Backtest], name: str = "ensemble", at: int | None = None) -> None:
    scores = [tested.score(name, at) for tested in tests]
    cells = [f"{s.relative_wis:.3f}, {s.coverage_95:.1%}" if s else "none" for s in scores]
    print("|", " | ".join([label, *cells]), "|")


def main(folder: Path, seed: int) -> None:
    ghana = DataSettings.model_validate(
        {"cases": {"path": GHANA, "value": "pos"}, "population": CENSUS}
    )
    places = ingest(ghana, REGIONS, folder).places
    tests = [run(place, seed) for place in places]
    tests.append(pooled(tests))
    print("Relative WIS, 95% coverage:", ", ".join([*REGIONS, "overall"]))
    show("All origins", tests)
    for horizon in (1, 3, 6, 12):
        show(f"Horizon {horizon}", tests, at=horizon)
    for name in FORECASTERS[1:]:
        show(f"`{name}` alone", tests, name)
    textbook = [against_textbook(*pair) for pair in zip(places, tests[:-1], strict=True)]
    show("Against the textbook naive", [*textbook, pooled(textbook)])
    totals = tests[-1].observed.sum(axis=1)
    held = covered(tests[-1].year_totals, totals)[np.isfinite(totals)]
    print(f"The interval for a year's total held {held.sum()} of {len(held)}")

    others = [
        *ingest(DataSettings(), None, Path(__file__).parents[1]).places,
        *ingest(DataSettings.model_validate({"cases": ECUADOR}), ["Machala"], folder).places,
    ]
    tests = [run(place, seed) for place in others]
    for name in FORECASTERS:
        show(f"`{name}`", tests, name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    try:
        main(**vars(parser.parse_args()))
    except InputError as error:
        parser.exit(1, f"{error}\n")
