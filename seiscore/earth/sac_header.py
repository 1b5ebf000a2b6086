"""The geometry that other programs look for in the SAC header of a trace."""

from typing import Any

from seiscore.earth.geodesy import Path
from seiscore.earth.places import Origin, Station


def sac_header(origin: Origin, station: Station, path: Path, component: str) -> dict[str, Any]:
    """For one of Z, R, T, N and E. The reference time is the origin's, to the millisecond."""
    from obspy.io.sac.util import utcdatetime_to_sac_nztimes

    reference_time, microseconds = utcdatetime_to_sac_nztimes(origin.time)
    radial = (path.back_azimuth + 180) % 360
    azimuths = {"Z": 0.0, "N": 0.0, "E": 90.0, "R": radial, "T": (radial + 90) % 360}
    return {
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
        "cmpaz": azimuths[component],
        "cmpinc": 0.0 if component == "Z" else 90.0,
    }
