"""Several point sources, by iterative deconvolution."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.fits import station_fit
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.robust import with_lost_weights
from seiscore.inversion.point.checks import WIDEST_GAP, check_windows_fit, fits_nothing, gap_of
from seiscore.inversion.point.constraints import Constraint, as_constraint
from seiscore.inversion.point.deconvolution import Deconvolution, Sources
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.prediction import Prediction, predict
from seiscore.inversion.point.subevent_errors import error_budget
from seiscore.inversion.point.subevents_result import SubeventsResult
from seiscore.inversion.point.windows import (
    waveforms_in,
    weighted_records,
    whole_records,
    with_waveforms,
)
from seiscore.records.core.prepared import Records
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

_MOST_SOURCES = 20
_CANCELLING = 0.25  # in coherence


@driver
def subevents(
    records: Records,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    centroid_times: ArrayLike,
    north_km: ArrayLike = 0,
    east_km: ArrayLike = 0,
    count: int = 2,
    min_gain: float = 0.03,
    constraint: str | MomentTensor = "deviatoric",
    stf: TimeFunction | None = None,
    weights: str | Mapping[str, float] = "distance",
    reweight: bool = True,
    shifts: Mapping[str, float] | None = None,
    earth_error: EarthError = 0.05,
    seed: int = 0,
    threads: int | None = None,
) -> SubeventsResult:
    """Find several point sources on a grid, as Kikuchi and Kanamori (1991) and ISOLA do.

    It finds the least Σ w (d(t) − Σⱼ mⱼ·G(xⱼ, t − tⱼ))², summed over the records d, where source j
    has the tensor mⱼ at the place xⱼ and the time tⱼ. After each is added, all are moved in turn
    with their tensors solved together, so that sources whose waves overlap come apart.

    Parameters
    ----------
    records, earth, depths_km, centroid_times, north_km, east_km, constraint, stf, weights, shifts
        As for :func:`moment_tensor`.
    count
        The most sources, up to 20.
    min_gain
        A further source must add this much variance reduction.
    reweight
        Whether the weights follow the misfits, as in :func:`moment_tensor`.
    earth_error, seed
        As for :func:`moment_tensor`. With 0 there are no intervals.
    threads
        For the Green's functions, as for :func:`moment_tensor`.
    """
    count = _checks.count("count", count, 1, _MOST_SOURCES)
    min_gain = _checks.scalar("min_gain", min_gain, 0, 1)
    kind, threads = as_constraint(constraint), _machine.thread_count(threads)
    ensemble = Ensemble.checked(earth_error, model_of(earth), seed)

    # 1. Gather.
    term = weighted_records(records, weights)
    grid = Grid.checked(term.origin, depths_km, stf, centroid_times, north_km, east_km)
    windows = whole_records(term, grid, max_shift=0, shifts=shifts)

    # 2. Predict.
    prediction = predict(windows, earth, grid, threads)

    # 3. Solve.
    with blas_threads_for(6 * count):
        deconvolution = Deconvolution(prediction, kind)
        run = deconvolution.run_robustly if reweight else deconvolution.run
        solutions = run(count, min_gain)
    best, windows = solutions[-1], with_waveforms(windows, deconvolution.waveforms)

    # 4. Appraise.
    _check(best, prediction._replace(windows=windows), kind)
    with blas_threads_for(6 * count):
        budget = error_budget(deconvolution, best, prediction, ensemble, threads)

    # 5. Report.
    starts = prediction.lags.centroid_times - grid.half_duration
    sources = [
        PointSource(MomentTensor(*tensor), grid.centroid(place, starts[time]), stf)
        for (place, time), tensor in zip(best.nodes, best.tensors, strict=True)
    ]
    synthetics = iter(best.synthetics)
    stations = [
        station_fit(window.waveforms, [next(synthetics) for _ in window.waveforms], window.delay)
        for window in windows
    ]
    return SubeventsResult(
        sources=tuple(sorted(sources, key=lambda source: source.origin.time)),
        gains=tuple(np.diff([each.variance_reduction for each in solutions], prepend=0).tolist()),
        variance_reduction=best.variance_reduction,
        stations=tuple(stations),
        origin=term.origin,
        depths_km=grid.depths_km,
        error_budget=budget,
        left_out=term.left_out,
        flagged=with_lost_weights(term.flagged, deconvolution.waveforms),
    )


def _check(best: Sources, prediction: Prediction, constraint: Constraint) -> None:
    if not best.all_act:
        raise fits_nothing()
    parts = len(best.nodes) * len(constraint.basis)
    if best.rank < parts:
        raise InputError(
            f"the records determine only {best.rank} of the {parts} parts of the tensors; add "
            "stations"
        )
    if (gap := gap_of(waveforms_in(prediction.windows))) > WIDEST_GAP:
        concern("gap", f"the subevents may be poorly constrained: the azimuthal gap is {gap:.0f}°")
    for place, time in best.nodes:
        prediction.grid.check_edges(place, time)
    if best.coherence < _CANCELLING:
        concern(
            "unresolved",
            "the subevents' waves largely cancel, so they may be fitting noise; ask for fewer",
        )
    # A search along an axis tries several independent fits, and so counts twice.
    parameters = parts + 2 * len(best.nodes) * prediction.grid.searched_axes
    check_windows_fit(prediction.windows, best.variance_reduction, parameters)
