"""Step 4 for ruptures: the errors and the resolution of a solution, and its concerns."""

from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore.greens.sites import Sites
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance, independent_samples
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.problem import Problem
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import LOGARITHMIC
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture

_LEAST_FIT = 0.2
_FASTEST_S = 4.5  # km/s


class Appraisal(NamedTuple):
    moment_error: float
    errors: dict[str, Floats]
    resolution: dict[str, Floats]


def appraise(solution: Solution, options: Options) -> Appraisal:
    """From the posterior covariance, linearised about the solution."""
    term, parameters, values = solution.term, solution.term.parameters, solution.values
    with blas_threads_for(len(values), options.threads):
        covariance, resolution = Problem([term], solution.prior).posterior(values)
    state, errors = parameters.state(values), {}
    for name, deviation in parameters.split(np.sqrt(np.diag(covariance))).items():
        errors[name] = _checks.frozen(deviation * state[name] if name in LOGARITHMIC else deviation)
    moment_error = 0.0
    if "slip_m" in parameters.solved:
        moments = parameters.rupture(values).moments
        moment_error = float(
            np.sqrt(moments @ covariance[: len(moments), : len(moments)] @ moments)
        )

    if not solution.converged:
        advice = "lower step_fraction or leave it out, or " if options.step_fraction else ""
        concern("not-converged", f"the inversion did not converge; {advice}raise max_iterations")
    # A damped parameter with the resolution R takes up 2R − R² of a sample of noise.
    data = independent_samples(term.waveforms, term.energies)
    by_chance = fit_by_chance(data, float(np.sum(2 * resolution - resolution**2)))
    advice = "check the rake, the records' polarity and the origin time"
    check_fit(solution.variance_reduction, _LEAST_FIT, by_chance, advice)
    return Appraisal(moment_error, errors, parameters.split(_checks.frozen(resolution)))


def check_fault_is_seen(term: WaveformTerm, start: Rupture) -> None:
    mesh, is_seen = mesh_of(start.fault), np.zeros(len(start.fault), bool)
    for waveform in term:
        site = Sites.place([waveform.station], mesh.frame, 0).position[0]
        travel_time = np.linalg.norm(mesh.centers - site, axis=1) / _FASTEST_S
        is_seen |= start.rupture_time + start.rise_time / 2 + travel_time < waveform.times.end
    if (share := np.average(~is_seen, weights=start.fault.area_km2)) > 0.1:
        concern(
            "unresolved",
            f"every window ends before the S waves of {share:.0%} of the fault arrive, so its slip "
            "is not seen; prepare the records with a longer window",
        )
