import h5netcdf
import numpy as np
import pandas as pd
import pytest
from folders import ROOT, STORED

import malariafit
from malariafit.analyse.history import RunRecord
from malariafit.analyse.records import load_record
from malariafit.fit.store import load_fit, save_fit

FORMAT_1 = STORED / "format-1"
DATA = ROOT / "data"


@pytest.fixture(scope="module")
def accra():
    files = {"cases": DATA / "cases.csv", "population": DATA / "population.csv"}
    return malariafit.fit_model("seirs_sei", data=files)


def test_accra_converges_and_is_fitted_within_3_percent(accra):
    fitted = accra.fitted()
    assert accra.converged
    assert np.abs(fitted["median"] / fitted["observed"] - 1).mean() < 0.03


def test_a_posterior_opens_in_arviz_and_here(accra, tmp_path):
    import arviz

    accra.save(tmp_path / "posterior.nc")
    stored = arviz.from_netcdf(tmp_path / "posterior.nc")
    assert stored.posterior["r0_last"].shape == (4, 1024)
    assert stored.prior["reporting"].shape[0] == 1
    for group in (stored.posterior_predictive, stored.log_likelihood):
        assert group["cases"].shape == (4, 1024, 12)
    assert stored.observed_data["cases"].values[-1] == 928220
    assert float(arviz.rhat(stored)["r0_last"]) <= 1.01
    assert malariafit.open_posterior(tmp_path / "posterior.nc").summary().equals(accra.summary())


def test_without_checks_it_is_a_quarter_of_the_size_and_gives_the_same(accra, tmp_path):
    import arviz

    paths = {checks: tmp_path / f"{checks}.nc" for checks in (True, False)}
    for checks, path in paths.items():
        save_fit(accra._fit, path, checks)
    assert paths[False].stat().st_size < paths[True].stat().st_size / 4
    assert np.array_equal(load_fit(paths[False]).draws, accra._fit.draws)
    reporting = arviz.from_netcdf(paths[False]).posterior["reporting"].values.ravel()
    assert reporting == pytest.approx(accra.draws()["reporting"].to_numpy(), rel=1e-6)


def test_a_newer_format_or_another_file_is_refused_plainly(accra, tmp_path):
    accra.save(tmp_path / "posterior.nc")
    with h5netcdf.File(tmp_path / "posterior.nc", "a") as file:
        file.attrs["format"] = 99
    with pytest.raises(malariafit.InputError, match="Upgrade"):
        malariafit.open_posterior(tmp_path / "posterior.nc")
    with pytest.raises(malariafit.InputError, match="cannot be opened"):
        malariafit.open_posterior(DATA / "cases.csv")


def test_files_of_format_1_still_open_and_mean_the_same():
    """These files must never be made again: they stand for what users have kept."""
    from malariafit.config import load_plan

    with h5netcdf.File(FORMAT_1 / "posterior.nc") as file:
        r0 = file["posterior/r0_last"][...].ravel()
    draws = malariafit.open_posterior(FORMAT_1 / "posterior.nc").draws()
    assert draws["r0_last"].to_numpy() == pytest.approx(r0, rel=1e-3)
    assert load_record(RunRecord, FORMAT_1 / "run-00001.json").places["Greater Accra"].converged
    assert load_plan(FORMAT_1 / "config.yaml").config.scenarios[0].coverage == 0.5
    assert malariafit.analyse_model(FORMAT_1 / "model.yaml").r0 == pytest.approx(0.6785, abs=5e-5)


@pytest.mark.parametrize("name", ["posterior", "weekly"])
def test_a_posterior_of_format_1_gives_the_figures_that_it_gave_and_is_saved_whole(name, tmp_path):
    """The tables beside it were written by the release that made it."""
    malariafit.open_posterior(FORMAT_1 / f"{name}.nc").save(tmp_path / "copy.nc")
    posterior = malariafit.open_posterior(tmp_path / "copy.nc")
    summary = pd.read_csv(FORMAT_1 / f"{name}-summary.csv", index_col="quantity")
    pd.testing.assert_frame_equal(posterior.summary(), summary, rtol=1e-6, atol=0)
    fitted = pd.read_csv(FORMAT_1 / f"{name}-fitted.csv")
    pd.testing.assert_frame_equal(posterior.fitted(), fitted, check_dtype=False, rtol=0.1)
    assert posterior.discounted().empty


@pytest.mark.parametrize(
    ("version", "name"), [(2, "seirs_sei"), (2, "griffin"), (2, "positivity"), (3, "griffin")]
)
def test_a_posterior_of_a_later_format_gives_the_figures_that_it_gave(version, name):
    """Nor may these be made again. They have few draws, and were saved without ArviZ's checks."""
    folder = STORED / f"format-{version}"
    summary = pd.read_csv(folder / f"{name}-summary.csv", index_col="quantity")
    found = malariafit.open_posterior(folder / f"{name}.nc").summary()
    pd.testing.assert_frame_equal(found.loc[summary.index], summary, rtol=2e-3, atol=1e-4)
