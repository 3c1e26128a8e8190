"""Overviews of made-up places, with no fits."""

import numpy as np
import pandas as pd

from malariafit.analyse.country.alerts import AlertRecord, judge
from malariafit.analyse.country.overview import OverviewSettings, WatchedPlace, overview
from malariafit.analyse.tables import COLUMNS
from malariafit.read.places.geography import Geography
from malariafit.read.places.screening import screen, screen_together
from malariafit.report.country import answers, attention, total_words


def overview_of(places, geography=None, **settings):
    rng = np.random.default_rng(1)
    screened = screen_together([screen(place) for place in places])
    watched = [WatchedPlace(place, AlertRecord(judge(place, rng))) for place in screened]
    return overview(watched, geography or Geography(), OverviewSettings(**settings))


def first_screen(found):
    """Its answers and its warnings."""
    said = [
        answers.how_much(found),
        answers.which_way(found),
        attention.answer(found.entries),
        answers.what_next(found, pd.DataFrame(columns=COLUMNS["backtest"])),
        *(block.text for block in attention.redrawing_warnings(found.entries)),
    ]
    return " ".join(map(str, said))


def in_full(found):
    """What the sections say of the same questions."""
    texts = total_words.last_year, total_words.change, total_words.forecast
    return " ".join([*(text(found) for text in texts), attention.attention(found.entries)])
