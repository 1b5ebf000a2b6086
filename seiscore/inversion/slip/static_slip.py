"""Slip on a fault from levelling, GNSS and InSAR."""

from collections.abc import Sequence
from typing import Any

from seiscore import _checks
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import as_earth
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import driver
from seiscore.inversion.slip.damped import DampedSystem, likeliest
from seiscore.inversion.slip.offset_term import as_data, as_rakes, offset_terms
from seiscore.inversion.slip.static_appraisal import appraise
from seiscore.inversion.slip.static_result import StaticSlipResult, report
from seiscore.records.offsets.points import Offsets
from seiscore.sources.fault import Fault


@driver
def static_slip(
    data: Offsets | Sequence[Offsets],
    earth: LayeredModel | None,
    fault: Fault,
    *,
    rake: Any,
    method: str = "smooth",
    damping: float | None = None,
    earth_error: EarthError = 0.05,
    seed: int = 0,
    threads: int | None = None,
) -> StaticSlipResult:
    """Find the slip on each subfault that fits permanent displacements.

    The slip x gives the least Σ ((A x − y)/σ)² + damping ‖L x‖², where y are the data, σ their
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
    earth_error, seed
        As for :func:`moment_tensor`. With 0 the errors are those of the linear posterior, which
        also leaves out most of the slip that the data do not resolve.
    threads
        For the kernels. By default, all the cores that the process may use.
    """
    damping = None if damping is None else _checks.positive("damping", damping)

    # 1. Gather.
    data, model, rakes = as_data(data), as_earth(earth), as_rakes(fault, rake)
    ensemble = Ensemble.checked(earth_error, model, seed)

    # 2. Predict.
    terms = offset_terms(data, model, fault, rakes, threads)

    # 3. Solve.
    system = DampedSystem(terms, fault, rakes, method)
    with blas_threads_for(rakes.size):
        if damping is None:
            trials = system.scan()
            damping, amounts, *_ = likeliest(trials)
        else:
            trials, amounts = [], system.solve(damping)

    # 4. Appraise.
    appraisal = appraise(system, amounts, damping, ensemble, threads)

    # 5. Report.
    return report(system, appraisal, damping, trials, model)
