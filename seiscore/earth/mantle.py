"""Rays of P and S through the lower mantle, from ObsPy's TauP."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import arc_between
from seiscore.earth.places import Origin, Station

WAVES = {"P": "Z", "SH": "T"}  # and the component of each
NEAREST_DEG, FARTHEST_DEG = 30, 90
DEEPEST_KM = 700

_NODES_DEG = np.linspace(28, 92, 17)
_DEGREE = 4  # of the polynomial that smooths the kinks of a tabulated model out of the spreading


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
    """With distance, in s per square degree. It sets the geometrical spreading."""


def teleseismic_ray(phase: str, *, depth_km: float, distance_deg: ArrayLike) -> TeleseismicRay:
    """The travel time and the slowness of a teleseismic wave in the model ak135.

    Parameters
    ----------
    phase
        ``"P"`` or ``"SH"``.
    depth_km
        Of the source, down to 700 km.
    distance_deg
        The arcs to the stations, from 30 to 90 degrees.
    """
    _checks.choice("phase", phase, WAVES)
    distances = _checks.finite("distance_deg", distance_deg)
    outside = distances[np.abs(distances.round(6) - 60) > 30]
    if outside.size:
        raise OutOfRangeError(
            f"a distance of {outside[0]:.4g}° is outside {NEAREST_DEG} to {FARTHEST_DEG}°, where a "
            "teleseismic wave is a single ray"
        )
    time, slowness = _curves(phase[0], _checks.scalar("depth_km", depth_km, 0, DEEPEST_KM))
    return TeleseismicRay(time(distances), time(distances, 1), slowness.deriv()(distances))


def arrival_time(phase: str, origin: Origin, station: Station) -> float:
    """In s after the origin. Raises OutOfRangeError for a station too near or too far."""
    depth_km, arc = max(origin.depth_km, 0), arc_between(origin, station)
    return float(teleseismic_ray(phase, depth_km=depth_km, distance_deg=arc).time)


def mantle_vp(depth_km: float) -> float:
    return float(_model().s_mod.v_mod.evaluate_below(depth_km, "p")[0])


@lru_cache(maxsize=256)
def _curves(wave: str, depth_km: float) -> tuple[Any, Any]:
    from obspy.taup.seismic_phase import SeismicPhase
    from scipy.interpolate import CubicHermiteSpline

    phase = SeismicPhase(wave, _model().depth_correct(depth_km))
    arrivals = [min(phase.calc_time(node), key=lambda arrival: arrival.time) for node in _NODES_DEG]
    times, slownesses = np.transpose(
        [(arrival.time, arrival.ray_param_sec_degree) for arrival in arrivals]
    )
    smooth = np.polynomial.Chebyshev.fit(_NODES_DEG, slownesses, _DEGREE)
    return CubicHermiteSpline(_NODES_DEG, times, slownesses), smooth


@lru_cache(maxsize=1)
def _model() -> Any:
    from obspy import taup

    # Given only the name, ObsPy would prefer any file called ak135 in the working folder.
    return taup.TauPyModel(str(Path(taup.__file__).parent / "data" / "ak135.npz")).model
