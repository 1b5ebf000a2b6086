"""Step 4 for ruptures: their errors from the stations, from the earth and from unresolved slip."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.ensemble import Ensemble, scatter_of
from seiscore.inversion.core.jackknife import jackknife_error
from seiscore.inversion.core.leaving_out import LeavingOut
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.responses import responses_in

_STEPS = 6  # of each inversion of another earth's synthetics


class Errors(NamedTuple):
    values: Floats  # of each parameter, in its own units
    moment: dict[str, float]  # by cause, as parts of the moment


def trial_errors(
    solution: Solution,
    leaving_out: LeavingOut,
    covariance: Floats,
    ensemble: Ensemble,
    threads: int | None,
) -> Errors:
    """`covariance` is that of the linear posterior."""
    parameters, values = solution.term.parameters, solution.values
    rupture = parameters.rupture(values)

    def outcome(found: Floats, earth: LayeredModel) -> Floats:
        """Each parameter in its own units, and then ln of the moment."""
        state = parameters.state(found)
        moment = replace(parameters.rupture(found), rigidity=earth).moment
        return np.concatenate([*(state[name] for name in parameters.solved), [np.log(moment)]])

    # The outcome's derivatives turn each part of the linear posterior into errors.
    slopes = parameters.slopes(values)
    of_moment = np.zeros(len(values))
    if "slip_m" in parameters.solved:
        count = len(rupture.fault)
        of_moment[:count] = rupture.moments / rupture.moment * slopes[:count] / rupture.slip_m
    rows = np.column_stack([covariance * slopes, covariance @ of_moment])
    total = np.append(np.diag(covariance) * slopes**2, of_moment @ covariance @ of_moment)
    from_prior = sum(
        np.einsum("ij,ij->j", rows[part], block @ rows[part])
        for part, block in solution.prior.placed_blocks()
    )
    errors = {"stations": np.sqrt(np.maximum(total - from_prior, 0))}
    if leaving_out.groups:
        changes = leaving_out.changes()
        errors["stations"] = jackknife_error(
            np.column_stack([changes * slopes, changes @ of_moment])
        )

    term, factor = solution.term, solution.prior.cholesky(leaving_out.whole.normal)

    def predicted_in(earth: LayeredModel) -> Floats:
        responses = responses_in(earth, term.responses, parameters.start, threads)
        return term.predicted_with(responses, values)

    with gathering_concerns():  # the rough bank's own errors are taken away
        baseline = term.predicted(values) - predicted_in(ensemble.given)

    def changes_in(earth: LayeredModel) -> Floats:
        found = _refitted(solution, baseline + predicted_in(earth), factor)
        return outcome(found, ensemble.given) - outcome(values, earth)

    errors["earth"] = scatter_of(ensemble.map(changes_in) or [np.zeros(len(total))])
    errors["unresolved"] = np.sqrt(from_prior)
    total_errors = np.linalg.norm(list(errors.values()), axis=0)
    return Errors(total_errors[:-1], {cause: float(x[-1]) for cause, x in errors.items()})


def _refitted(solution: Solution, data: Floats, factor: tuple[Floats, bool]) -> Floats:
    """By conjugate steps with the solution's own Hessian, and with the prior centred on it.

    So the changes are those from the earth alone, and hold no further smoothing.
    """
    term, values = solution.term, solution.values
    prior, variance = solution.prior._replace(mean=values), solution.variance

    def cost_at(trial: Floats) -> tuple[float, Floats]:
        with np.errstate(over="ignore", invalid="ignore"):
            residual = data - term.predicted(trial)
            return float(residual @ residual / variance + prior.penalty(trial)), residual

    (cost, residual), direction, last = cost_at(values), np.zeros(len(values)), None
    for _ in range(_STEPS):
        downhill = term.projection(values, residual) / variance + prior.toward_mean(values)
        step = linalg.cho_solve(factor, downhill, check_finite=False)
        if last:  # Polak and Ribière's rule
            direction *= max(step @ (downhill - last[0]) / last[1], 0)
        direction, last = direction + step, (downhill, float(step @ downhill))
        for fraction in 1, 1 / 3, 1 / 10:
            trial_cost, trial_residual = cost_at(values + fraction * direction)
            if trial_cost < cost:
                break
        else:
            break
        values, cost, residual = values + fraction * direction, trial_cost, trial_residual
    return values
