"""Step 4 for static slip: its errors and resolution, the fit of each data set, and its concerns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.core.estimates import Budget, moment_budget, total_error
from seiscore.inversion.core.fits import variance_reduction
from seiscore.inversion.slip.damped import DampedSystem
from seiscore.inversion.slip.offset_term import ROWS_AT_ONCE, OffsetTerm
from seiscore.inversion.slip.static_errors import moment_of_slip_in, trial_errors
from seiscore.records.offsets.points import Offsets, measurements
from seiscore.sources.rupture import Rupture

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
    correlated_error_m: float = 0.0
    """The noise that the points of a scene share, as it was given or estimated."""
    correlation_km: float = 0.0
    """The distance over which its covariance falls by e."""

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
    budget: Budget


def appraise(
    system: DampedSystem, amounts: Floats, damping: float, ensemble: Ensemble, threads: int | None
) -> Appraisal:
    """The `amounts` are those of the slip along each rake on each subfault."""
    rakes, fault = system.rakes, system.fault
    if not np.sum(amounts.reshape(rakes.shape) @ fault.area_km2) > 0:
        raise InputError(
            "no slip with this rake fits the data at all; check the rake and the signs"
        )
    vectors = system.slip_vectors(amounts)
    rake = rakes.mean(axis=0) + np.angle(vectors, deg=True)
    rupture = Rupture(fault, ensemble.given, slip_m=np.abs(vectors), rake=rake)
    moment = float(rupture.moments @ np.where(vectors.real < 0, -1.0, 1.0))

    with blas_threads_for(rakes.size):
        root = system.covariance_root(damping)
    covariance = root @ root.T
    resolution, rms = system.resolution(covariance, damping), system.normalized_rms(amounts)
    budget: Budget = {}
    if ensemble:
        with blas_threads_for(rakes.size):
            slip_errors, shares = trial_errors(
                system, amounts, damping, covariance, ensemble, threads
            )
        moment_error, budget = abs(moment) * total_error(shares), moment_budget(shares)
    else:
        slip_errors, moment_error = _linear_errors(system, amounts, covariance, rupture, rms)
    fits = tuple(_fit(term, amounts, root) for term in system.terms)
    _check_fits(fits, system.free_data, float(np.diag(resolution)[amounts != 0].sum()))
    return Appraisal(
        rupture=rupture,
        moment=moment,
        fits=fits,
        normalized_rms=rms,
        moment_error=moment_error,
        slip_errors=_checks.frozen(slip_errors),
        resolution_matrix=_checks.frozen(resolution),
        at_bounds=int(np.sum(amounts == 0)) if system.is_bounded else 0,
        budget=budget,
    )


def _linear_errors(
    system: DampedSystem, amounts: Floats, covariance: Floats, rupture: Rupture, rms: float
) -> tuple[Floats, float]:
    """Of each subfault's slip and of the moment, from the covariance of the amounts."""
    shape, factor = system.rakes.shape, max(rms, 1)
    slip_by_amount = system.along_slip(amounts).reshape(shape)
    blocks = np.einsum("ikjk->kij", covariance.reshape(*shape, *shape))
    variances = np.einsum("ik,kij,jk->k", slip_by_amount, blocks, slip_by_amount)
    slope = system.along_slip(amounts, moment_of_slip_in(rupture.fault, rupture.rigidity))
    return factor * np.sqrt(variances), factor * float(np.sqrt(slope @ covariance @ slope))


def _fit(term: OffsetTerm, amounts: Floats, root: Floats) -> OffsetFit:
    parts = np.array_split(term.matrix, len(term.matrix) // ROWS_AT_ONCE + 1)
    whitened = (blas.dtrmm(1.0, root.T, rows.T, lower=True) for rows in parts)
    importance = np.concatenate([np.einsum("ij,ij->j", x, x) for x in whitened])
    return offset_fit(term, amounts, importance)


def offset_fit(term: OffsetTerm, amounts: Floats, importance: Floats) -> OffsetFit:
    """`importance` is that for the slip, to which that for the ramp is added."""
    observed = measurements(term.data).value
    return OffsetFit(
        data=term.data,
        observed_m=_checks.frozen(observed),
        predicted_m=_checks.frozen(observed - term.residual_m(amounts)),
        ramp_m=_checks.frozen(term.ramp_m(amounts)),
        importance=_checks.frozen(importance + np.sum(term.ramps**2, axis=1)),
        correlated_error_m=term.noise.error_m,
        correlation_km=term.noise.correlation_km,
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
