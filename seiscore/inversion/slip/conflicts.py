"""Step 4 for ruptures: do the data sets contradict one another, or what is known of the moment?"""

import numpy as np

from seiscore._concerns import concern
from seiscore.inversion.core.problem import Problem, gauss_newton
from seiscore.inversion.slip.kinematic import Solution
from seiscore.inversion.slip.set_term import SetTerm

_LOSS = 0.1  # of a set's energy, which the others may cost it
_FACTOR = 3.0  # by which they may raise its misfit
_HARDLY_FITTED, _WELL_FITTED = 0.8, 0.5  # misfits over the energy
_STEPS = 8
_DEVIATIONS = 3.0


def check_conflicts(solution: Solution) -> None:
    joint = solution.joint
    if len(joint.sets) > 1:
        by_set = joint.by_set(solution.misfits)
        best = min(misfit / term.energy for term, misfit in by_set)
        for name, (term, misfit) in zip(joint.sets, by_set, strict=True):
            _check_set(name, term, misfit, best, solution)
    if joint.moment and solution.misfits[-1] > _DEVIATIONS**2 * joint.moment.variance(0):
        factor = np.exp(-joint.moment.residual(solution.values)[0])
        concern(
            "conflict",
            f"the data ask for {factor:.3g} times the moment that was given; check that it is in "
            "N·m, and its error",
        )


def _check_set(name: str, term: SetTerm, misfit: float, best: float, solution: Solution) -> None:
    """A set that is merely noisy is fitted no better alone. One of the wrong sign is not at all."""
    if misfit < max(_LOSS * term.energy, _FACTOR * term.noise):
        return
    advice = "check its sign, its units and its timing, and the fault"
    explained = 1 - misfit / term.energy
    if misfit > _HARDLY_FITTED * term.energy and best < _WELL_FITTED:
        concern(
            "conflict",
            f"the rupture that fits the other data gives the set {name} a weighted variance "
            f"reduction of only {explained:.2f}; {advice}",
        )
        return
    problem = Problem([term], solution.prior)
    alone = gauss_newton(problem, solution.values, max_iterations=_STEPS, tolerance=1e-2).misfits[
        -1
    ]
    if misfit > max(_FACTOR * alone[0], alone[0] + _LOSS * term.energy):
        concern(
            "conflict",
            f"the set {name} has a weighted variance reduction of {1 - alone[0] / term.energy:.2f} "
            f"alone, and of {explained:.2f} with the others; {advice}",
        )
