"""Forecasts and alerts on a country: python -m benchmarks.country FOLDER [--half tuning]

FOLDER is as for districts.py, with the African series too. Places are put in alphabetical order.
The constants were chosen on the first, third, fifth and so on, and the others are the test.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.backtests import pooled
from benchmarks.districts import UGANDA
from benchmarks.markdown import say, table
from malariafit.analyse.country import alerts, national
from malariafit.analyse.forecast.backtest import Backtest, backtest
from malariafit.analyse.forecast.ensemble import FORECASTERS
from malariafit.analyse.forecast.scores import covered
from malariafit.fit.problem import Problem
from malariafit.model.catalogue import load_model
from malariafit.read.place import Place
from malariafit.read.places.ingest import ingest
from malariafit.read.places.screening import screen
from malariafit.read.settings import DataSettings

AFRICA = {name: f"africa/{name}.csv" for name in ("cases", "population")}
ORIGINS, EPIDEMICS = 12, 8
# It had its turn when the halves were drawn. Without it, every later district would change halves.
NOT_FITTED = ("Lamwo District",)


def _scores(tests: list[Backtest], horizons: Sequence[int]) -> None:
    every = pooled(tests)
    ahead = np.arange(every.observed.shape[1])
    within = [
        replace(every, observed=np.where(ahead < most, every.observed, np.nan)) for most in horizons
    ]
    scores = {name: [tested.score(name) for tested in within] for name in FORECASTERS}
    table(
        ["Forecaster", *(f"1 to {most} ahead" for most in horizons)],
        [
            [name, *(f"{s.relative_wis:.3f}, {s.coverage_95:.1%}" for s in own if s)]
            for name, own in scores.items()
        ],
    )


def _totals(places: Sequence[Place], tests: list[Backtest], rng: np.random.Generator) -> None:
    """Of the places that have the same origins as the first."""
    same = [n for n, own in enumerate(tests) if np.array_equal(own.origins, tests[0].origins)]
    held: dict[str, list[bool]] = {"moving together": [], "independent": []}
    for k, row in enumerate(tests[0].origins):
        past = np.array([places[n].cases.value[: row + 1] for n in same])
        seen = np.sum([tests[n].observed[k] for n in same], axis=0)
        forecasts = [tests[n].quantiles["ensemble"][k] for n in same]
        for name, rho in zip(held, (national.correlation(past, 12), 0), strict=True):
            held[name] += list(
                covered(national.total(forecasts, rho, rng), seen)[np.isfinite(seen)]
            )
    for name, own in held.items():
        say(f"{len(same)} places' total, {name}: {np.mean(own):.1%} of {len(own)} inside.")


def _found(place: Place, start: int, rng: np.random.Generator) -> bool:
    """Whether three times the real counts, from row `start` on, raise an alert within two
    periods."""
    cases = place.reported.cases
    tripled = replace(cases, value=cases.value * np.where(np.arange(len(cases)) < start, 1, 3))
    struck = Place(place.name, place.slug, tripled, place.population)
    known = (screen(struck.until(cases.end[row])) for row in (start, start + 1))
    return any(alerts.judge(each, rng).kind == alerts.EPIDEMIC for each in known)


def _alerts(places: Sequence[Place], rng: np.random.Generator) -> None:
    watches = [alerts.watch(place, alerts.MOST_REPLAYS, rng) for place in places]
    tried, raised, who_tried, who_raised = np.sum(
        [(w.replayed, w.raised, w.who_replayed, w.who_raised) for w in watches], axis=0
    )
    say(f"Alerts in {raised / tried:.1%} of {tried:,} real months.")
    say(f"WHO's threshold is passed in {who_raised / who_tried:.1%} of {who_tried:,}.")
    # A stream of their own, so that every version of the rule meets the same epidemics.
    starts = np.random.default_rng(2)
    found = [
        _found(place, start, rng)
        for place in places
        for start in starts.choice(np.arange(24, len(place.cases) - 2), EPIDEMICS, replace=False)
    ]
    say(f"Threefold epidemics found within two months: {np.mean(found):.1%} of {len(found)}.")


def main(folder: Path, half: str) -> None:
    def chosen(data: dict[str, str], not_fitted: Sequence[str] = ()) -> list[Place]:
        places = ingest(DataSettings.model_validate(data), None, folder).places
        by_name = {place.name: place for place in places}
        names = sorted([*by_name, *not_fitted])[half == "test" :: 2]
        return [by_name[name] for name in names if name in by_name]

    districts, countries = chosen(UGANDA, NOT_FITTED), chosen(AFRICA)
    model, rng = load_model("seirs_sei"), np.random.default_rng(1)
    _alerts(districts, rng)
    say(f"{len(districts)} districts: relative WIS, and 95% coverage.")
    tests = [backtest(Problem(place, model), 12, ORIGINS, 1) for place in districts]
    _scores(tests, (12, 3))
    _totals(districts, tests, rng)
    say(f"{len(countries)} countries, by year.")
    _scores([backtest(Problem(place, model), 3, ORIGINS, 1) for place in countries], (3, 1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--half", choices=("test", "tuning"), default="test")
    main(**vars(parser.parse_args()))
