"""Step 4 for ruptures: their errors from the stations, from the earth and from unresolved slip."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.ensemble import Ensemble, scatter_of
from seiscore.inversion.core.estimates import DEVIATIONS
from seiscore.inversion.core.jackknife import jackknife_error
from seiscore.inversion.core.leaving_out import LeavingOut
from seiscore.inversion.core.problem import Problem
from seiscore.inversion.slip.joint_terms import JointTerms
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.parameters import rakes_of
from seiscore.inversion.slip.rough_offsets import rough_offsets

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
    parameters, values = solution.parameters, solution.values

    def outcome(found: Floats, earth: LayeredModel) -> Floats:
        """Each parameter in its own units, and then ln of the moment."""
        state = parameters.state(found)
        moment = replace(parameters.rupture(found), rigidity=earth).moment
        return np.concatenate([*(state[name] for name in parameters.solved), [np.log(moment)]])

    # The outcome's derivatives turn each part of the linear posterior into errors.
    slopes = parameters.slopes_over(values, DEVIATIONS * np.sqrt(np.diag(covariance)))
    of_moment = parameters.log_moment_slopes(values)
    rows = np.column_stack([covariance * slopes, covariance @ of_moment])
    total = np.append(np.diag(covariance) * slopes**2, of_moment @ covariance @ of_moment)
    from_prior = sum(
        np.einsum("ij,ij->j", rows[part], block @ rows[part])
        for part, block in solution.prior.placed_blocks()
    )
    if known := solution.joint.moment:
        from_prior += (of_moment @ rows) ** 2 / known.variance(0)
    errors = {"stations": np.sqrt(np.maximum(total - from_prior, 0))}
    if leaving_out.groups:
        changes = leaving_out.changes()
        errors["stations"] = jackknife_error(
            np.column_stack([changes * slopes, changes @ of_moment])
        )

    joint, factor = solution.joint, solution.prior.cholesky(leaving_out.whole.normal)
    with gathering_concerns():  # the rough predictions' own errors are taken away
        rough = _predicted_in(ensemble.given, joint, values, threads)
    baselines = [term.predicted(values) - x for term, x in zip(joint.terms, rough, strict=True)]

    def changes_in(earth: LayeredModel) -> Floats:
        data = map(np.add, baselines, _predicted_in(earth, joint, values, threads))
        found = _refitted(solution, list(data), factor)
        return outcome(found, ensemble.given) - outcome(values, earth)

    errors["earth"] = scatter_of(ensemble.map(changes_in) or [np.zeros(len(total))])
    errors["unresolved"] = np.sqrt(from_prior)
    total_errors = np.linalg.norm(list(errors.values()), axis=0)
    return Errors(total_errors[:-1], {cause: float(x[-1]) for cause, x in errors.items()})


def _predicted_in(
    earth: LayeredModel, joint: JointTerms, values: Floats, threads: int | None
) -> list[Floats]:
    """Roughly, for each term."""
    predicted = {}
    for responses in dict.fromkeys(term.responses for term in joint.waveforms.values()):
        other = responses.in_earth(earth)
        for name, term in joint.waveforms.items():
            if term.responses is responses:
                predicted[name] = term.predicted_with(other, values)
    if joint.offsets:
        start, amounts = joint.parameters.start, joint.parameters.slip_along_rakes(values)
        rakes, terms = rakes_of(start, joint.parameters.solved), joint.offsets.values()
        motions = rough_offsets(
            [x.offsets for x in terms], earth, start.fault, rakes, amounts, threads
        )
        predicted |= dict(zip(joint.offsets, motions, strict=True))
    of_sets = [predicted[name] for name in joint.sets]
    return [*of_sets, joint.moment.predicted_in(earth, values)] if joint.moment else of_sets


def _refitted(solution: Solution, data: list[Floats], factor: tuple[Floats, bool]) -> Floats:
    """By conjugate steps with the solution's own Hessian, and with the prior centred on it.

    So the changes are those from the earth alone, and hold no further smoothing.
    """
    terms, values = solution.joint.terms, solution.values
    prior = solution.prior._replace(mean=values)
    variances = Problem(terms, prior).variances(solution.misfits)

    def cost_at(trial: Floats) -> tuple[float, list[Floats]]:
        with np.errstate(over="ignore", invalid="ignore"):
            residuals = [x - term.predicted(trial) for term, x in zip(terms, data, strict=True)]
            misfit = np.sum([residual @ residual for residual in residuals] / variances)
            return float(misfit + prior.penalty(trial)), residuals

    (cost, residuals), direction, last = cost_at(values), np.zeros(len(values)), None
    for _ in range(_STEPS):
        downhill = prior.toward_mean(values)
        for term, residual, variance in zip(terms, residuals, variances, strict=True):
            downhill += term.projection(values, residual) / variance
        step = linalg.cho_solve(factor, downhill, check_finite=False)
        if last:  # Polak and Ribière's rule
            direction *= max(step @ (downhill - last[0]) / last[1], 0)
        direction, last = direction + step, (downhill, float(step @ downhill))
        for fraction in 1, 1 / 3, 1 / 10:
            trial_cost, trial_residuals = cost_at(values + fraction * direction)
            if trial_cost < cost:
                break
        else:
            break
        values, cost, residuals = values + fraction * direction, trial_cost, trial_residuals
    return values
