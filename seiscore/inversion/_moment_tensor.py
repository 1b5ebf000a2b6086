"""The moment tensor and the centroid of a point source, by least squares on waveforms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.centroid.appraisal import Appraisal
from seiscore.inversion.centroid.bootstrap import resample
from seiscore.inversion.centroid.constraints import as_constraint
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.results import GridFit, MomentTensorResult, depth_scan
from seiscore.inversion.centroid.search import Search, Window
from seiscore.inversion.centroid.setting import whole_records
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

_REWEIGHTINGS = 3
_ORDINARY = 2.0  # times the median misfit


def moment_tensor(
    records: Records,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    centroid_times: ArrayLike | None = None,
    north_km: ArrayLike = 0,
    east_km: ArrayLike = 0,
    constraint: str | MomentTensor = "deviatoric",
    stf: TimeFunction | None = None,
    weights: str | Mapping[str, float] = "distance",
    reweight: bool = False,
    picks: Any = None,
    shifts: Mapping[str, float] | None = None,
    max_shift: float | None = None,
    bootstrap: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> MomentTensorResult:
    """Find the moment tensor and the centroid that fit the records best.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    depths_km
        The depths to try. By default, that of the origin.
    centroid_times, north_km, east_km
        The times in s after the origin, and the offsets from the epicentre, to try.
    constraint
        ``"full"``, ``"deviatoric"``, ``"double-couple"``, or a tensor whose mechanism is kept.
    stf
        The moment rate, whose mean time is put at each centroid time. With none given it stays as
        it is, from the origin time. By default the moment is a step.
    weights
        What multiplies the squared misfit: ``"distance"``, which offsets the spreading of surface
        waves, ``"equal"``, or numbers by station (``"CMB"``) or channel (``"CMB.Z"``). What is not
        named gets 1, and a weight of 0 leaves it out.
    reweight
        Whether a channel with over twice the median misfit has its weight lowered to match.
    picks
        P arrivals, on which the synthetics are aligned: times or s after the origin by station, or
        ObsPy's picks, or an Event that has them.
    shifts
        By station, a known delay of its synthetics in s.
    max_shift
        How much further in s each station's synthetics may move, to make up for the model's errors.
        By default 0.5 s and 1 s for each 60 km, up to half the shortest period.
    bootstrap, seed
        How many times the stations are drawn anew for the uncertainty, and the seed of the draws.
    threads
        For the Green's functions and the search. By default, the cores that this process may use,
        at most ``OMP_NUM_THREADS``.
    """
    _checks.instance("records", records, Records)
    grid = Grid.checked(records.origin, depths_km, stf, centroid_times, north_km, east_km)
    kind, threads = as_constraint(constraint), _machine.thread_count(threads)
    draws = _checks.count("bootstrap", bootstrap, 0), _checks.count("seed", seed, 0)
    timing = {"picks": picks, "shifts": shifts, "max_shift": max_shift}
    setting = whole_records(
        records, earth, grid, weights=weights, stf=stf, threads=threads, **timing
    )

    windows = setting.windows
    for _ in range(1 + _REWEIGHTINGS * bool(reweight)):
        search = Search.over(windows, grid, setting.lags, kind, threads)
        best = search.best(found := search.run())
        appraisal = Appraisal(search, best)
        windows = _reweighted(setting.windows, windows, appraisal)

    place, time = int(best.place), float(setting.lags.values[setting.lags.centres[best.time]])
    centroid = grid.centroid(place, time)
    uncertainty = resample(search, grid, found, appraisal.tensor, centroid.depth_km, *draws)
    grid.warn_of_edges(place, int(best.time))
    appraisal.warn_if_loose(uncertainty)
    appraisal.warn_if_mistimed(2 / sum(records.band))
    moved = appraisal.lags - time + setting.delays[:, place]
    # Filtered samples are not independent: there are two for each unit of time and bandwidth.
    independent = min(2 * np.ptp(records.band) * records.dt, 1)
    return MomentTensorResult(
        tensor=appraisal.tensor,
        centroid=centroid,
        variance_reduction=appraisal.variance_reduction,
        uncertainty=uncertainty,
        condition_number=appraisal.condition_number,
        azimuthal_gap=appraisal.azimuthal_gap,
        depths=depth_scan(search, grid, found),
        left_out=setting.left_out,
        flagged=dict(records.flagged),
        origin=records.origin,
        covariance=_checks.frozen(appraisal.covariance(independent)),
        stations=tuple(appraisal.fits([records.quantity] * len(moved), moved)),
        grid=GridFit._from(search, grid, found),
        constraint=kind.name,
        band=records.band,
        quantity=records.quantity,
    )


def _reweighted(given: list[Window], used: list[Window], appraisal: Appraisal) -> list[Window]:
    """Misfits are compared for each sample, with the weights that were given."""
    misfits = [
        misfit * first.weights / last.weights / [len(kernel.data) for kernel in first.kernels]
        for first, last, misfit in zip(given, used, appraisal.misfits, strict=True)
    ]
    limit = _ORDINARY * np.median(np.concatenate(misfits)) + np.finfo(float).tiny
    pairs = zip(given, misfits, strict=True)
    return [w._replace(weights=w.weights * limit / np.maximum(x, limit)) for w, x in pairs]
