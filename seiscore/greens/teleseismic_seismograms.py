"""Teleseismic P and SH of a rupture as an ObsPy Stream."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._units import QUANTITIES
from seiscore.earth.geodesy import path_between
from seiscore.earth.mantle import WAVES, OutOfRangeError, arrival_time
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import as_origin, as_stations
from seiscore.greens.extended import check_moment
from seiscore.greens.quadrature import plane_wave_points
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.greens.streams import make_trace
from seiscore.greens.teleseismic_rupture import (
    damped_timebase,
    earliest_wave,
    rays_to,
    subfault_waves,
)
from seiscore.sources.fault import require_on_fault
from seiscore.sources.rupture import Rupture, require_times, slip_spectra

if TYPE_CHECKING:
    from obspy import Stream


def teleseismic_seismograms(
    model: LayeredModel,
    phase: str,
    rupture: Rupture,
    origin: Any,
    stations: Any,
    *,
    dt: float,
    npts: int,
    start: float = 0,
    shifts: ArrayLike = 0,
    quantity: str = "displacement",
    t_star: float | None = None,
    receiver_model: LayeredModel | None = None,
    core_reflections: bool = True,
) -> "Stream":
    """Teleseismic body waves of a rupture, as an ObsPy Stream with one trace for each station.

    It is the sum of :func:`teleseismic_greens` over points on each subfault. Each has its own
    depth, travel time, azimuth and spreading. All leave at the angle of the ray from the origin.

    Parameters
    ----------
    model, phase, dt, npts, quantity, t_star, receiver_model, core_reflections
        As for :func:`teleseismic_greens`.
    rupture
        With its times.
    origin
        An :class:`Origin` on the fault, or an ObsPy Origin or Event.
    stations
        A list of :class:`Station`, or an Inventory, 30 to 96 degrees away.
    start
        The time of the first sample in s after the direct wave from the origin.
    shifts
        A further delay of the waves in s, for all stations or for each.
    """
    from obspy import Stream

    _checks.choice("phase", phase, WAVES)
    _checks.choice("quantity", quantity, QUANTITIES)
    dt, npts = _checks.positive("dt", dt), _checks.count("npts", npts)
    start, origin = _checks.scalar("start", start, -1e4, 1e4), as_origin(origin)
    stations = as_stations(stations, origin.time)
    delays = _checks.finite("shifts", shifts, -1e3, 1e3)
    if delays.shape not in ((), (len(stations),)):
        raise InputError(f"shifts has shape {delays.shape}; there are {len(stations)} stations")
    require_times(_checks.instance("rupture", rupture, Rupture))
    require_on_fault(rupture.fault, "the origin", origin)
    arrivals = []
    for station in stations:
        try:
            arrivals.append(arrival_time(phase, origin, station))
        except OutOfRangeError as error:
            raise InputError(f"station {station.id}: {error}") from None
    rays = rays_to(stations, origin, model, phase, t_star, receiver_model)
    check_moment(rupture, plane_wave_points(rupture, rays.source, 1e-6, 0))

    # The timebase starts before any wave, by a whole number of samples ahead of the window.
    earliest = earliest_wave(rupture, origin, rays) + delays.min()
    skipped = max(int(np.ceil((start - earliest) / dt)), 0)
    timebase = damped_timebase(dt, skipped + npts, DEFAULT_BAND * 0.5 / dt)
    omega = timebase.omega
    slip = slip_spectra(rupture, omega, np.arange(len(rupture.fault)))
    slip *= (1j * omega) ** QUANTITIES.index(quantity)
    waves = subfault_waves(
        rupture, rupture.rake[None], origin, rays, timebase, timebase.fmax, bool(core_reflections)
    )
    spectra = np.array([np.einsum("kf,kf->f", responses[0], slip) for responses in waves])
    spectra *= np.exp(-1j * np.outer(delays - start + skipped * dt, omega))

    stream, traces = Stream(), timebase.to_time(spectra)[:, skipped:]
    for samples, station, arrival in zip(traces, stations, arrivals, strict=True):
        path = path_between(origin, station)
        stream.append(make_trace(samples, dt, origin, station, path, WAVES[phase], arrival + start))
    return stream
