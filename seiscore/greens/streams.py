"""Synthetic seismograms as an ObsPy Stream."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from seiscore._checks import Floats
from seiscore.earth.geodesy import Path, component_axes
from seiscore.earth.places import Origin, Station, trace_header
from seiscore.earth.sac_header import sac_header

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

    band = next(code for rate, code in _BAND_CODES.items() if 1 / dt >= rate)
    stream = Stream()
    for motion, station, path in zip(zrt, stations, paths, strict=True):
        if components != "ZRT":
            motion = component_axes("ZRT", path.back_azimuth).T @ motion
        header = trace_header(station, path.distance_km, path.back_azimuth)
        header |= {"starttime": origin.time, "delta": dt}
        for data, letter in zip(motion, components, strict=True):
            sac = sac_header(origin, station, path, letter)
            channel_header = {"channel": f"{band}X{letter}", "sac": sac}
            stream.append(Trace(data.copy(), header | channel_header))
    return stream
