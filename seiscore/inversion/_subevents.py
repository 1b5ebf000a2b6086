"""Several point sources, by iterative deconvolution."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.centroid.appraisal import WIDEST_GAP
from seiscore.inversion.centroid.constraints import as_constraint
from seiscore.inversion.centroid.deconvolution import Deconvolution
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.setting import whole_records
from seiscore.inversion.centroid.subevents_result import SubeventsResult
from seiscore.inversion.fits import station_fit
from seiscore.inversion.solvers import blas_threads_for
from seiscore.records.core.prepared import Records
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

_MOST = 20
_CANCELLING = 0.25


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
    shifts: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> SubeventsResult:
    """Find several point sources on a grid, as Kikuchi and Kanamori (1991) and ISOLA do.

    After each is added, all are moved in turn with their tensors solved together, so that sources
    whose waves overlap come apart.

    Parameters
    ----------
    records, earth, depths_km, centroid_times, north_km, east_km, constraint, stf, weights, shifts
        As for :func:`moment_tensor`.
    count
        The most sources, up to 20.
    min_gain
        A further source must add this much variance reduction.
    threads
        For the Green's functions, as for :func:`moment_tensor`.
    """
    _checks.instance("records", records, Records)
    grid = Grid.checked(records.origin, depths_km, stf, centroid_times, north_km, east_km)
    most, threads = _checks.count("count", count, 1, _MOST), _machine.thread_count(threads)
    min_gain, kind = _checks.scalar("min_gain", min_gain, 0, 1), as_constraint(constraint)
    timing: Any = {"picks": None, "shifts": shifts, "max_shift": 0}
    setting = whole_records(
        records, earth, grid, weights=weights, stf=stf, threads=threads, **timing
    )
    times = setting.lags.values[setting.lags.centres]

    nodes: Sequence[tuple[int, int]] = []
    fits = [0.0]
    with blas_threads_for(6 * most):
        deconvolution = Deconvolution(setting.windows, times, kind)
        while len(nodes) < most:
            trial = deconvolution.grown(nodes)
            solution = deconvolution.solve(trial)
            if nodes and not (solution.fit - fits[-1] >= max(min_gain, 1e-9) and solution.all_act):
                break
            nodes, best = trial, solution
            fits.append(solution.fit)
    if not best.all_act:
        raise InputError("no tensor of this kind fits the records at all; is its sign reversed?")

    if best.rank < (parts := len(nodes) * len(kind.basis)):
        raise InputError(
            f"the records determine only {best.rank} of the {parts} parts of the tensors; add "
            "stations"
        )
    if (gap := azimuthal_gap([w.kernels[0].record.azimuth for w in setting.windows])) > WIDEST_GAP:
        warn(f"the subevents may be poorly constrained: the azimuthal gap is {gap:.0f}°")

    sources = []
    for (place, time), tensor in sorted(
        zip(nodes, best.tensors, strict=True), key=lambda x: x[0][1]
    ):
        grid.warn_of_edges(place, time)
        sources.append(
            PointSource(MomentTensor(*tensor), grid.centroid(place, times[time] - grid.lead), stf)
        )
    synthetics = iter(best.synthetics)
    stations = [
        station_fit(
            [kernel.record for kernel in window.kernels],
            [next(synthetics) for _ in window.kernels],
            records.quantity,
            window.weights,
            delay[0],
        )
        for window, delay in zip(setting.windows, setting.delays, strict=True)
    ]
    result = SubeventsResult(
        sources=tuple(sources),
        gains=tuple(np.diff(fits).tolist()),
        variance_reduction=best.fit,
        stations=tuple(stations),
        left_out=setting.left_out,
        flagged=dict(records.flagged),
        origin=records.origin,
    )
    if best.together < _CANCELLING:
        warn("the subevents' waves largely cancel, so they may be fitting noise; ask for fewer")
    return result
