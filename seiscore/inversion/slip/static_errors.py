"""Step 4 for static slip: its errors, from inverting the synthetics of other earths and slips.

The other slips are drawn from a wide prior, and fit the data as well as the solution does. What the
inversion misses of them is the slip that the data do not resolve. Far offshore there may be more
slip than any that is seen, so the moment must also allow for a still wider prior.
"""

from typing import NamedTuple

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore._progress import tracked
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core import solvers
from seiscore.inversion.core.ensemble import Ensemble, scatter_of
from seiscore.inversion.slip.damped import DampedSystem
from seiscore.inversion.slip.rough_offsets import rough_offsets
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.rupture import Rupture, rigidities

_SLIPS = 16
_LENGTH = 0.2  # of their correlation, (1 + r/length) exp(−r/length), over the root of the area
_ROUGHNESS = 1e-3  # the part of their variance that neighbours do not share
_HIDDEN_SLIP = 2.0  # times the solution's peak, which smoothing lowers where it is poorly seen


class Errors(NamedTuple):
    slip_m: Floats
    moment: dict[str, float]  # by cause, as parts of the moment


def trial_errors(
    system: DampedSystem,
    amounts: Floats,
    damping: float,
    covariance: Floats,
    ensemble: Ensemble,
    threads: int | None,
) -> Errors:
    """`covariance` is the linear posterior's, for data with their stated errors."""
    variance = max(system.normalized_rms(amounts) ** 2, 1)
    moment_of_slip = moment_of_slip_in(system.fault, ensemble.given)
    slip = system.signed_slip(amounts)
    moment = moment_of_slip @ slip

    def inverted(projection: Floats) -> Floats:
        return system.signed_slip(system.solve(damping, amounts, projection))

    random = np.random.default_rng(ensemble.seed)
    missed, of_prior = [], _inverse_correlation(system.fault)
    for other in tracked(
        "Trying other slips", _other_slips(system, amounts, variance, of_prior, random)
    ):
        noise = [np.sqrt(variance) * random.standard_normal(len(t.values)) for t in system.terms]
        found = inverted(system.normal @ other + system.projected(noise))
        missed.append(found - system.signed_slip(other))
    by_amount = system.along_slip(amounts, moment_of_slip)
    hidden = _hidden_moment(system, amounts, variance, of_prior, by_amount)
    of_data = max(float(scatter_of(np.array(missed) @ moment_of_slip)), hidden)
    slope = covariance @ by_amount
    of_noise = min(float(np.sqrt(variance * slope @ system.normal @ slope)), of_data)

    def motion_in(earth: LayeredModel) -> list[Floats]:
        return rough_offsets(system.terms, earth, system.fault, system.rakes, amounts, threads)

    with gathering_concerns():
        fitted = system.normal @ amounts
        baseline, returned = fitted - system.projected(motion_in(ensemble.given)), inverted(fitted)

    def changes_in(earth: LayeredModel) -> tuple[Floats, float]:
        change = inverted(baseline + system.projected(motion_in(earth))) - returned
        true_moment = moment_of_slip_in(system.fault, earth) @ slip
        return change, float(moment + moment_of_slip @ change - true_moment)

    changes = ensemble.map(changes_in) or [(np.zeros(len(slip)), 0.0)]
    slip_changes, moment_changes = zip(*changes, strict=True)
    by_cause = {
        "stations": of_noise,
        "earth": float(scatter_of(moment_changes)),
        "unresolved": np.sqrt(of_data**2 - of_noise**2),
    }
    return Errors(
        np.hypot(scatter_of(missed), scatter_of(slip_changes)),
        {cause: float(error / abs(moment)) for cause, error in by_cause.items()},
    )


def moment_of_slip_in(fault: Fault, earth: LayeredModel) -> Floats:
    return np.asarray(1e6 * fault.area_km2 * rigidities(Rupture(fault, earth, slip_m=1, rake=0)))


def _precision(system: DampedSystem, variance: float, of_prior: Floats) -> Floats:
    """Of the posterior, for a prior of this precision on the slip, which two rakes share."""
    precision, count = system.normal / variance, len(system.fault)
    for first in range(0, len(precision), count):
        precision[first : first + count, first : first + count] += len(system.rakes) * of_prior
    return precision


def _inverse_correlation(fault: Fault) -> Floats:
    centers = mesh_of(fault).centers
    apart = scipy.spatial.distance.cdist(centers, centers) / (_LENGTH * fault.area_km2.sum() ** 0.5)
    return np.linalg.inv((1 + apart) * np.exp(-apart) + _ROUGHNESS * np.eye(len(fault)))


def _other_slips(
    system: DampedSystem,
    amounts: Floats,
    variance: float,
    of_prior: Floats,
    random: np.random.Generator,
) -> Floats:
    """Before the data are seen, each subfault may differ by the rms slip of the solution."""
    mean_square = np.average(system.signed_slip(amounts) ** 2, weights=system.fault.area_km2)
    root = solvers.inverse_root(_precision(system, variance, of_prior / mean_square))
    others = amounts + random.standard_normal((_SLIPS, len(amounts))) @ root.T
    return np.asarray(np.maximum(others, 0) if system.is_bounded else others)


def _hidden_moment(
    system: DampedSystem, amounts: Floats, variance: float, of_prior: Floats, slope: Floats
) -> float:
    """Its rms, if what the data do not see may slip well beyond the peak of what they do."""
    deviation = _HIDDEN_SLIP * np.abs(system.signed_slip(amounts)).max()
    precision = _precision(system, variance, of_prior / deviation**2)
    if system.is_bounded:
        likeliest = solvers.non_negative(precision, system.projection / variance, amounts)
    else:
        likeliest = solvers.positive_definite(precision.copy(), system.projection / variance)
    spread = np.linalg.norm(slope @ solvers.inverse_root(precision))
    return float(np.hypot(spread, slope @ (likeliest - amounts)))
