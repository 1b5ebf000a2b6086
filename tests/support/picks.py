"""Networks and picks for a known hypocentre."""

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Pick, WaveformStreamID
from pyproj import Geod

import seiscore as sc

GEOD = Geod(ellps="WGS84")
CLOCK = UTCDateTime("2011-09-18T12:40:48")
CENTRE = 88.2, 27.7  # longitude and latitude


def place(north_km, east_km, centre=CENTRE):
    azimuth, metres = np.degrees(np.arctan2(east_km, north_km)), 1000 * np.hypot(north_km, east_km)
    return GEOD.fwd(*centre, azimuth, metres)[1::-1]


def network(count=10, radius_km=40, centre=CENTRE):
    """A sunflower spiral."""
    points = radius_km * np.sqrt((np.arange(count) + 0.5) / count) * np.exp(2.4j * np.arange(count))
    return [sc.Station(f"S{n}", *place(x.real, x.imag, centre)) for n, x in enumerate(points)]


def source(north_km, east_km, depth_km, centre=CENTRE):
    return sc.Origin(*place(north_km, east_km, centre), depth_km, CLOCK)


def offset_km(origin, other):
    """North and east from an origin to another, or to a station."""
    azimuth, _, metres = GEOD.inv(
        origin.longitude, origin.latitude, other.longitude, other.latitude
    )
    return metres / 1000 * np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))])


def miss_km(found, truth):
    return np.append(offset_km(found, truth), truth.depth_km - found.depth_km)


def pick(station, phase, seconds):
    where = WaveformStreamID(station.network, station.code)
    return Pick(time=CLOCK + float(seconds), phase_hint=phase, waveform_id=where)


def picks_of(origin, model, stations, noise=0.0, phases="PS"):
    """All of the first phase, then all of the next. `noise` in s is added in that order."""
    distances = [np.hypot(*offset_km(origin, station)) for station in stations]
    where = {"depth_km": origin.depth_km, "distance_km": distances}
    times = np.ravel([sc.travel_time(model, phase, **where).time for phase in phases]) + noise
    pairs = [(station, phase) for phase in phases for station in stations]
    return [pick(*pair, time) for pair, time in zip(pairs, times, strict=True)]
