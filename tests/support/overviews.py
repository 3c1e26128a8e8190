"""Overviews of made-up places, with no fits."""

import numpy as np
import pandas as pd

from malariafit.analyse.country.alerts import AlertRecord, judge
from malariafit.analyse.country.overview import OverviewSettings, WatchedPlace, overview
from malariafit.analyse.tables import COLUMNS
from malariafit.read.places.geography import Geography
from malariafit.read.places.screening import screen, screen_together
from malariafit.report.country.answers import overview_answers


def overview_of(places, geography=None, **settings):
    rng = np.random.default_rng(1)
    screened = screen_together([screen(place) for place in places])
    watched = [WatchedPlace(place, AlertRecord(judge(place, rng))) for place in screened]
    return overview(watched, geography or Geography(), OverviewSettings(**settings))


def first_screen(found):
    block = overview_answers(found, pd.DataFrame(columns=COLUMNS["backtest"]))
    return " ".join(answer for _, answer in block.items)
