"""Rays of P and S through the lower mantle and off the core, from ObsPy's TauP."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._tapers import cosine_ramp
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.geodesy import arc_between
from seiscore.earth.places import Origin, Station

WAVES = {"P": "Z", "SH": "T"}  # and the component of each
NEAREST_DEG, FARTHEST_DEG = 30, 96
DEEPEST_KM = 700

_NODES_DEG = np.linspace(28, 96, 18)
_FITTED = 17  # of those nodes; deeper rays graze the core, and do not spread as rays would
_DEGREE = 4  # of the polynomial that smooths the kinks of a tabulated model out of the spreading
_FRESNEL_DEG = 5  # 1/√(ω dp/dΔ) at periods of 10 to 20 s
_NEARING_CORE_DEG = 72, 82


class OutOfRangeError(InputError):
    """A distance at which the upper mantle or the core complicates the wave."""


@dataclass(frozen=True, eq=False)
class TeleseismicRay:
    """What :func:`~seiscore.teleseismic_ray` returns. Its arrays are shaped as the distances."""

    time: Floats
    """The travel time in s, with no correction for ellipticity."""
    slowness_per_deg: Floats
    """In s per degree."""
    slowness_derivative_per_deg2: Floats
    """With distance, in s per square degree. It sets the geometrical spreading, and is
    smoothed as if the mantle had no base."""


def teleseismic_ray(phase: str, *, depth_km: float, distance_deg: ArrayLike) -> TeleseismicRay:
    """The travel time and the slowness of a teleseismic wave in the model ak135.

    Parameters
    ----------
    phase
        ``"P"`` or ``"SH"``.
    depth_km
        Of the source, down to 700 km.
    distance_deg
        The arcs to the stations, from 30 to 96 degrees.
    """
    _checks.choice("phase", phase, WAVES)
    distances = _checks.finite("distance_deg", distance_deg)
    outside = distances[(distances.round(6) < NEAREST_DEG) | (distances.round(6) > FARTHEST_DEG)]
    if outside.size:
        raise OutOfRangeError(
            f"a distance of {outside[0]:.4g}° is outside {NEAREST_DEG} to {FARTHEST_DEG}°, where "
            "rays describe a teleseismic wave"
        )
    time, slowness, _ = _curves(phase[0], _checked_depth(depth_km))
    return TeleseismicRay(time(distances), time(distances, 1), slowness.deriv()(distances))


def by_phase(name: str, values: Any) -> dict[str, float]:
    """From a user's pair of times in s, for P and for SH."""
    pair = _checks.finite(name, values, 0, 50)
    if pair.shape != (2,):
        raise InputError(f"{name} is {values!r}; give one for P and one for SH")
    return dict(zip(WAVES, pair.tolist(), strict=True))


def core_ray(phase: str, depth_km: float, distances_deg: Floats) -> TeleseismicRay:
    """PcP or ScS, at distances that `teleseismic_ray` takes."""
    time, slowness = _core_curves(phase[0], _checked_depth(depth_km))
    return TeleseismicRay(time(distances_deg), slowness(distances_deg), slowness(distances_deg, 1))


def core_shadow(phase: str, depth_km: float, distances_deg: Floats) -> Floats:
    """What is left of the direct wave's amplitude as its ray nears the core.

    A wave gathers the rays of its Fresnel zone. Those in the lowermost mantle spread widely, and
    none passes the core, so the slope of the slowness is averaged over that zone.
    """
    _, smooth, (arcs, slownesses) = _curves(phase[0], _checked_depth(depth_km))
    order, offsets = np.argsort(arcs), np.linspace(-3, 3, 61)
    zone = np.interp(
        distances_deg[:, None] + _FRESNEL_DEG * offsets, arcs[order], slownesses[order]
    )
    weights = offsets * np.exp(-(offsets**2) / 2)
    slope = zone @ weights / (_FRESNEL_DEG * offsets @ weights)
    share = cosine_ramp(distances_deg, *_NEARING_CORE_DEG)
    return np.sqrt(1 + share * (slope / smooth.deriv()(distances_deg) - 1))


def core_reflection(phase: str, slowness_per_deg: Floats) -> Floats:
    """The coefficient of PcP or ScS, for displacement along the ray or across its plane."""
    if phase == "SH":
        return np.ones_like(slowness_per_deg)  # the liquid bears no shear
    depth, speeds = _model().cmb_depth, _model().s_mod.v_mod
    vp, vs, density = (speeds.evaluate_above(depth, column)[0] for column in "psd")
    sound, liquid_density = (speeds.evaluate_below(depth, column)[0] for column in "pd")
    slowness = np.degrees(slowness_per_deg) / (RADIUS_KM - depth)

    def admittance(speed: float, density: float) -> Floats:
        return np.sqrt(np.maximum(speed**-2 - slowness**2, 0)) / density

    converted = np.sin(2 * np.arcsin(slowness * vs)) ** 2
    load = admittance(vp, density) * (
        1 / admittance(sound, liquid_density) + converted / admittance(vs, density)
    )
    return np.asarray((load - (1 - converted)) / (load + (1 - converted)))


def arrival_time(phase: str, origin: Origin, station: Station) -> float:
    """In s after the origin. Raises OutOfRangeError for a station too near or too far."""
    depth_km, arc = max(origin.depth_km, 0), arc_between(origin, station)
    return float(teleseismic_ray(phase, depth_km=depth_km, distance_deg=arc).time)


def surface_reflection_time(phase: str, origin: Origin, station: Station) -> float:
    """Of PP or SS, in s after the origin. A source too deep to give one has an infinite time."""
    rays = _surface_reflection(phase[0], _checked_depth(max(origin.depth_km, 0)))
    return min((ray.time for ray in rays.calc_time(arc_between(origin, station))), default=np.inf)


def mantle_vp(depth_km: float) -> float:
    return float(_model().s_mod.v_mod.evaluate_below(depth_km, "p")[0])


def _checked_depth(depth_km: float) -> float:
    """To the metre, since TauP fails for a source within a hair of one of its interfaces."""
    return round(_checks.length("depth_km", depth_km, DEEPEST_KM), 3)


@lru_cache(maxsize=256)
def _core_curves(wave: str, depth_km: float) -> tuple[Any, Any]:
    """These rays never turn, so those that TauP has tabulated are smooth enough as they are."""
    from obspy.taup.seismic_phase import SeismicPhase
    from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

    phase = SeismicPhase(f"{wave}c{wave}", _model().depth_correct(depth_km))
    arcs, rays = np.unique(np.degrees(phase.dist), return_index=True)
    slownesses = np.radians(phase.ray_param[rays])
    return CubicHermiteSpline(arcs, phase.time[rays], slownesses), PchipInterpolator(
        arcs, slownesses
    )


@lru_cache(maxsize=256)
def _curves(wave: str, depth_km: float) -> tuple[Any, Any, Floats]:
    from obspy.taup.seismic_phase import SeismicPhase
    from scipy.interpolate import CubicHermiteSpline

    phase = SeismicPhase(wave, _model().depth_correct(depth_km))
    arrivals = [min(phase.calc_time(node), key=lambda arrival: arrival.time) for node in _NODES_DEG]
    times, slownesses = np.transpose(
        [(arrival.time, arrival.ray_param_sec_degree) for arrival in arrivals]
    )
    smooth = np.polynomial.Chebyshev.fit(_NODES_DEG[:_FITTED], slownesses[:_FITTED], _DEGREE)
    tabulated = np.array([np.degrees(phase.dist), np.radians(phase.ray_param)])
    return CubicHermiteSpline(_NODES_DEG, times, slownesses), smooth, tabulated


@lru_cache(maxsize=16)
def _surface_reflection(wave: str, depth_km: float) -> Any:
    from obspy.taup.seismic_phase import SeismicPhase

    return SeismicPhase(2 * wave, _model().depth_correct(depth_km))


@lru_cache(maxsize=1)
def _model() -> Any:
    from obspy import taup

    # Given only the name, ObsPy would prefer any file called ak135 in the working folder.
    return taup.TauPyModel(str(Path(taup.__file__).parent / "data" / "ak135.npz")).model
