"""posterior.nc: a fit in ArviZ's layout, with all that is needed to set up its problem again."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import h5netcdf
import numpy as np
from pydantic import TypeAdapter

from malariafit import __version__
from malariafit.arrays import Array
from malariafit.errors import FitError, InputError
from malariafit.files import check_format, plain, replacing
from malariafit.fit.earlier_formats import Format1Problem, Format2Problem
from malariafit.fit.fitting import CHECKED, Fit
from malariafit.fit.least_squares import Optimum
from malariafit.fit.predictions import Prediction
from malariafit.fit.problem import Problem
from malariafit.fit.quantities import Quantities
from malariafit.fit.sampler.convergence import Convergence
from malariafit.fit.settings import FitSettings
from malariafit.model.catalogue import restore_model
from malariafit.model.prior import Prior
from malariafit.read.place import Place

POSTERIOR_FORMAT = 3
# In the earlier formats the same coordinates stand for other equations.
_PROBLEMS = {1: Format1Problem, 2: Format2Problem, POSTERIOR_FORMAT: Problem}
_LARGE = ("posterior", "unconstrained_posterior", "walker_trace")


class _Variable(NamedTuple):
    values: Array  # with the draws last
    axis: str | None = None  # the name of its other axis, if it has one


def save_fit(fit: Fit, path: str | Path, checks: bool = True) -> None:
    """A chain is an ensemble. Within it, each walker's draws stand together, in time order. Without
    `checks` the file lacks the groups that `load_fit` can work out again, and is compressed."""
    import xarray

    problem = fit.problem
    fitted = problem.fitted.values()
    labels = _axis_labels(problem)

    def group(variables: dict[str, _Variable], chains: int = len(fit.draws)) -> xarray.Dataset:
        content: dict[str, Any] = {}
        for name, (values, axis) in variables.items():
            by_chain = values.T.reshape(chains, -1, *values.shape[:-1])
            content[name] = (("chain", "draw", axis)[: by_chain.ndim], by_chain)
        coordinates = {axis: labels[axis] for _, axis in variables.values() if axis}
        numbers = {"chain": range(chains), "draw": range(by_chain.shape[1])}
        return xarray.Dataset(content, {**coordinates, **numbers})

    def replicates(predictions: dict[str, Prediction]) -> dict[str, _Variable]:
        return {o.name: _Variable(predictions[o.name].replicates[o.rows], o.axis) for o in fitted}

    groups = {
        "/": xarray.Dataset(attrs=_attributes(record=json.dumps(plain(_record(fit))))),
        "posterior": group(_parameters(problem, fit.points, fit.quantities)),
        "unconstrained_posterior": group({"point": _Variable(fit.points, "coordinate")}),
        "observed_data": xarray.Dataset(
            {o.name: (o.axis, o.observed[:, 0]) for o in fitted},
            coords={o.axis: labels[o.axis] for o in fitted},
        ),
    }
    if checks:
        prior = _parameters(problem, fit.prior_points, fit.prior_quantities)
        groups["prior"] = group(prior, chains=1)
        groups["posterior_predictive"] = group(replicates(fit.predictions))
        groups["prior_predictive"] = group(replicates(fit.prior_predictions), chains=1)
        pointwise = {name: each.pointwise_log_likelihood for name, each in fit.predictions.items()}
        groups["log_likelihood"] = group(
            {o.name: _Variable(pointwise[o.name], o.axis) for o in fitted}
        )
    if fit.trace is not None:
        steps = np.vstack(list(fit.trace)).T
        groups["walker_trace"] = group({"point": _Variable(steps, "coordinate")})
    encoding = {}
    if not checks:
        encoding = {f"/{name}": _compressed(groups[name]) for name in _LARGE if name in groups}
    with replacing(Path(path)) as scratch:
        xarray.DataTree.from_dict(groups).to_netcdf(scratch, engine="h5netcdf", encoding=encoding)


def _compressed(group: Any) -> dict[str, dict[str, Any]]:
    """xarray's encoding of a group's variables. What `load_fit` reads keeps every digit, and the
    rest, which follow from it, keep seven."""
    encoding: dict[str, dict[str, Any]] = {}
    for name, variable in group.data_vars.items():
        encoding[name] = {"dtype": "float64" if name in ("point", "r0_last") else "float32"}
        # A single quantity would gain less than its index of chunks costs.
        if variable.ndim > 2:
            encoding[name] |= {"zlib": True, "shuffle": True, "chunksizes": variable.shape}
    return encoding


def _axis_labels(problem: Problem) -> dict[str, Any]:
    unknowns = problem.unknowns
    return {
        "coordinate": unknowns.names,
        "term": unknowns.names[unknowns.waves],
        "knot": problem.design.knots.astype("datetime64[D]").astype(str).tolist(),
        **{observation.axis: observation.row_labels for observation in problem.fitted.values()},
    }


def _parameters(problem: Problem, points: Array, quantities: Quantities) -> dict[str, _Variable]:
    unknowns = problem.unknowns
    variables = {name: _Variable(quantities[name]) for name in (*unknowns.sampled, *CHECKED)}
    variables[problem.cases.curve_name] = _Variable(points[unknowns.knots], "knot")
    if problem.design.waves.size:
        variables["season_and_covariates"] = _Variable(points[unknowns.waves], "term")
    return variables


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
    problem = _PROBLEMS[version](
        place=Place.from_json(record["place"]),
        model=restore_model(record, Path(path)),
        trend=record["trend"],
        priors={name: Prior.model_validate(prior) for name, prior in record["priors"].items()},
        settings=FitSettings.model_validate(record["settings"]),
    )
    stored = {key: np.array(numbers, dtype=float) for key, numbers in record["optimum"].items()}
    optimum = Optimum(stored["point"], stored["covariance"], stored["costs"].tolist())
    convergence = TypeAdapter(Convergence).validate_python(record["convergence"])
    draws = draws.reshape(len(draws), convergence.walkers, -1, draws.shape[-1])
    return Fit(problem, record["seed"], optimum, draws, convergence, trace, known_r0=r0)
