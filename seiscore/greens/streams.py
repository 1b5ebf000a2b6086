"""Synthetic seismograms as an ObsPy Stream."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from seiscore._checks import Floats
from seiscore.earth.geodesy import Path, component_axes
from seiscore.earth.places import Origin, Station, trace_header

if TYPE_CHECKING:
    from obspy import Stream

# The SEED band codes of broad-band channels, by least sampling rate in Hz.
_BAND_CODES = {1000: "F", 250: "C", 80: "H", 10: "B", 1.001: "M", 0.5: "L", 0.05: "V", 0: "U"}


def make_stream(
    zrt: Floats,
    dt: float,
    origin: Origin,
    stations: Sequence[Station],
    paths: Sequence[Path],
    components: str,
) -> "Stream":
    """Channels have the instrument code X, which SEED keeps for generated data."""
    from obspy import Stream, Trace
    from obspy.io.sac.util import utcdatetime_to_sac_nztimes

    band = next(code for rate, code in _BAND_CODES.items() if 1 / dt >= rate)
    reference_time, microseconds = utcdatetime_to_sac_nztimes(origin.time)
    stream = Stream()
    for motion, station, path in zip(zrt, stations, paths, strict=True):
        heading = (path.back_azimuth + 180) % 360 if components == "ZRT" else 0.0
        if components != "ZRT":
            motion = component_axes("ZRT", path.back_azimuth).T @ motion
        header = trace_header(station, path.distance_km, path.back_azimuth)
        header |= {"starttime": origin.time, "delta": dt}
        sac = {
            **reference_time,
            "o": 1e-6 * microseconds,
            "stla": station.latitude,
            "stlo": station.longitude,
            "evla": origin.latitude,
            "evlo": origin.longitude,
            "evdp": origin.depth_km,
            "dist": path.distance_km,
            "az": path.azimuth,
            "baz": path.back_azimuth,
            "lcalda": False,
        }
        directions = (0.0, 0.0), (heading, 90.0), ((heading + 90) % 360, 90.0)
        for data, letter, (azimuth, incidence) in zip(motion, components, directions, strict=True):
            channel_header = {
                "channel": f"{band}X{letter}",
                "sac": sac | {"cmpaz": azimuth, "cmpinc": incidence},
            }
            stream.append(Trace(data.copy(), header | channel_header))
    return stream
