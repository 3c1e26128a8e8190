"""The model folder, driven as CHAP drives it."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml
from forecast_places import seasonal

from malariafit.chap import model
from malariafit.cli import main
from malariafit.errors import InputError


@pytest.fixture
def folder(tmp_path):
    """NA is a place, one place starts late, and one has no population."""
    months = pd.period_range("2018-01", periods=51, freq="M").astype(str)
    one = pd.DataFrame({"time_period": months, "disease_cases": seasonal(51), "population": 5e5})
    late = one.assign(
        location="late", disease_cases=one["disease_cases"].where(one.index > 20) / 10
    )
    rows = pd.concat([one.assign(location="NA"), late, one.assign(location="0", population=None)])
    rows[rows.index < 48].to_csv(tmp_path / "historic_data")
    rows[rows.index >= 48][::-1].to_csv(tmp_path / "future_data")
    (tmp_path / "model_config").write_text("prediction_length: 3\nuser_option_values: {}\n")
    return tmp_path


def predict(folder):
    model.predict(
        *(folder / n for n in ("historic_data", "future_data", "out_file", "model_config"))
    )


def test_its_commands_give_samples_about_the_truth(folder):
    assert main(["chap", str(folder)]) == 0 and main(["chap", str(folder)]) == 1
    for step in yaml.safe_load((folder / "MLproject").read_text())["entry_points"].values():
        files = {name: name.replace("train", "historic") for name in step["parameters"]}
        subprocess.run(step["command"].format(**files), shell=True, cwd=folder, check=True)
    truth, found = (
        pd.read_csv(folder / n, keep_default_na=False) for n in ("future_data", "out_file")
    )
    keys = ["time_period", "location"]
    assert list(found) == keys + [f"sample_{n}" for n in range(500)]
    assert found[keys].equals(truth[keys]) and (folder / "model").exists()
    medians = found.iloc[:, 2:].median(axis=1)
    assert medians.to_numpy() == pytest.approx(truth["disease_cases"], rel=0.3)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("model_config", "{}", "{sample: 5}", "line 2.*Did you mean 'samples'"),
        ("model_config", "{}", "{samples: many}", "cannot be 'many'"),
        ("model_config", "{}", "{model: seirs}", "Did you mean 'seirs_sei'"),
        ("historic_data", "disease_cases", "cases", "no column 'disease_cases'"),
        ("historic_data", "2018-03,", "2018-03,-", "line 4.*cannot be the disease_cases"),
        ("historic_data", "2018-03,", "2018-02,", "line 4.*once"),
    ],
)
def test_bad_input_is_named(folder, name, old, new, expected):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=expected):
        predict(folder)


def predict_with(folder, counts, people):
    """Samples by place for 2022. Places that are not in `counts` are not in the history."""
    months = pd.period_range("2018-01", periods=60, freq="M").astype(str)
    rows = pd.concat(
        pd.DataFrame({"time_period": months, "location": name, "population": size})
        for name, size in people.items()
    )
    history = [
        rows[rows["location"] == name][:48].assign(disease_cases=cases)
        for name, cases in counts.items()
    ]
    pd.concat(history).to_csv(folder / "historic_data")
    rows[rows.index >= 48].to_csv(folder / "future_data")
    (folder / "model_config").write_text("user_option_values: {model: none}\n")
    predict(folder)
    out = pd.read_csv(folder / "out_file", index_col=["location", "time_period"])
    assert out.shape == (12 * len(people), 500) and (out >= 0).all(axis=None)
    return {name: out.loc[name].to_numpy() for name in people}


@pytest.mark.filterwarnings("error")
def test_places_with_no_counts_or_few_get_a_stated_fallback(tmp_path, caplog):
    one_february = np.where(np.arange(48) == 37, 200, np.nan)
    counts = {"low": 1000, "high": 8000, "blank": np.nan, "zero": 0, "one": one_february}
    people = {"low": 1e5, "high": 2e5, "zero": 1e5, "one": 1e5}
    people |= {"blank": 5e4, "absent": 1e6, "unknown": np.nan}
    samples = predict_with(tmp_path, counts, people)
    # A third of the samples each stand at 0, 0.01 and 0.04 cases a head.
    for name in ("blank", "absent"):
        rates = np.quantile(samples[name][0] / people[name], [1 / 6, 1 / 2, 5 / 6])
        assert rates == pytest.approx([0, 0.01, 0.04], rel=0.1, abs=1e-5)
        assert f"'{name}' has no count, so its samples are borrowed" in caplog.text
    assert np.quantile(samples["unknown"][0], 5 / 6) == pytest.approx(8000, rel=0.1)
    assert "not scaled, for want of a population" in caplog.text
    assert np.median(samples["zero"]) == 0 and samples["zero"].max() > 0
    assert "'zero' has no count above zero" in caplog.text
    lower, median, upper = np.quantile(samples["one"], [0.025, 0.5, 0.975])
    assert lower < 100 and upper > 400 and median == pytest.approx(200, rel=0.2)
    assert "'one' has only 1 count" in caplog.text
    alone = predict_with(tmp_path, {"low": 1000}, {"low": 1e5})
    assert np.array_equal(alone["low"], samples["low"])


def test_with_no_count_anywhere_nothing_is_invented(tmp_path):
    with pytest.raises(InputError, match="nor has any other place"):
        predict_with(tmp_path, {"blank": np.nan}, {"blank": 1e5})
