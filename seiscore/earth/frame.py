"""Flat coordinates about a point of the WGS84 ellipsoid."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats


@cache
def ellipsoid() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")


class Frame(NamedTuple):
    """North and east in km, true in distance and azimuth from the centre."""

    latitude: float
    longitude: float

    def to_local(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        azimuth, _, metres = self._paths(latitude, longitude)
        angle = np.radians(azimuth)
        return metres / 1000 * np.cos(angle), metres / 1000 * np.sin(angle)

    def to_geographic(self, north_km: ArrayLike, east_km: ArrayLike) -> tuple[Floats, Floats]:
        azimuth, metres = np.degrees(np.arctan2(east_km, north_km)), np.hypot(north_km, east_km)
        longitude, latitude, _ = ellipsoid().fwd(
            *np.broadcast_arrays(self.longitude, self.latitude, azimuth, 1000 * metres)
        )
        return np.asarray(latitude), np.asarray(longitude)

    def turn(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """What to add to a direction in the frame, in degrees, for its azimuth at these places."""
        if self == LOCAL:
            return np.zeros(np.broadcast(latitude, longitude).shape)
        azimuth, back_azimuth, _ = self._paths(latitude, longitude)
        return (back_azimuth - azimuth) % 360 - 180

    def _paths(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        ends = np.broadcast_arrays(self.longitude, self.latitude, longitude, latitude)
        return np.array(ellipsoid().inv(*ends))


# Local coordinates are those of the place where the meridians are most nearly parallel.
LOCAL = Frame(0.0, 0.0)
