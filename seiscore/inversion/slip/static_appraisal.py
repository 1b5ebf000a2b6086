"""Step 4 for static slip: its errors and resolution, the fit of each data set, and its concerns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.fits import variance_reduction
from seiscore.inversion.slip.damped import DampedSystem
from seiscore.inversion.slip.offset_term import ROWS_AT_ONCE, OffsetTerm
from seiscore.records.offsets.points import Offsets, measurements
from seiscore.sources.rupture import Rupture, rigidities

_LEAST_FIT = 0.5


@dataclass(frozen=True, eq=False)
class OffsetFit:
    """One data set, with a row for each number that it measures.

    GNSS has up, north and east for each site in turn, less those that are missing. Levelling lacks
    its reference. The prediction includes the ramp.
    """

    data: Offsets
    """The data set as it was given."""
    observed_m: Floats
    """The measurements."""
    predicted_m: Floats
    """Their prediction."""
    ramp_m: Floats
    """The part of the prediction that is the ramp."""
    importance: Floats
    """The diagonal of the information density."""

    @property
    def rms_m(self) -> float:
        """Of the residuals, without weights."""
        return float(np.sqrt(np.mean((self.observed_m - self.predicted_m) ** 2)))

    @property
    def variance_reduction(self) -> float:
        """Of what is left once the ramp is taken away."""
        return variance_reduction(self.observed_m - self.ramp_m, self.predicted_m - self.ramp_m)


def joint_variance_reduction(fits: Sequence[OffsetFit]) -> float:
    observed = np.concatenate([fit.observed_m - fit.ramp_m for fit in fits])
    predicted = np.concatenate([fit.predicted_m - fit.ramp_m for fit in fits])
    return variance_reduction(observed, predicted)


class Appraisal(NamedTuple):
    rupture: Rupture
    moment: float
    fits: tuple[OffsetFit, ...]
    normalized_rms: float
    moment_error: float
    slip_errors: Floats
    resolution_matrix: Floats
    at_bounds: int


def appraise(system: DampedSystem, amounts: Floats, damping: float, model: Any) -> Appraisal:
    """The `amounts` are those of the slip along each rake on each subfault."""
    rakes, fault = system.rakes, system.fault
    if not np.sum(amounts.reshape(rakes.shape) @ fault.area_km2) > 0:
        raise InputError(
            "no slip with this rake fits the data at all; check the rake and the signs"
        )
    middle = rakes.mean(axis=0)
    vectors = np.sum(amounts.reshape(rakes.shape) * np.exp(1j * np.radians(rakes - middle)), axis=0)
    rupture = Rupture(
        fault, model, slip_m=np.abs(vectors), rake=middle + np.angle(vectors, deg=True)
    )
    signs = np.where(vectors.real < 0, -1.0, 1.0)  # slip against the rake counts against the moment

    with blas_threads_for(rakes.size):
        root = system.covariance_root(damping)
    covariance = root @ root.T
    resolution, rms = system.resolution(covariance, damping), system.normalized_rms(amounts)
    slip_errors, moment_error = _errors(covariance, rupture, rakes, signs)
    fits = tuple(_fit(term, amounts, root) for term in system.terms)
    _check_fits(fits, system.free_data, float(np.diag(resolution)[amounts != 0].sum()))
    return Appraisal(
        rupture=rupture,
        moment=float(rupture.moments @ signs),
        fits=fits,
        normalized_rms=rms,
        moment_error=max(rms, 1) * moment_error,
        slip_errors=_checks.frozen(max(rms, 1) * slip_errors),
        resolution_matrix=_checks.frozen(resolution),
        at_bounds=int(np.sum(amounts == 0)) if system.is_bounded else 0,
    )


def _errors(
    covariance: Floats, rupture: Rupture, rakes: Floats, signs: Floats
) -> tuple[Floats, float]:
    """Of each subfault's slip and of the moment, from the covariance of the amounts."""
    slip_by_amount = signs * np.cos(np.radians(rakes - rupture.rake))
    blocks = np.einsum("ikjk->kij", covariance.reshape(*rakes.shape, *rakes.shape))
    variances = np.einsum("ik,kij,jk->k", slip_by_amount, blocks, slip_by_amount)
    moment_by_amount = (slip_by_amount * 1e6 * rupture.fault.area_km2 * rigidities(rupture)).ravel()
    return np.sqrt(variances), float(np.sqrt(moment_by_amount @ covariance @ moment_by_amount))


def _fit(term: OffsetTerm, amounts: Floats, root: Floats) -> OffsetFit:
    parts = np.array_split(term.matrix, len(term.matrix) // ROWS_AT_ONCE + 1)
    whitened = (blas.dtrmm(1.0, root.T, rows.T, lower=True) for rows in parts)
    importance = np.concatenate([np.einsum("ij,ij->j", x, x) for x in whitened])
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
