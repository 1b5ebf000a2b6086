"""Teleseismic P and SH as seismograms."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._tapers import cosine_ramp
from seiscore.earth.model import LayeredModel
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.greens.teleseismic import RINGING, Rays
from seiscore.sources.time_functions import TimeFunction


def teleseismic_greens(
    model: LayeredModel,
    phase: str,
    *,
    depth_km: float,
    distance_deg: ArrayLike,
    azimuth: ArrayLike,
    dt: float,
    npts: int,
    start: float = 0,
    stf: TimeFunction | None = None,
    quantity: str = "displacement",
    t_star: float | None = None,
    receiver_model: LayeredModel | None = None,
    core_reflections: bool = True,
) -> Floats:
    """Teleseismic body waves from 1 N·m of each argument of :meth:`MomentTensor.from_ned`.

    The direct wave and PcP or ScS have all their depth phases and reverberations. The
    gain is 1 up to 0.8 of the Nyquist frequency.

    Parameters
    ----------
    model
        Around the source, with any water. Its half-space stands for the mantle.
    phase
        ``"P"``, which gives Z, or ``"SH"``, which gives T.
    depth_km
        Of the source, down to 700 km.
    distance_deg, azimuth
        The arc to the station, from 30 to 96, and the direction clockwise from north, both in
        degrees. They broadcast together.
    dt, npts
        The sampling interval in s, and the number of samples.
    start
        The time of the first sample in s after the direct arrival.
    stf
        The rate at which the moment or force rises, with unit area. ``None`` is a step.
    quantity
        ``"displacement"`` in m, ``"velocity"`` in m/s or ``"acceleration"`` in m/s².
    t_star
        Travel time over Q in s, with its dispersion about 1 Hz. By default 1 for P and 4 for SH.
    receiver_model
        Under the stations. By default, the crust of ak135.
    core_reflections
        ``False`` leaves out PcP and ScS, and the weakening of rays that near the core.

    Returns
    -------
    numpy.ndarray
        Of shape ``(..., 6, npts)``.
    """
    distances, azimuths = _checks.broadcast(
        distance_deg=_checks.finite("distance_deg", distance_deg),
        azimuth=_checks.finite("azimuth", azimuth),
    )
    dt = _checks.positive("dt", dt)
    npts = _checks.count("npts", npts)
    start = _checks.scalar("start", start, -1e4, 1e4)
    rays = Rays.checked(
        model, phase, depth_km, distances.ravel(), azimuths.ravel(), t_star, receiver_model
    )
    length = npts + (RINGING + abs(start) + 2 * rays.echo_time(rays.depth_km)) / dt
    _machine.require_memory(300 * length * distances.size, "the result", "ask for fewer samples")
    nfft = fft.next_fast_len(int(length), real=True)
    omega = 2 * np.pi * fft.rfftfreq(nfft, dt)
    gain = cosine_ramp(omega * dt / np.pi, 1, DEFAULT_BAND) * np.exp(1j * omega * start) / dt
    end = start + npts * dt if core_reflections else None
    spectra = rays.spectra(np.array([rays.depth_km]), omega, stf, quantity, end)[:, 0] * gain
    return np.asarray(fft.irfft(spectra, nfft)[..., :npts].reshape(*distances.shape, 6, npts))
