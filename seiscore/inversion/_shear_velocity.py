"""The crust from surface-wave dispersion, after Mandal and others (2007)."""

import dataclasses
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special

from seiscore import _checks, _machine
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, InputTypeError, warn
from seiscore._reports import caveats
from seiscore.earth.model import LayeredModel
from seiscore.inversion import solvers
from seiscore.inversion.structure.parameters import Parameters
from seiscore.inversion.structure.problem import CurveProblem
from seiscore.inversion.structure.result import CurveFit, ShearVelocityResult
from seiscore.records.curves import DispersionCurve

_ASSUMED_ERROR = 0.01  # of the velocity, for a curve that has none
_SCATTER = 0.5  # of a random start, in standard deviations of the prior
_WIDEST = 0.7  # and its largest change in a logarithm, however weak the damping
_REJECTION = 0.05  # the chance that χ² rejects the true model
_MOST_LAYERS = 1000


class _Run(NamedTuple):
    problem: CurveProblem
    prior: solvers.Prior
    descent: solvers.Descent

    @property
    def misfit(self) -> float:
        return self.descent.misfits[-1]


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
    errors = np.concatenate([np.asarray(curve.error) for curve in data])
    spaces = [_parameters(model, interfaces) for model in _listed("earth", earth, LayeredModel)]
    weights = _checks.positive("damping", damping), _checks.scalar("smoothing", smoothing, 0)
    skin_km = min((curve.periods * curve.velocity).min() for curve in data) / 3
    priors = [space.prior(*weights, skin_km) for space in spaces]
    max_iterations = _checks.count("max_iterations", max_iterations)
    random = np.random.default_rng(_checks.count("seed", seed, 0))

    def descend(own: int, mean: Floats, start: Floats | None = None) -> _Run:
        problem, prior = CurveProblem(data, errors, spaces[own]), priors[own]._replace(mean=mean)
        start = _approach(problem, prior) if start is None else start
        descent = solvers.gauss_newton(
            problem, start, prior, max_iterations=max_iterations, tolerance=1e-4
        )
        return _Run(problem, prior, descent)

    # Each start is damped towards itself, so that their spread shows what the data leave open.
    total = len(spaces) + _checks.count("random_starts", random_starts, 0, 100_000)
    owners = [index % len(spaces) for index in range(total)]
    starts = [p.mean for p in priors] + [_draw(priors[o], random) for o in owners[len(spaces) :]]
    pool = ThreadPoolExecutor(_machine.thread_count(threads))
    with solvers.blas_threads_for(0):
        try:
            runs = list(pool.map(descend, owners, starts))
        finally:
            pool.shutdown(cancel_futures=True)
        # The best of them may have found a deeper minimum for the model that it was drawn around.
        order = np.argsort([run.misfit for run in runs], kind="stable")
        own = owners[order[0]]
        finals = [*runs[: len(spaces)], descend(own, starts[own], runs[order[0]].descent.values)]
        best = min(finals, key=lambda run: run.misfit + run.prior.penalty(run.descent.values))
        appraisal = _appraise(best, len(errors))

    frequency = float(1 / np.exp(np.log(np.concatenate([c.periods for c in data])).mean()))

    def model_of(run: _Run) -> LayeredModel:
        model = run.problem.parameters.model(run.descent.values)
        return model._replace(reference_frequency=frequency)

    limit = special.chdtri(len(errors), _REJECTION)
    resolved = max(np.trace(appraisal["resolution_matrix"]), 1)
    # Generous errors would admit false minima, so a model must also fit about as well as the best.
    worst = min(limit, runs[order[0]].misfit + special.chdtri(resolved, _REJECTION))
    predicted = map(_checks.frozen, best.problem.predict(best.descent.values))
    fits = tuple(map(CurveFit, data, predicted))
    result = ShearVelocityResult(
        model=model_of(best),
        start=best.problem.parameters.reference,
        models=tuple(model_of(runs[index]) for index in order if runs[index].misfit <= worst),
        starts=total,
        fits=fits,
        converged=best.descent.converged,
        flagged=_doubts(given, fits),
        **appraisal,
    )
    if any(np.isnan(fit.predicted).any() for fit in fits):
        warn("\n".join(["the model found lacks some of the modes", *caveats({}, result.flagged)]))
    elif best.misfit > limit:
        warn(
            f"the residuals are {result.normalized_rms:.2f} times the errors; give the model more "
            "layers or less damping, or raise min_error if the errors are too small"
        )
    elif not result.converged:
        warn(f"the inversion did not converge in {max_iterations} steps; raise max_iterations")
    return result


def _listed(name: str, value: Any, kind: type) -> list[Any]:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not items:
        raise InputError(f"{name} is empty; it must hold at least one {kind.__name__}")
    return [_checks.instance(name, item, kind) for item in items]


def _with_errors(curve: DispersionCurve, least: float) -> DispersionCurve:
    error = _ASSUMED_ERROR * curve.velocity if curve.error is None else curve.error
    return dataclasses.replace(curve, error=np.maximum(error, least))


def _parameters(model: LayeredModel, interfaces: Any) -> Parameters:
    if model.is_flattened:
        raise InputError("earth is flattened; give the model itself, made with spherical=True")
    _checks.count("the number of layers of earth", len(model), 1, _MOST_LAYERS)
    thickness = model.thickness_km[:-1]
    _checks.require("thickness_km of earth", thickness, thickness > 0, "above zero")
    rows: Integers = np.arange(model._seabed() + 1, len(model))
    if isinstance(interfaces, bool | np.bool_):
        return Parameters(model, rows if interfaces else rows[:0])
    chosen = np.atleast_1d(_checks.finite("interfaces", interfaces))
    if chosen.ndim != 1 or np.asarray(interfaces).dtype == bool:
        raise InputTypeError("interfaces must be True, False or a list of row numbers")
    rule = f"the row of a layer that lies under a solid one, at most {len(model) - 1}"
    _checks.require("interfaces", chosen, np.isin(chosen, rows), rule)
    return Parameters(model, np.unique(chosen).astype(int))


def _draw(prior: solvers.Prior, random: np.random.Generator) -> Floats:
    parts = [
        _SCATTER * linalg.solve_triangular(linalg.cholesky(block), random.normal(size=len(block)))
        for block in prior.blocks
    ]
    return np.concatenate([part * min(1, _WIDEST / np.abs(part).max()) for part in parts])


def _approach(problem: CurveProblem, prior: solvers.Prior) -> Floats:
    """First steps, damped in proportion to the first misfit, so that they are smooth and broad.

    Taken freely, they often end in a stiff lid over a slow channel, which is a false minimum.
    """
    residual = problem.residual(prior.mean)
    stiff = prior._replace(blocks=[(1 + residual @ residual / 10) * b for b in prior.blocks])
    return solvers.gauss_newton(problem, prior.mean, stiff, max_iterations=4, tolerance=0.01).values


def _appraise(run: _Run, count: int) -> dict[str, Any]:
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


def _doubts(given: Sequence[DispersionCurve], fits: Sequence[CurveFit]) -> dict[str, str]:
    doubts: dict[str, list[str]] = {}
    for curve, fit in zip(given, fits, strict=True):
        if curve.error is None:
            doubts.setdefault(curve._name, []).append("it has no errors, and was given 1 %")
        if (absent := curve.periods[np.isnan(fit.predicted)]).size:
            doubts.setdefault(curve._name, []).append(
                f"the model has no such mode at {absent.size} of its periods, from "
                f"{absent.min():g} to {absent.max():g} s"
            )
    return {name: "; ".join(reasons) for name, reasons in doubts.items()}
