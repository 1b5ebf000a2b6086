"""Slip on a fault from levelling, GNSS and InSAR."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import as_earth
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.solvers import blas_threads_for
from seiscore.inversion.slip.damped import DampedSystem, Trial, likeliest
from seiscore.inversion.slip.offset_term import (
    ROWS_AT_ONCE,
    OffsetTerm,
    as_data,
    as_rakes,
    offset_terms,
)
from seiscore.inversion.slip.static_result import OffsetFit, StaticSlipResult, TradeOff, joint_variance_reduction
from seiscore.records.offsets.points import Offsets, measurements
from seiscore.sources.fault import Fault
from seiscore.sources.rupture import Rupture, rigidities

_LEAST_FIT = 0.5


@driver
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

    The slip x gives the least Σ |(A x − y)/σ|² + damping |L x|², where y are the data, σ their
    errors, and A the displacements of rectangular dislocations (Okada, 1985), with what the layers
    add. L is the Laplacian, or the identity as in Gahalaut and others (1994).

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
    damping = None if damping is None else _checks.positive("damping", damping)

    # 1. Gather.
    data, model, rakes = as_data(data), as_earth(earth), as_rakes(fault, rake)

    # 2. Predict.
    terms = offset_terms(data, model, fault, rakes, threads)

    # 3. Solve, for the amounts of slip along each rake.
    system, trade_off = DampedSystem(terms, fault, rakes, method), None
    with blas_threads_for(rakes.size):
        if damping is None:
            trials = system.scan()
            damping, amounts, *_ = likeliest(trials)
            trade_off = _trade_off(trials)
        else:
            amounts = system.solve(damping)
        covariance = system.covariance(damping)
    if not np.sum(amounts.reshape(rakes.shape) @ fault.area_km2) > 0:
        raise InputError(
            "no slip with this rake fits the data at all; check the rake and the signs"
        )
    rupture, signs = _rupture(amounts, rakes, fault, model)

    # 4. Appraise.
    resolution, rms = covariance @ system.normal, system.normalized_rms(amounts)
    slip_errors, moment_error = _errors(covariance, rupture, rakes, signs)
    fits = tuple(_fit(term, amounts, covariance) for term in terms)
    _check_fits(fits, system.free_data, float(np.diag(resolution)[amounts != 0].sum()))

    # 5. Report.
    by_subfault = np.diag(resolution).reshape(rakes.shape).mean(axis=0)
    return StaticSlipResult(
        rupture=rupture,
        moment=float(rupture.moments @ signs),
        fits=fits,
        method=method,
        damping=damping,
        trade_off=trade_off,
        normalized_rms=rms,
        moment_error=max(rms, 1) * moment_error,
        errors={"slip_m": _checks.frozen(max(rms, 1) * slip_errors)},
        resolution={"slip_m": _checks.frozen(by_subfault)},
        resolution_matrix=_checks.frozen(resolution),
        at_bounds=int(np.sum(amounts == 0)) if system.is_bounded else 0,
        _earth=model,
        _rakes=_checks.frozen(rakes),
    )


def _trade_off(trials: list[Trial]) -> TradeOff:
    rows = np.array([(t.damping, t.normalized_rms, t.roughness, t.abic) for t in trials])
    return TradeOff(*map(_checks.frozen, rows.T))


def _rupture(amounts: Floats, rakes: Floats, fault: Fault, model: Any) -> tuple[Rupture, Floats]:
    """And for each subfault 1, or −1 where it slips against the middle rake."""
    middle = rakes.mean(axis=0)
    vectors = np.sum(amounts.reshape(rakes.shape) * np.exp(1j * np.radians(rakes - middle)), axis=0)
    rake = middle + np.degrees(np.angle(vectors))
    signs = np.where(vectors.real < 0, -1.0, 1.0)
    return Rupture(fault, model, slip_m=np.abs(vectors), rake=rake), signs


def _errors(
    covariance: Floats, rupture: Rupture, rakes: Floats, signs: Floats
) -> tuple[Floats, float]:
    """Of each subfault's slip and of the moment, from the covariance of the amounts."""
    slip_by_amount = signs * np.cos(np.radians(rakes - rupture.rake))
    blocks = np.einsum("ikjk->kij", covariance.reshape(*rakes.shape, *rakes.shape))
    variances = np.einsum("ik,kij,jk->k", slip_by_amount, blocks, slip_by_amount)
    moment_by_amount = (slip_by_amount * 1e6 * rupture.fault.area_km2 * rigidities(rupture)).ravel()
    return np.sqrt(variances), float(np.sqrt(moment_by_amount @ covariance @ moment_by_amount))


def _fit(term: OffsetTerm, amounts: Floats, covariance: Floats) -> OffsetFit:
    parts = np.array_split(term.matrix, len(term.matrix) // ROWS_AT_ONCE + 1)
    importance = np.concatenate([np.sum(rows @ covariance * rows, axis=1) for rows in parts])
    observed = measurements(term.data).value
    return OffsetFit(
        data=term.data,
        observed_m=_checks.frozen(observed),
        predicted_m=_checks.frozen(observed - term.residual_m(amounts)),
        ramp_m=_checks.frozen(term.ramp_m(amounts)),
        importance=_checks.frozen(importance + np.sum(term.ramps**2, axis=1)),
    )


def _check_fits(fits: Sequence[OffsetFit], data: int, resolved: float) -> None:
    if len(fits) > 1:
        for fit in fits:
            if fit.variance_reduction < 0:
                concern(
                    "poor-fit",
                    f"{fit.data} is fitted worse than by no slip; check its sign and its units",
                )
    advice = "check the fault, the rake, the damping, and the data's coordinates, signs and errors"
    check_fit(joint_variance_reduction(fits), _LEAST_FIT, fit_by_chance(data, resolved), advice)
