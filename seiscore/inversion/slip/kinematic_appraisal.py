"""Step 4 for ruptures: the errors and the resolution of a solution, and its concerns."""

from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore.earth.mantle import arrival_time
from seiscore.greens.sites import Sites
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance, independent_samples
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.core.estimates import Budget, moment_budget, total_error
from seiscore.inversion.core.problem import posterior
from seiscore.inversion.slip.conflicts import check_conflicts
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.kinematic_errors import trial_errors
from seiscore.inversion.slip.offset_term import ROWS_AT_ONCE
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.static_appraisal import OffsetFit, offset_fit
from seiscore.inversion.slip.static_term import StaticTerm
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture

_LEAST_FIT = 0.2
_FASTEST_S = 4.5  # km/s


class Appraisal(NamedTuple):
    moment_error: float
    errors: dict[str, Floats]
    resolution: dict[str, Floats]
    budget: Budget
    offset_fits: dict[str, OffsetFit]


def appraise(solution: Solution, options: Options, ensemble: Ensemble | None = None) -> Appraisal:
    """With no other earths, the errors are those of the linearised posterior."""
    joint, parameters, values = solution.joint, solution.parameters, solution.values
    rupture, budget = parameters.rupture(values), Budget()
    with blas_threads_for(len(values), options.threads):
        leaving_out = solution.leaving_out()
        covariance, resolution = posterior(leaving_out.whole.normal, solution.prior)
        if ensemble:
            deviations, shares = trial_errors(
                solution, leaving_out, covariance, ensemble, options.threads
            )
        else:
            deviations = np.sqrt(np.diag(covariance)) * parameters.slopes(values)
        del leaving_out
        offset_fits = {
            name: _offset_fit(x, values, covariance) for name, x in joint.offsets.items()
        }
        check_conflicts(solution)
    moment_error = 0.0
    if "slip_m" in parameters.solved and ensemble:
        moment_error, budget = rupture.moment * total_error(shares), moment_budget(shares)
    elif "slip_m" in parameters.solved:
        slopes = parameters.log_moment_slopes(values)
        moment_error = rupture.moment * float(np.sqrt(slopes @ covariance @ slopes))

    if not solution.converged:
        advice = "lower step_fraction or leave it out, or " if options.step_fraction else ""
        concern("not-converged", f"the inversion did not converge; {advice}raise max_iterations")
    # A damped parameter with the resolution R takes up 2R − R² of a sample of noise.
    data = sum(independent_samples(x.waveforms, x.energies) for x in joint.waveforms.values())
    data += sum(term.independent_samples for term in joint.offsets.values())
    by_chance = fit_by_chance(data, float(np.sum(2 * resolution - resolution**2)))
    advice = "check the rake, the records' polarity and the origin time"
    check_fit(solution.variance_reduction, _LEAST_FIT, by_chance, advice)
    errors, resolved = (parameters.split(_checks.frozen(x)) for x in (deviations, resolution))
    return Appraisal(moment_error, errors, resolved, budget, offset_fits)


def _offset_fit(term: StaticTerm, values: Floats, covariance: Floats) -> OffsetFit:
    slopes, matrix, residual = term.slopes(values).T, term.offsets.matrix, term.residual(values)
    of_amounts = slopes @ (slopes @ covariance).T / term.variance(float(residual @ residual))
    parts = np.array_split(matrix, len(matrix) // ROWS_AT_ONCE + 1)
    importance = np.concatenate([np.einsum("ij,ij->i", rows @ of_amounts, rows) for rows in parts])
    return offset_fit(term.offsets, term.parameters.slip_along_rakes(values).ravel(), importance)


def check_fault_is_seen(data: DataSets, start: Rupture) -> None:
    if data.offsets:  # they hold the slip of any time
        return
    mesh, is_seen = mesh_of(start.fault), np.zeros(len(start.fault), bool)
    for waveform in data.whole:
        if phase := waveform.group.phase:
            travel_time: Any = arrival_time(phase, data.whole.origin, waveform.station)
        else:
            site = Sites.place([waveform.station], mesh.frame, 0).position[0]
            travel_time = np.linalg.norm(mesh.centers - site, axis=1) / _FASTEST_S
        is_seen |= start.rupture_time + start.rise_time / 2 + travel_time < waveform.times.end
    if (share := np.average(~is_seen, weights=start.fault.area_km2)) > 0.1:
        waves = "waves" if any(clock.phase for clock in data.shifts) else "S waves"
        concern(
            "unresolved",
            f"every window ends before the {waves} of {share:.0%} of the fault arrive, so its slip "
            "is not seen; prepare the records with a longer window",
        )
