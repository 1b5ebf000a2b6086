"""Distances and directions on the WGS84 ellipsoid."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats
from seiscore.earth.frame import ellipsoid
from seiscore.earth.places import Origin, Station, frame_about

COMPONENTS = ("ZRT", "ZNE")


class Path(NamedTuple):
    """From an epicentre to a station. Azimuths are in degrees clockwise from north."""

    distance_km: float
    azimuth: float
    back_azimuth: float


def path_between(origin: Origin, station: Station) -> Path:
    azimuth, back_azimuth, metres = ellipsoid().inv(
        origin.longitude, origin.latitude, station.longitude, station.latitude
    )
    return Path(metres / 1000, azimuth % 360, back_azimuth % 360)


def arc_between(origin: Origin, station: Station) -> float:
    """In degrees between geocentric places, as tables of travel times have it."""
    start, end = _geocentric(origin.latitude), _geocentric(station.latitude)
    return float(np.degrees(_sphere().inv(origin.longitude, start, station.longitude, end)[2]))


def place_at(origin: Origin, distance_deg: float, azimuth: float) -> tuple[float, float]:
    """The latitude and longitude at that arc and azimuth."""
    start = origin.longitude, _geocentric(origin.latitude)
    longitude, latitude, _ = _sphere().fwd(*start, azimuth, np.radians(distance_deg))
    return _geocentric(latitude, inverse=True), longitude


def offset_from(origin: Origin, north_km: ArrayLike, east_km: ArrayLike) -> tuple[Floats, Floats]:
    """The latitudes and longitudes that lie so far from an epicentre, in its own frame."""
    frame = frame_about(origin)
    north, east = frame.to_local(origin.latitude, origin.longitude)
    return frame.to_geographic(np.add(north, north_km), np.add(east, east_km))


def _geocentric(latitude: float, inverse: bool = False) -> float:
    factor = (1 - ellipsoid().f) ** (-2 if inverse else 2)
    return float(np.degrees(np.arctan(factor * np.tan(np.radians(latitude)))))


def _sphere() -> Any:
    return type(ellipsoid())(a=1, f=0)


def component_axes(components: str, back_azimuth: float) -> Floats:
    """The unit vector of each of the components, as rows of (up, north, east)."""
    heading = np.radians(back_azimuth + 180) if components == "ZRT" else 0.0
    cos, sin = np.cos(heading), np.sin(heading)
    return np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])


def azimuthal_gap(azimuths: ArrayLike) -> float:
    """The widest angle in degrees between neighbouring directions."""
    around = np.sort(np.mod(azimuths, 360))
    return float(np.diff(around, append=around[0] + 360).max())
