"""The crust from surface-wave dispersion, after Mandal and others (2007)."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import linalg, special

from seiscore import _checks, _machine
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, InputTypeError, warn
from seiscore._reports import caveats
from seiscore.earth.model import LayeredModel, changed_model, seabed_layer
from seiscore.inversion import solvers
from seiscore.inversion.structure.parameters import Parameters
from seiscore.inversion.structure.problem import CurveProblem
from seiscore.inversion.structure.result import CurveFit, ShearVelocityResult
from seiscore.inversion.structure.starts import Run, Starts
from seiscore.records.ftan.curve import DispersionCurve, curve_name, curve_part

_ASSUMED_ERROR = 0.01  # of the velocity, for a curve that has none
_LEAST_ERROR = 1e-6  # km/s
_REJECTION = 0.05  # the chance that χ² rejects the true model
_MOST_LAYERS = 1000


def shear_velocity(
    curves: DispersionCurve | Sequence[DispersionCurve],
    earth: LayeredModel | Sequence[LayeredModel],
    *,
    interfaces: bool | Sequence[int] = True,
    damping: float = 10.0,
    smoothing: float = 30.0,
    min_error: float = 0.0,
    random_starts: int = 20,
    seed: int = 0,
    max_iterations: int = 60,
    threads: int | None = None,
) -> ShearVelocityResult:
    """Find each layer's Vs and the depths of the interfaces from dispersion curves.

    Each layer keeps its Poisson ratio, density and Q, and water stays as it is.

    Parameters
    ----------
    curves
        Any mix of Rayleigh and Love, phase and group, and modes. One without errors is given 1 %.
    earth
        The starting model, or several. They may be spherical.
    interfaces
        Whether the interfaces may move, or the rows whose tops may. Fix them in a model of many
        thin layers.
    damping, smoothing
        What multiply the squares of the change in ln Vs and of its gradient, integrated over
        ln depth, beside the squared residuals over their errors. The defaults expect changes of
        about 17 % in Vs and 50 % in thickness.
    min_error
        In km/s. Smaller errors are raised to it.
    random_starts, seed
        How many more starts are drawn around the given ones, and the seed that draws them.
    max_iterations
        For each start.
    threads
        They share the starts. By default, all the cores that the process may use.
    """
    given = _listed("curves", curves, DispersionCurve)
    data = [_with_errors(curve, _checks.scalar("min_error", min_error, 0)) for curve in given]
    starts = Starts(
        [_parameters(model, interfaces) for model in _listed("earth", earth, LayeredModel)],
        _checks.positive("damping", damping),
        _checks.scalar("smoothing", smoothing, 0),
        _checks.count("random_starts", random_starts, 0, 100_000),
        _checks.count("seed", seed, 0),
        _checks.count("max_iterations", max_iterations),
        _machine.thread_count(threads),
    )
    try:
        with solvers.blas_threads_for(0):
            used, best, runs = _search_where_modes_exist(starts, data)
            count = sum(map(len, used))
            appraisal = _appraise(best, count)
    except np.linalg.LinAlgError:
        raise InputError(
            "the system is singular to rounding; raise damping or min_error, or lower smoothing"
        ) from None

    frequency = float(1 / np.exp(np.log(np.concatenate([c.periods for c in used])).mean()))

    def model_of(run: Run) -> LayeredModel:
        model = run.problem.parameters.model(run.descent.values)
        return changed_model(model, reference_frequency=frequency)

    limit = special.chdtri(count, _REJECTION)
    # Generous errors would admit false minima, so a model must also fit about as well as the best.
    resolved = max(np.trace(appraisal["resolution_matrix"]), 1)
    worst = min(limit, runs[0].misfit + special.chdtri(resolved, _REJECTION))
    predicted = CurveProblem(data, best.problem.parameters).predict(best.descent.values)
    result = ShearVelocityResult(
        model=model_of(best),
        start=best.problem.parameters.reference,
        models=tuple(model_of(run) for run in runs if run.misfit <= worst and run.has_the_modes),
        starts=len(runs),
        fits=tuple(map(CurveFit, data, map(_checks.frozen, predicted))),
        converged=best.descent.converged,
        left_out=_left_out(data, used),
        flagged={
            curve_name(c): "it has no errors, and was given 1 %" for c in given if c.error is None
        },
        **appraisal,
    )
    if result.left_out:
        warn("\n".join(["some of the data cannot be used", *caveats(result.left_out, {})]))
    if best.misfit > limit:
        warn(
            f"the residuals are {result.normalized_rms:.2f} times the errors; give the model more "
            "layers or less damping, or raise min_error if the errors are too small"
        )
    elif not result.converged:
        warn(f"the inversion did not converge in {max_iterations} steps; raise max_iterations")
    return result


def _search_where_modes_exist(
    starts: Starts, curves: list[DispersionCurve]
) -> tuple[list[DispersionCurve], Run, list[Run]]:
    """Periods at which the solution lacks the mode would bias it: search again without them."""
    best, runs = starts.search(curves)
    if best.has_the_modes:
        return curves, best, runs
    exist = [~np.isnan(each) for each in best.problem.predict(best.descent.values)]
    if not (kept := [curve_part(c, at) for c, at in zip(curves, exist, strict=True) if at.any()]):
        raise InputError("no model was found that has these modes at any of the periods")
    return _search_where_modes_exist(starts, kept)


def _listed(name: str, value: Any, kind: type) -> list[Any]:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not items:
        raise InputError(f"{name} is empty; it must hold at least one {kind.__name__}")
    return [_checks.instance(name, item, kind) for item in items]


def _with_errors(curve: DispersionCurve, least: float) -> DispersionCurve:
    error = _ASSUMED_ERROR * curve.velocity if curve.error is None else curve.error
    error = _checks.finite(
        f"the error of {curve_name(curve)}", np.maximum(error, least), _LEAST_ERROR
    )
    return dataclasses.replace(curve, error=error)


def _parameters(model: LayeredModel, interfaces: Any) -> Parameters:
    if model.is_flattened:
        raise InputError("earth is flattened; give the model itself, made with spherical=True")
    _checks.count("the number of layers of earth", len(model), 1, _MOST_LAYERS)
    thickness = model.thickness_km[:-1]
    _checks.require("thickness_km of earth", thickness, thickness > 0, "above zero")
    rows: Integers = np.arange(seabed_layer(model) + 1, len(model))
    if isinstance(interfaces, bool | np.bool_):
        return Parameters(model, rows if interfaces else rows[:0])
    chosen = np.atleast_1d(_checks.finite("interfaces", interfaces))
    if chosen.ndim != 1 or np.asarray(interfaces).dtype == bool:
        raise InputTypeError("interfaces must be True, False or a list of row numbers")
    rule = f"the row of a layer that lies under a solid one, at most {len(model) - 1}"
    _checks.require("interfaces", chosen, np.isin(chosen, rows), rule)
    return Parameters(model, np.unique(chosen).astype(int))


def _appraise(run: Run, count: int) -> dict[str, Any]:
    """Errors and resolution, turned from the parameters to speeds and depths."""
    space, values = run.problem.parameters, run.descent.values
    model, rms = space.model(values), float(np.sqrt(run.misfit / count))
    covariance = solvers.posterior(run.problem, values, run.prior).covariance
    resolution = np.eye(len(space)) - covariance @ linalg.block_diag(*run.prior.blocks)
    by_depth = np.cumsum(space.thickness_slopes(values), axis=0)[space.interfaces - 1]
    slopes = linalg.block_diag(np.diag(model.vs[space.solid]), by_depth)
    resolution = np.linalg.solve(slopes.T, (slopes @ resolution).T).T

    def by_row(diagonal: Floats) -> dict[str, Floats]:
        vs, top = np.zeros((2, len(model)))
        vs[space.solid], top[space.interfaces] = np.split(diagonal, [len(space.solid)])
        return {"vs": _checks.frozen(vs), "top_km": _checks.frozen(top)}

    return {
        "normalized_rms": rms,
        "errors": by_row(max(rms, 1) * np.sqrt(np.diag(slopes @ covariance @ slopes.T))),
        "resolution": by_row(np.diag(resolution)),
        "resolution_matrix": _checks.frozen(resolution),
    }


def _left_out(curves: list[DispersionCurve], used: list[DispersionCurve]) -> dict[str, str]:
    def periods(among: list[DispersionCurve], name: str) -> set[float]:
        return {period for c in among if curve_name(c) == name for period in c.periods.tolist()}

    return {
        name: f"the model has no such mode at {len(absent)} of its periods, from "
        f"{min(absent):g} to {max(absent):g} s"
        for name in dict.fromkeys(curve_name(curve) for curve in curves)
        if (absent := periods(curves, name) - periods(used, name))
    }
