"""posterior.nc: a fit in ArviZ's layout, with all that is needed to pose its problem again."""

import json
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
from pydantic import TypeAdapter

from malariafit import __version__
from malariafit.arrays import Array
from malariafit.errors import FitError, InputError
from malariafit.files import check_format, plain, replacing
from malariafit.fit.clinic import pose
from malariafit.fit.fitting import CHECKED, Fit
from malariafit.fit.format1 import Format1Problem
from malariafit.fit.least_squares import Optimum
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import FitSettings
from malariafit.model.catalogue import restore_model
from malariafit.model.prior import Prior
from malariafit.read.place import Place

# In format 1 the same coordinates stand for other equations: see format1.py.
POSTERIOR_FORMAT = 2
# Each variable is its values with the draws last, and the name of its other axis if it has one.
Variables = dict[str, tuple[Array, str | None]]


def save_fit(fit: Fit, path: str | Path, checks: bool = True) -> None:
    """A chain is an ensemble. Within it, each walker's draws stand together, in time order. Without
    `checks` the file lacks the groups that `load_fit` can work out again."""
    import xarray

    problem, chains = fit.problem, len(fit.draws)
    unknowns, starts = problem.unknowns, problem.place.cases.start.astype(str)
    axes = {"cases": "period", "deaths": "death_period", "surveys": "survey", "ages": "age_ratio"}
    rows = {name: counts.rows for name, counts in problem.counts.items()}
    observed = {name: counts.observed for name, counts in problem.counts.items()}
    labels = {axes[name]: starts[kept].tolist() for name, kept in rows.items()}
    labels |= {"coordinate": unknowns.names, "term": unknowns.names[unknowns.waves]}
    labels["knot"] = problem.design.knots.astype("datetime64[D]").astype(str).tolist()
    for name, data in problem.measured.items():
        rows[name], observed[name] = np.arange(len(data.observed)), data.observed
        labels[axes[name]] = rows[name].tolist()
    curve = "log_odds_positive" if "positivity" in problem.fitted_data else "log_reported_incidence"

    def group(variables: Variables, count: int = chains) -> xarray.Dataset:
        content: dict[str, Any] = {}
        for name, (values, axis) in variables.items():
            shaped = values.T.reshape(count, -1, *values.shape[:-1])
            content[name] = (("chain", "draw", axis)[: shaped.ndim], shaped)
        coordinates = {axis: labels[axis] for _, axis in variables.values() if axis}
        numbers = {"chain": range(count), "draw": range(shaped.shape[1])}
        return xarray.Dataset(content, {**coordinates, **numbers})

    def parameters(points: Array, quantities: dict[str, Array]) -> Variables:
        found: Variables = {n: (quantities[n], None) for n in (*unknowns.sampled, *CHECKED)}
        found[curve] = points[unknowns.knots], "knot"
        if labels["term"]:
            found["season_and_covariates"] = points[unknowns.waves], "term"
        return found

    def replicates(predictions: dict[str, Array]) -> Variables:
        return {name: (predictions[name][kept], axes[name]) for name, kept in rows.items()}

    groups = {
        "/": xarray.Dataset(attrs=_attributes(record=json.dumps(plain(_record(fit))))),
        "posterior": group(parameters(fit.points, fit.quantities)),
        "unconstrained_posterior": group({"point": (fit.points, "coordinate")}),
        "observed_data": xarray.Dataset(
            {name: (axes[name], values[:, 0]) for name, values in observed.items()},
            {axes[name]: labels[axes[name]] for name in observed},
        ),
    }
    if checks:
        pointwise: Variables = {n: (fit.predictions[f"{n}_log_likelihood"], axes[n]) for n in rows}
        groups |= {
            "prior": group(parameters(fit.prior_points, fit.prior_quantities), 1),
            "posterior_predictive": group(replicates(fit.predictions)),
            "prior_predictive": group(replicates(fit.prior_predictions), 1),
            "log_likelihood": group(pointwise),
        }
    if fit.trace is not None:
        groups["walker_trace"] = group({"point": (np.vstack(list(fit.trace)).T, "coordinate")})
    with replacing(Path(path)) as scratch:
        xarray.DataTree.from_dict(groups).to_netcdf(scratch, engine="h5netcdf")


def save_failure(reason: str, path: Path) -> None:
    """A file with no draws, which says why there are none."""
    with replacing(path) as scratch, h5netcdf.File(scratch, "w") as file:
        file.attrs.update(_attributes(not_fitted=reason))


def _attributes(**more: str) -> dict[str, Any]:
    return {"format": POSTERIOR_FORMAT, "malariafit_version": __version__, **more}


def _record(fit: Fit) -> dict[str, Any]:
    problem = fit.problem
    return {
        "place": problem.place,
        **problem.model.record(),
        "trend": problem.trend,
        "priors": {name: p.model_dump(exclude_none=True) for name, p in problem.priors.items()},
        "settings": problem.settings.model_dump(),
        "seed": fit.seed,
        "optimum": fit.optimum,
        "convergence": fit.convergence,
    }


def load_fit(path: str | Path) -> Fit:
    """Open a posterior.nc. Raises FitError if it records that the fit could not be made."""
    try:
        with h5netcdf.File(path, "r") as file:
            version = int(file.attrs["format"])
            check_format(version, path, POSTERIOR_FORMAT)
            if "not_fitted" in file.attrs:
                raise FitError(file.attrs["not_fitted"])
            record = json.loads(file.attrs["record"])
            draws = file["unconstrained_posterior/point"][...]
            r0 = file["posterior/r0_last"][...].ravel()
            trace = file["walker_trace/point"][...] if "walker_trace" in file else None
    except (OSError, KeyError):
        cause = "cannot be opened as a posterior from malariafit"
        raise InputError(cause, "Check the path, or delete the file and rerun.", path) from None
    problem = (Format1Problem if version == 1 else pose)(
        Place.from_json(record["place"]),
        restore_model(record, Path(path)),
        record["trend"],
        {name: Prior.model_validate(prior) for name, prior in record["priors"].items()},
        FitSettings.model_validate(record["settings"]),
    )
    point, covariance, costs = (
        np.array(record["optimum"][key], dtype=float) for key in ("point", "covariance", "costs")
    )
    convergence = TypeAdapter(Convergence).validate_python(record["convergence"])
    draws = draws.reshape(len(draws), convergence.walkers, -1, draws.shape[-1])
    optimum = Optimum(point, covariance, costs.tolist())
    return Fit(problem, record["seed"], optimum, draws, convergence, trace, stored_r0=r0)
