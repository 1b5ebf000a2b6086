"""Where and when an earthquake starts, and where it is recorded."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError, InputTypeError
from seiscore.earth.frame import LOCAL, Frame

_LOCAL_REACH_KM = 2000
ELEVATIONS_KM = -13, 9


def _check_coordinates(place: Any, label: str) -> None:
    vars(place).update(
        latitude=_checks.scalar(f"the latitude of {label}", place.latitude, -90, 90),
        longitude=_checks.scalar(f"the longitude of {label}", place.longitude, -360, 360),
    )


def checked_offset(name: str, offset_km: ArrayLike) -> _checks.Floats:
    """On a flat map. A greater one would wrap round the earth."""
    return _checks.finite(name, offset_km, -_LOCAL_REACH_KM, _LOCAL_REACH_KM)


def local_to_geographic(north_km: ArrayLike, east_km: ArrayLike) -> tuple[Any, Any]:
    """The latitudes and longitudes, about 0 and 0, that stand for local coordinates.

    Parameters
    ----------
    north_km, east_km
        Within 2000 km. They broadcast together.

    Returns
    -------
    latitude, longitude : numpy.ndarray
        In degrees.
    """
    return LOCAL.to_geographic(
        *_checks.broadcast(
            north_km=checked_offset("north_km", north_km),
            east_km=checked_offset("east_km", east_km),
        )
    )


@dataclass(frozen=True)
class Origin:
    """A hypocentre and its time.

    Parameters
    ----------
    latitude, longitude
        In degrees on the WGS84 ellipsoid.
    depth_km
        Below the top of the model.
    time
        Anything that ``obspy.UTCDateTime`` takes, and kept as one.
    """

    latitude: float
    longitude: float
    depth_km: float
    time: Any = "1970-01-01"

    def __post_init__(self) -> None:
        from obspy import UTCDateTime

        _check_coordinates(self, "the origin")
        try:
            time = UTCDateTime(self.time)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"time is {self.time!r}; write it as 2019-07-16T20:11:01.47") from None
        depth_km = _checks.without_rounding("depth_km", self.depth_km)
        vars(self).update(depth_km=_checks.scalar("depth_km", depth_km, -10, 6371), time=time)

    @staticmethod
    def from_local(
        north_km: float, east_km: float, depth_km: float, time: Any = "1970-01-01"
    ) -> "Origin":
        """An origin in local coordinates, which are laid out about latitude 0 and longitude 0.

        Parameters
        ----------
        north_km, east_km
            Its place in those coordinates, within 2000 km.
        depth_km, time
            As for :class:`Origin`.
        """
        return LocalOrigin(*local_to_geographic(north_km, east_km), depth_km, time)

    def __hash__(self) -> int:
        return hash((self.latitude, self.longitude, self.depth_km))  # a UTCDateTime has no hash


class LocalOrigin(Origin):
    """What is placed by one of these keeps the user's own north and east."""


def frame_about(origin: Origin) -> Frame:
    return LOCAL if isinstance(origin, LocalOrigin) else Frame(origin.latitude, origin.longitude)


@dataclass(frozen=True)
class Station:
    """A recording site.

    Parameters
    ----------
    code, network, location
        Its SEED codes.
    latitude, longitude
        In degrees on the WGS84 ellipsoid.
    elevation_km
        Above sea level. Only location uses it, and it takes no part in comparisons, so a site is
        the same whether or not its source of metadata gave one.
    """

    code: str
    latitude: float
    longitude: float
    _: KW_ONLY
    network: str = ""
    location: str = ""
    elevation_km: float = field(default=0.0, compare=False)

    def __post_init__(self) -> None:
        for name in ("code", "network", "location"):
            _checks.instance(name, getattr(self, name), str)
        _check_coordinates(self, f"station {self.code}")
        label = f"the elevation_km of station {self.code}"
        vars(self).update(elevation_km=_checks.scalar(label, self.elevation_km, *ELEVATIONS_KM))

    @classmethod
    def from_local(
        cls,
        code: str,
        north_km: float,
        east_km: float,
        *,
        network: str = "",
        location: str = "",
        elevation_km: float = 0.0,
    ) -> Self:
        """A station in the local coordinates of :meth:`Origin.from_local`.

        Parameters
        ----------
        code, network, location, elevation_km
            As for :class:`Station`.
        north_km, east_km
            Its place in those coordinates, within 2000 km.
        """
        return cls(
            code,
            *local_to_geographic(north_km, east_km),
            network=network,
            location=location,
            elevation_km=elevation_km,
        )

    @property
    def id(self) -> str:
        """The network, station and location codes joined by dots, such as ``BK.CMB.00``."""
        return ".".join(filter(None, (self.network, self.code, self.location)))


def station_aliases(station: Station) -> list[str]:
    """What users may call a station, the most exact first."""
    return names_from_codes(station.network, station.code, station.location)


def names_from_codes(network: str, code: str, location: str) -> list[str]:
    """The `station_aliases` of a station with these codes."""
    return [".".join(filter(None, (network, code, location))), f"{network}.{code}", code]


def as_origin(origin: Any) -> Origin:
    """An Origin from itself, or from an ObsPy Origin or Event."""
    if isinstance(origin, Origin):
        return origin
    from obspy.core import event

    if isinstance(origin, event.Event):
        if not origin.origins:
            raise InputError("the event has no origin")
        preferred = [o for o in origin.origins if o.resource_id == origin.preferred_origin_id]
        origin = (preferred or origin.origins)[0]
    if not isinstance(origin, event.Origin):
        raise InputTypeError(
            f"origin must be a seiscore Origin, or an ObsPy Origin or Event, "
            f"not {type(origin).__name__}"
        )
    for name in ("latitude", "longitude", "depth", "time"):
        if getattr(origin, name) is None:
            raise InputError(f"the origin has no {name}")
    return Origin(origin.latitude, origin.longitude, origin.depth / 1000, origin.time)


def as_stations(stations: Any, time: Any) -> list[Station]:
    """A list of Station from itself, or from the stations of an Inventory that ran at `time`."""
    from obspy import Inventory

    if isinstance(stations, Inventory):
        found = {
            (network.code, station.code): Station(
                station.code,
                station.latitude,
                station.longitude,
                network=network.code,
                elevation_km=_elevation_km(station),
            )
            for network in stations
            for station in network
            if station.is_active(time=time)
        }
        if not found:
            raise InputError(f"the inventory has no station that was running at {time}")
        return list(found.values())
    listed = list(stations) if hasattr(stations, "__iter__") else [stations]
    if not listed:
        raise InputError("stations is empty")
    return [_checks.instance("each of stations", station, Station) for station in listed]


def _elevation_km(station: Any) -> float:
    """Of an ObsPy station. Some formats mark an unknown one with a number such as 123456."""
    height = float(station.elevation) / 1000
    return height if ELEVATIONS_KM[0] <= height <= ELEVATIONS_KM[1] else 0.0


def trace_header(station: Station, distance_km: float, back_azimuth: float) -> dict[str, Any]:
    """What an ObsPy Trace says of where it was recorded."""
    return {
        "network": station.network,
        "station": station.code,
        "location": station.location,
        "coordinates": {"latitude": station.latitude, "longitude": station.longitude},
        "distance": 1000 * distance_km,  # in m, as ObsPy's record sections expect
        "back_azimuth": back_azimuth,
    }
