"""Synthetic seismograms as an ObsPy Stream."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from seiscore._checks import Floats
from seiscore.earth.geodesy import Path, component_axes
from seiscore.earth.places import Origin, Station, trace_header
from seiscore.earth.sac_header import sac_header

if TYPE_CHECKING:
    from obspy import Stream, Trace

# The SEED band codes of broad-band channels, by least sampling rate in Hz.
_BAND_CODES = {1000: "F", 250: "C", 80: "H", 10: "B", 1.001: "M", 0.5: "L", 0.05: "V", 0: "U"}
# The instrument code, and the orientations. SEED has none for stress, and Y stands for any other.
_GRADIENT_CHANNELS = {
    "strain": ("S", "NEZ123"),
    "stress": ("Y", "NEZ123"),
    "rotation": ("J", ""),
    "pressure": ("D", "H"),
}


def make_stream(
    zrt: Floats,
    dt: float,
    origin: Origin,
    stations: Sequence[Station],
    paths: Sequence[Path],
    components: str,
) -> "Stream":
    from obspy import Stream

    stream = Stream()
    for motion, station, path in zip(zrt, stations, paths, strict=True):
        if components != "ZRT":
            motion = component_axes("ZRT", path.back_azimuth).T @ motion
        for data, letter in zip(motion, components, strict=True):
            stream.append(make_trace(data, dt, origin, station, path, letter))
    return stream


def gradient_stream(
    name: str,
    rows: Floats,
    dt: float,
    origin: Origin,
    stations: Sequence[Station],
    paths: Sequence[Path],
    components: str,
) -> "Stream":
    """From rows in north, east and down. A rotation takes the axes that motion would have."""
    from obspy import Stream

    instrument, letters = _GRADIENT_CHANNELS[name]
    stream = Stream()
    for values, station, path in zip(rows, stations, paths, strict=True):
        if name == "rotation":
            north, east, down = values
            values = component_axes(components, path.back_azimuth) @ [-down, north, east]
        for data, letter in zip(values, letters or components, strict=True):
            stream.append(
                make_trace(data, dt, origin, station, path, letter, instrument=instrument)
            )
    return stream


def make_trace(
    data: Floats,
    dt: float,
    origin: Origin,
    station: Station,
    path: Path,
    component: str,
    start: float = 0.0,
    instrument: str = "X",
) -> "Trace":
    """X is the instrument code that SEED keeps for generated data."""
    from obspy import Trace

    band = next(code for rate, code in _BAND_CODES.items() if 1 / dt >= rate)
    header = trace_header(station, path.distance_km, path.back_azimuth)
    header |= {
        "starttime": origin.time + start,
        "delta": dt,
        "channel": f"{band}{instrument}{component}",
    }
    return Trace(data.copy(), header | {"sac": sac_header(origin, station, path, component)})
