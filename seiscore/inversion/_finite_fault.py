"""The rupture on a finite fault, from the complex spectra of near-source records."""

from collections.abc import Mapping, Sequence

from seiscore._errors import warn
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.kinematic.inversion import Inversion
from seiscore.inversion.kinematic.observations import Envelopes
from seiscore.inversion.kinematic.prior import RupturePrior
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.records.core.prepared import Records
from seiscore.sources.rupture import Rupture

_NO_FIT = 0.2


def finite_fault(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    start: Rupture,
    *,
    solve_for: Sequence[str] = ("slip_m", "rupture_time"),
    prior: RupturePrior | None = None,
    normalize: bool = True,
    weights: Mapping[str, float] | None = None,
    envelopes: Envelopes | None = None,
    shifts: Mapping[str, float] | None = None,
    min_relative_error: float = 0.1,
    step_fraction: float | None = None,
    max_iterations: int = 100,
) -> FiniteFaultResult:
    """Find the slip and its timing on each subfault, as Cotton and others (1996) do.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`. A list of them mixes bands, windows and quantities.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    start
        The fault, the values that are held fixed, and the centre of the prior for the others.
        Uniform slip of any size and a circular front will do.
    solve_for
        Any of ``"slip_m"``, ``"rupture_time"``, ``"rise_time"`` and ``"rake"`` on each subfault,
        and ``"shift"`` at each station.
    prior
        How far the solution may be from `start`, and how smooth it is.
    normalize
        Whether each station is divided by its largest spectral amplitude, so that all count alike.
    weights
        What multiplies the squared misfit, by station (``"AQU"``) or channel (``"AQU.Z"``). What is
        not named gets 1, and a weight of 0 leaves it out.
    envelopes
        By the id of a record, a factor for each of its samples and those of its synthetics, as
        from :func:`envelope_weights`. Or a list of such, one for each of `records`.
    shifts
        By station, the delay of its synthetics in s, as from :func:`clock_shifts`.
    min_relative_error
        The data's error is taken from the misfit, but is at least this part of their rms.
    step_fraction
        The fixed part of each step that is taken, on the whole band at once: the paper's damping
        of 0.1. By default the length of a step is controlled, and the band is widened in two
        octaves.
    max_iterations
        For each width of the band.
    """
    result = Inversion.set_up(
        records,
        earth,
        start,
        solve_for=solve_for,
        prior=prior,
        normalize=normalize,
        weights=weights,
        envelopes=envelopes,
        shifts=shifts,
        min_relative_error=min_relative_error,
        step_fraction=step_fraction,
        max_iterations=max_iterations,
    ).run()
    if not result.converged:
        advice = "lower step_fraction or leave it out, or " if step_fraction else ""
        warn(f"the inversion did not converge; {advice}raise max_iterations")
    if result.variance_reduction < _NO_FIT:
        warn(
            f"the variance reduction is only {result.variance_reduction:.2f}; check the rake, the "
            "records' polarity and the origin time"
        )
    return result
