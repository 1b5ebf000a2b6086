"""Step 1 for dispersion curves: errors that are given, assumed, or shown by the curve's scatter."""

from dataclasses import replace

import numpy as np

from seiscore import _checks
from seiscore._concerns import concern
from seiscore.records.ftan.curve import DispersionCurve, curve_name

_ASSUMED_ERROR = 0.01  # of the velocity, for a curve that has none
_LEAST_ERROR = 1e-6  # km/s
_UNDERSTATED = 3  # the scatter over the typical error, from which the errors are not believed
_WORST_SCATTER = 0.06  # of the velocity; the crust's whole dispersion is only a few times that
_DEGREE, _FEWEST_PERIODS = 8, 40  # for the polynomial that stands for a smooth curve


def with_errors(
    curves: list[DispersionCurve], min_error: float | None
) -> tuple[list[DispersionCurve], dict[str, str]]:
    """The curves as they are fitted, and what was chosen for `min_error`."""
    fitted, raised = [], []
    for curve in curves:
        name = curve_name(curve)
        error = _ASSUMED_ERROR * curve.velocity if curve.error is None else curve.error
        if min_error is not None:
            error = np.maximum(error, min_error)
        elif (scatter := _scatter(curve)) > _UNDERSTATED * np.quantile(error, 0.25):
            error = np.maximum(error, scatter)
            raised.append(f"{scatter:.2g} km/s for {name}")
            if scatter > _WORST_SCATTER * curve.velocity.mean():
                concern(
                    "poor-fit", f"{name} scatters by {scatter:.2g} km/s, which no model can fit"
                )
        error = _checks.finite(f"the error of {name}", error, _LEAST_ERROR)
        fitted.append(replace(curve, error=error))
    reason = f"{', '.join(raised)}: the scatter about a smooth curve, which is far above the errors"
    return fitted, {"min_error": reason} if raised else {}


def _scatter(curve: DispersionCurve) -> float:
    """In km/s, about a polynomial in ln period. It is 0 if what that leaves is itself smooth."""
    if len(np.unique(curve.periods)) < _FEWEST_PERIODS:
        return 0.0
    order = np.argsort(curve.periods, kind="stable")
    x, velocity = np.log(curve.periods[order]), curve.velocity[order]
    residual = velocity - np.polynomial.Chebyshev.fit(x, velocity, _DEGREE)(x)
    energy = residual @ residual
    if residual[1:] @ residual[:-1] > 0.5 * energy:
        return 0.0
    return float(np.sqrt(energy / (len(x) - _DEGREE - 1)))
