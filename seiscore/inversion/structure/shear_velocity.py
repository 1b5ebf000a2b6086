"""The crust from surface-wave dispersion, after Mandal and others (2007)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import _checks, _machine
from seiscore._checks import Integers
from seiscore._concerns import concern
from seiscore._errors import InputError, InputTypeError
from seiscore._reports import remarks
from seiscore.earth.model import LayeredModel, changed_model, seabed_layer
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.result import driver
from seiscore.inversion.structure.appraisal import appraise
from seiscore.inversion.structure.curve_term import CurveTerm
from seiscore.inversion.structure.errors import with_errors
from seiscore.inversion.structure.parameters import Parameters
from seiscore.inversion.structure.result import CurveFit, ShearVelocityResult
from seiscore.inversion.structure.starts import Run, Starts
from seiscore.records.ftan.curve import DispersionCurve, curve_name

_MOST_LAYERS = 1000


@driver
def shear_velocity(
    curves: DispersionCurve | Sequence[DispersionCurve],
    earth: LayeredModel | Sequence[LayeredModel],
    *,
    interfaces: bool | Sequence[int] = True,
    damping: float = 10.0,
    smoothing: float = 30.0,
    min_error: float | None = None,
    random_starts: int = 20,
    seed: int = 0,
    max_iterations: int = 60,
    threads: int | None = None,
) -> ShearVelocityResult:
    """Find each layer's Vs and the depths of the interfaces from dispersion curves.

    It finds the least Σ ((observed − predicted)/error)² + ∫ (damping δ² + smoothing δ′²) ds, by
    linearised steps from several starts, as Mandal and others (2007) do. Here δ is the change in
    ln Vs from the start, and s is about ln depth.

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
        In km/s. Smaller errors are raised to it. By default it is the scatter of a curve about a
        smooth one, if that is far above its errors. 0 keeps the errors as they are.
    random_starts, seed
        How many more starts are drawn around the given ones, and the seed that draws them.
    max_iterations
        For each start.
    threads
        They share the starts. By default, all the cores that the process may use.
    """
    min_error = None if min_error is None else _checks.scalar("min_error", min_error, 0)

    # 1. Gather.
    given = _checks.one_or_several("curves", curves, DispersionCurve)
    data, choices = with_errors(given, min_error)

    # 2. Predict: the earth is the unknown, so each model becomes a space of parameters.
    models = _checks.one_or_several("earth", earth, LayeredModel)
    starts = Starts(
        spaces=[_parameters(model, interfaces) for model in models],
        damping=_checks.positive("damping", damping),
        smoothing=_checks.scalar("smoothing", smoothing, 0),
        random_starts=_checks.count("random_starts", random_starts, 0, 100_000),
        seed=_checks.count("seed", seed, 0),
        max_iterations=_checks.count("max_iterations", max_iterations),
        threads=_machine.thread_count(threads),
    )

    # 3. Solve, and 4. appraise.
    try:
        with blas_threads_for(0):
            found = starts.search(data)
            appraisal = appraise(found, starts.max_iterations)
    except np.linalg.LinAlgError:
        raise InputError(
            "the system is singular to rounding; raise damping or min_error, or lower smoothing"
        ) from None
    if left_out := _left_out(data, found.curves):
        reasons = "; ".join(remarks("Left out", left_out))
        concern("data", f"some of the data cannot be used. {reasons}")

    # 5. Report.
    best, periods = found.best, np.concatenate([curve.periods for curve in found.curves])
    frequency = float(1 / np.exp(np.log(periods).mean()))

    def model_of(run: Run) -> LayeredModel:
        return changed_model(run.term.parameters.model(run.values), reference_frequency=frequency)

    predicted = CurveTerm(data, best.term.parameters).predict(best.values)
    no_errors = [curve_name(curve) for curve in given if curve.error is None]
    return ShearVelocityResult(
        model=model_of(best),
        start=best.term.parameters.reference,
        models=tuple(map(model_of, appraisal.fitting_runs)),
        starts=len(found.runs),
        fits=tuple(map(CurveFit, data, map(_checks.frozen, predicted))),
        normalized_rms=appraisal.normalized_rms,
        errors=appraisal.errors,
        resolution=appraisal.resolution,
        resolution_matrix=appraisal.resolution_matrix,
        converged=best.descent.converged,
        left_out=left_out,
        flagged=dict.fromkeys(no_errors, "it has no errors, and was given 1 %"),
        choices=choices,
    )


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


def _left_out(curves: list[DispersionCurve], used: list[DispersionCurve]) -> dict[str, str]:
    def periods(among: list[DispersionCurve], name: str) -> set[float]:
        return {period for c in among if curve_name(c) == name for period in c.periods.tolist()}

    return {
        name: f"the model has no such mode at {len(absent)} of its periods, from "
        f"{min(absent):g} to {max(absent):g} s"
        for name in dict.fromkeys(curve_name(curve) for curve in curves)
        if (absent := periods(curves, name) - periods(used, name))
    }
