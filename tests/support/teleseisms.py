"""Stations at teleseismic distances."""

import seiscore as sc
from seiscore.earth.geodesy import place_at


def station_at(origin, distance_deg, azimuth, code=None):
    return sc.Station(code or f"T{azimuth:.0f}", *place_at(origin, distance_deg, azimuth))
