"""Recordings of a known source, made with ObsPy's tools rather than ours where it matters."""

import functools

import numpy as np
import obspy
from obspy.core import inventory as inv
from pyproj import Geod

import seiscore as sc
from tests.support.common import GARHWAL

ORIGIN = sc.Origin(10, 179.8, 12, "2020-02-29T23:59:50.25")
SOURCE = sc.MomentTensor.from_sdr(40, 55, -70, 2e16)
BAND, DT, LEAD = (0.03, 0.1), 0.25, 150
ZEROS, POLES, GAIN = [0j, 0j], [-0.148 + 0.148j, -0.148 - 0.148j], 6e8


def _station(code, distance, azimuth):
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(
        ORIGIN.longitude, ORIGIN.latitude, azimuth, 1e3 * distance
    )
    return sc.Station(code, latitude, longitude, network="XX")


STATIONS = [
    _station(*row) for row in [("0012", 60, 80), ("NA", 75, 200), ("C", 90, 320), ("D$_", 110, 140)]
]


@functools.cache
def _motion(source):
    bank = sc.compute_greens(
        GARHWAL, 12, [60, 75, 90, 110], dt=DT, npts=1200, fmax=0.4, tolerance=1e-5
    )
    stream = bank.seismograms(
        source, ORIGIN, STATIONS, stf=sc.Gaussian(2, 0), quantity="velocity", components="ZNE"
    )
    for trace in stream:
        del trace.stats.sac
        trace.stats.channel = "BH" + trace.stats.channel[-1]
    return stream.trim(ORIGIN.time - LEAD, pad=True, fill_value=0)


def velocity(source=SOURCE):
    """In m/s, as Z, N and E. The moment rate is a Gaussian of 2 s about the origin time."""
    return _motion(source).copy()


def counts():
    """The same through a 30 s seismometer, with an offset, and the Inventory that describes it."""
    stream = velocity()
    for trace in stream:
        s = 2j * np.pi * np.fft.rfftfreq(8192, DT)
        response = GAIN * s * s / ((s - POLES[0]) * (s - POLES[1]))
        trace.data = np.fft.irfft(np.fft.rfft(trace.data, 8192) * response)[: len(trace)] + 4321
        del trace.stats.coordinates
    stations = [
        inv.Station(
            s.code,
            s.latitude,
            s.longitude,
            0,
            [_channel(s, *row) for row in (("BHZ", 0, -90), ("BHN", 0, 0), ("BHE", 90, 0))],
        )
        for s in STATIONS
    ]
    return stream, obspy.Inventory([inv.Network("XX", stations)])


def _channel(station, code, azimuth, dip):
    response = inv.Response.from_paz(ZEROS, POLES, GAIN, output_units="COUNTS")
    return inv.Channel(
        code, "", station.latitude, station.longitude, 0, 0, azimuth, dip, response=response
    )


def prepare(stream, inventory=None, **changes):
    settings = {"band": BAND, "dt": 1.0, "window": (0, 120), "units": None if inventory else "m/s"}
    return sc.records.prepare(stream, inventory, ORIGIN, **settings | changes)
