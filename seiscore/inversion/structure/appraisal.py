"""Step 4 for the crust: errors and resolution, the other models that fit, and the concerns."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore.inversion.core.problem import Problem
from seiscore.inversion.structure.starts import Found, Run

_REJECTION = 0.05  # the chance that χ² rejects the true model


class Appraisal(NamedTuple):
    normalized_rms: float
    errors: dict[str, Floats]
    resolution: dict[str, Floats]
    resolution_matrix: Floats
    fitting_runs: list[Run]  # those that fit within the errors


def appraise(found: Found, max_iterations: int) -> Appraisal:
    """Errors and resolution are turned from the parameters to speeds and depths."""
    best, count = found.best, sum(map(len, found.curves))
    space, rms = best.term.parameters, float(np.sqrt(best.misfit / count))
    model = space.model(best.values)
    covariance = Problem([best.term], best.prior).posterior(best.values).covariance
    resolution = np.eye(len(space)) - covariance @ linalg.block_diag(*best.prior.blocks)
    by_depth = np.cumsum(space.thickness_slopes(best.values), axis=0)[space.interfaces - 1]
    slopes = linalg.block_diag(np.diag(model.vs[space.solid]), by_depth)
    resolution = np.linalg.solve(slopes.T, (slopes @ resolution).T).T

    def by_row(diagonal: Floats) -> dict[str, Floats]:
        vs, top = np.zeros((2, len(model)))
        vs[space.solid], top[space.interfaces] = np.split(diagonal, [len(space.solid)])
        return {"vs": _checks.frozen(vs), "top_km": _checks.frozen(top)}

    limit = special.chdtri(count, _REJECTION)
    if best.misfit > limit:
        concern(
            "poor-fit",
            f"the residuals are {rms:.2f} times the errors; give the model more layers or less "
            "damping, or raise min_error if the errors are too small",
        )
    if not best.descent.converged:
        concern(
            "not-converged",
            f"the inversion did not converge in {max_iterations} steps; raise max_iterations",
        )
    # Generous errors would admit false minima, so a model must also fit about as well as the best.
    resolved = max(np.trace(resolution), 1)
    worst = min(limit, found.runs[0].misfit + special.chdtri(resolved, _REJECTION))
    return Appraisal(
        normalized_rms=rms,
        errors=by_row(max(rms, 1) * np.sqrt(np.diag(slopes @ covariance @ slopes.T))),
        resolution=by_row(np.diag(resolution)),
        resolution_matrix=_checks.frozen(resolution),
        fitting_runs=[run for run in found.runs if run.misfit <= worst and run.has_the_modes],
    )
