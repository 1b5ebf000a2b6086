"""Slip on a fault from levelling, GNSS and InSAR."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import as_earth
from seiscore.inversion import solvers
from seiscore.inversion.static.damped import Damped
from seiscore.inversion.static.design import as_data, as_rakes
from seiscore.inversion.static.result import OffsetFit, StaticSlipResult, TradeOff
from seiscore.records.offsets.points import Offsets, measurements
from seiscore.sources.fault import Fault
from seiscore.sources.rupture import Rupture, rigidities

_POOR_FIT = 0.5


def static_slip(
    data: Offsets | Sequence[Offsets],
    earth: LayeredModel | None,
    fault: Fault,
    *,
    rake: Any,
    method: str = "smooth",
    damping: float | None = None,
    threads: int | None = None,
) -> StaticSlipResult:
    """Find the slip on each subfault that fits permanent displacements.

    Parameters
    ----------
    data
        Any of :class:`~seiscore.records.Gnss`, ``Insar`` and ``Levelling``, or a list of them.
    earth
        A model, or ``None`` for a half-space with a Poisson ratio of 0.25 and a rigidity of 30 GPa.
    fault
        The planes and their subfaults.
    rake
        In degrees, for all or for each subfault. A tuple is the least and the greatest allowed,
        which for the minimum norm only sets two directions.
    method
        ``"smooth"`` penalises the Laplacian, and keeps the slip from reversing. ``"minimum-norm"``,
        that of Gahalaut and others (1994), penalises the slip itself, and sets no bounds.
    damping
        What multiplies the square of that penalty, beside the squared residuals over their errors.
        The paper's ε is this times the square of the error. By default it is chosen by ABIC.
    threads
        For the kernels. By default, all the cores that the process may use.
    """
    sets, model = as_data(data), as_earth(earth)
    rakes = as_rakes(_checks.instance("fault", fault, Fault), rake)
    damping = None if damping is None else _checks.positive("damping", damping)
    system, curve = Damped.build(sets, model, fault, rakes, method, threads), None
    with solvers.blas_threads_for(rakes.size):
        if damping is None:
            trials = system.scan()
            damping, amounts, *_ = min(trials, key=lambda trial: trial.abic)
            columns = np.array([(t.damping, t.misfit, t.roughness, t.abic) for t in trials]).T
            curve = TradeOff(*map(_checks.frozen, columns))
        else:
            amounts = system.solve(damping)
        inverse = solvers.positive_definite(system.matrix(damping), np.eye(rakes.size))
    if not np.sum(amounts.reshape(rakes.shape) @ fault.area_km2) > 0:
        raise InputError(
            "no slip with this rake fits the data at all; check the rake and the signs"
        )

    directions = np.exp(1j * np.radians(rakes - rakes.mean(axis=0)))
    vectors = np.sum(amounts.reshape(rakes.shape) * directions, axis=0)
    angles = rakes.mean(axis=0) + np.degrees(np.angle(vectors))
    rupture = Rupture(fault, model, slip_m=np.abs(vectors), rake=angles)
    resolution, misfit = inverse @ system.normal, system.norms(amounts)[0]
    slip_error, moment_error = _errors(
        inverse,
        (directions / np.exp(1j * np.angle(vectors))).real * np.where(vectors.real < 0, -1, 1),
        rupture,
    )
    result = StaticSlipResult(
        rupture=rupture,
        moment=float(rupture.moments @ np.where(vectors.real < 0, -1, 1)),
        fits=_fits(system, amounts, inverse),
        method=method,
        damping=damping,
        trade_off=curve,
        normalized_rms=misfit,
        moment_error=max(misfit, 1) * moment_error,
        errors={"slip_m": _checks.frozen(max(misfit, 1) * slip_error)},
        resolution={
            "slip_m": _checks.frozen(np.diag(resolution).reshape(rakes.shape).mean(axis=0))
        },
        resolution_matrix=_checks.frozen(resolution),
        at_bounds=int(np.sum(amounts == 0)) * (method == "smooth"),
        _design=system.design,
        _inverse=inverse,
    )
    for fit in (fit for fit in result.fits if fit.variance_reduction < 0 < len(sets) - 1):
        warn(f"{fit.data} is fitted worse than by no slip; check its sign and its units")
    if result.variance_reduction < _POOR_FIT:
        warn(
            f"the variance reduction is only {result.variance_reduction:.2f}; check the fault, the "
            "rake, the damping, and the data's coordinates, signs and errors"
        )
    return result


def _errors(inverse: Floats, slopes: Floats, rupture: Rupture) -> tuple[Floats, float]:
    """`slopes` are those of a subfault's slip with its amounts along the rakes."""
    blocks = np.einsum("ikjk->kij", inverse.reshape(*slopes.shape, *slopes.shape))
    of_moment = (slopes * 1e6 * rupture.fault.area_km2 * rigidities(rupture)).ravel()
    variances = np.einsum("ik,kij,jk->k", slopes, blocks, slopes)
    return np.sqrt(variances), float(np.sqrt(of_moment @ inverse @ of_moment))


def _fits(system: Damped, amounts: Floats, inverse: Floats) -> tuple[OffsetFit, ...]:
    design = system.design
    parts = np.array_split(design.matrix, len(design.matrix) // 1000 + 1)
    importance = np.concatenate([np.sum(part @ inverse * part, axis=1) for part in parts])
    observed = np.concatenate([measurements(each).value for each in design.data])
    columns = (
        observed,
        observed - design.residual_m(amounts),
        design.ramp_m(amounts),
        importance + np.sum(design.ramps**2, axis=1),
    )
    return tuple(
        OffsetFit(each, *(_checks.frozen(column[rows]) for column in columns))
        for each, rows in zip(design.data, design.rows, strict=True)
    )
