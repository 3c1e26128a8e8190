"""The model folder, driven as CHAP drives it."""

import subprocess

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
        ("future_data", "late", "new", "'new' has no count"),
    ],
)
def test_bad_input_is_named(folder, name, old, new, expected):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=expected):
        predict(folder)
