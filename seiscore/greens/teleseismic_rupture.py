"""Teleseismic P and SH from a rupture: each point with its own depth, delay and depth phases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy
from scipy import fft

from seiscore import _machine
from seiscore._checks import Complexes, Floats
from seiscore._progress import tracked
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.geodesy import arc_between, path_between
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin, Station
from seiscore.greens.quadrature import Points, plane_wave_points
from seiscore.greens.teleseismic import RINGING, Rays
from seiscore.greens.timebase import Timebase
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import double_couples

_VALUES_AT_ONCE = 1 << 20


def rays_to(
    stations: Sequence[Station],
    origin: Origin,
    model: LayeredModel,
    phase: str,
    t_star: float | None,
    receiver_model: LayeredModel | None,
) -> Rays:
    arcs = np.array([arc_between(origin, station) for station in stations])
    azimuths = np.array([path_between(origin, station).azimuth for station in stations])
    depth_km = max(origin.depth_km, 0)
    return Rays.checked(model, phase, depth_km, arcs, azimuths, t_star, receiver_model)


def damped_timebase(dt: float, npts: int, fmax: float) -> Timebase:
    """What comes after its period wraps round at a thousandth of its size."""
    return Timebase.design(dt, npts, fmax, wrap=7, growth=4.5, digits=7)


def earliest_wave(rupture: Rupture, origin: Origin, rays: Rays) -> float:
    """A bound in s after the origin's own wave. It is 0, unless the front outruns the waves."""
    mesh = mesh_of(rupture.fault)
    offsets = mesh.centers - mesh.position(origin)
    lateral = np.hypot(*offsets[:, :2].T) * rays.slowness().max()
    rise_times = rays.rise_times(np.append(rupture.fault.depth_km, rays.depth_km))
    vertical = (rise_times[:, :-1] - rise_times[:, -1:]).max(axis=0)
    return float(min((rupture.rupture_time - lateral - vertical).min(), 0))


def subfault_waves(
    rupture: Rupture,
    rakes: Floats,
    origin: Origin,
    rays: Rays,
    timebase: Timebase,
    frequency: float,
    core_reflections: bool = True,
) -> Iterator[Complexes]:
    """For each ray from the origin, the displacement for a step of 1 m: (rakes, subfaults, ω).

    The origin's own direct wave would come at a time of 0. The subfaults are sampled for waves of
    up to `frequency` in Hz.
    """
    fault, omega, mesh = rupture.fault, timebase.omega, mesh_of(rupture.fault)
    points = plane_wave_points(rupture, rays.source, frequency, float(rays.slowness().max()))
    depths, depth_index = np.unique(points.position[:, 2].round(9), return_inverse=True)
    rise_times = rays.rise_times(np.append(depths, rays.depth_km))
    vertical = rise_times[:, -1:] - rise_times[:, :-1]
    off_core, decay = replace(rays, off_core=True), rays.decay_per_deg(core_reflections)
    bearings = rays.azimuths - mesh.frame.turn(origin.latitude, origin.longitude)
    hypocenter = mesh.position(origin)

    arrivals = _damped_spectra(rays, depths, timebase, core_reflections)
    for k, (direct, reflected) in enumerate(arrivals):
        # Turning a subfault's tensor one way turns its ray the other.
        _, turn = _path_changes(mesh.centers - hypocenter, bearings[k], rays.distances_deg[k])
        strikes = mesh.bearings + rays.azimuths[k] - bearings[k] - turn
        tensors = np.array([double_couples(strikes, fault.dip, rake) for rake in rakes])

        further, _ = _path_changes(points.position - hypocenter, bearings[k], rays.distances_deg[k])
        delays = points.delay + vertical[k, depth_index]
        seen = points._replace(
            moment=points.moment * np.exp(decay[k] * further),
            delay=delays + rays.further_times(k, further),
        )
        waves = _summed(seen, depth_index, tensors, direct, omega)
        if reflected.any():
            seen = points._replace(delay=delays + off_core.further_times(k, further))
            waves += _summed(seen, depth_index, tensors, reflected, omega)
        yield waves


def _path_changes(offsets_km: Floats, bearing: float, arc: float) -> tuple[Floats, Floats]:
    """What the arc and the azimuth of a station gain at these offsets, both in degrees."""
    cos, sin = np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    toward, across = [[cos, sin], [-sin, cos]] @ offsets_km[:, :2].T / RADIUS_KM
    turn = -across / np.tan(np.radians(arc))
    return np.degrees(-toward - across * turn / 2), np.degrees(turn)


def _damped_spectra(
    rays: Rays, depths_km: Floats, timebase: Timebase, core_reflections: bool
) -> Iterator[Complexes]:
    """For each ray, the direct wave and that off the core, of shape (2, depths, 6, ω).

    Plane waves need real frequencies, and so a period in which the crust falls quiet. Their traces
    are damped and folded into the timebase's far shorter one.
    """
    dt, nfft, lead = timebase.dt, timebase.nfft, timebase.nfft - timebase.npts
    ringing = RINGING + 2 * rays.echo_time(depths_km[-1])
    length = fft.next_fast_len(nfft + max(nfft, int(ringing / dt)), real=True)
    frequencies = min(timebase.frequencies * length // nfft, length // 2) + 1
    undamped = replace(timebase, nfft=length, damping=0.0, frequencies=frequencies)
    omega, end = undamped.omega.real, timebase.window if core_reflections else None
    gain = undamped.taper * np.exp(-1j * omega * lead * dt)
    damping = np.exp(-timebase.damping * dt * np.arange(2 * nfft))
    advance = np.exp(1j * timebase.omega * lead * dt)

    size = 6 * len(depths_km) * frequencies
    _machine.require_memory(100.0 * size, "the teleseismic waves", "lower the frequency")
    count = max(_VALUES_AT_ONCE // size, 1)
    for first in tracked("Following the rays", range(0, len(rays.azimuths), count)):
        part = rays.take(slice(first, first + count))
        damped = np.zeros((2, len(part.azimuths), len(depths_km), 6, len(advance)), complex)
        for wave, spectra in enumerate(part.arrivals(depths_km, omega, None, "displacement", end)):
            if spectra is not None:
                traces = fft.irfft(spectra * gain, length)[..., : 2 * nfft] * damping
                folded = fft.rfft(traces[..., :nfft] + traces[..., nfft:])
                damped[wave] = folded[..., : len(advance)] * advance
        yield from damped.swapaxes(0, 1)


def _summed(
    points: Points, depth_index: np.ndarray, tensors: Floats, of_depths: Complexes, omega: Complexes
) -> Complexes:
    """The points of a subfault that lie at one depth differ only by their delays."""
    total = np.zeros((*tensors.shape[:2], len(omega)), complex)
    count = max(_VALUES_AT_ONCE // len(omega), 1)
    for first in range(0, len(depth_index), count):
        part = points.take(slice(first, first + count))
        keys = depth_index[first : first + count] * tensors.shape[1] + part.subfault
        rows, row_index = np.unique(keys, return_inverse=True)
        phases = np.empty((len(keys), len(omega)), complex)
        phases[:, 0] = np.exp(-1j * omega[0] * part.delay)
        phases[:, 1:] = np.exp(-1j * (omega[1] - omega[0]) * part.delay)[:, None]
        adding = scipy.sparse.csr_array((part.moment, (row_index, np.arange(len(keys)))))
        fronts = (adding @ np.cumprod(phases, axis=1, out=phases).view(float)).view(complex)
        depths, subfaults = np.divmod(rows, tensors.shape[1])
        for depth in np.unique(depths):
            here = slice(*np.searchsorted(depths, [depth, depth + 1]))
            radiated = tensors[:, subfaults[here]] @ of_depths[depth].view(float)
            total[:, subfaults[here]] += radiated.view(complex) * fronts[here]
    return total
