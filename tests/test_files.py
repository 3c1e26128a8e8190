import numpy as np

from malariafit.files import shortened


def test_only_the_numbers_of_long_lists_are_shortened():
    third = 1 / 3
    content = {
        "band": np.full(3, third),
        "curve": np.full((60, 3), third),
        "rows": [{"median": third}] * 60,
        "gaps": [np.nan, 123456789, third] * 20,
    }
    short = shortened(content)
    assert short["band"] == [third] * 3 and short["rows"] == content["rows"]
    assert short["curve"] == [[0.333333] * 3] * 60
    assert short["gaps"][:3] == [None, 123456789, 0.333333]
