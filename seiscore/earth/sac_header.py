"""The times and the geometry in the SAC header of a trace."""

from typing import Any

import numpy as np

from seiscore.earth.geodesy import Path
from seiscore.earth.places import Origin, Station


def sac_header(origin: Origin, station: Station, path: Path, component: str) -> dict[str, Any]:
    """Only Z, R, T, N and E have a direction. The reference time is the origin's, to the ms."""
    from obspy.io.sac.util import utcdatetime_to_sac_nztimes

    reference_time, microseconds = utcdatetime_to_sac_nztimes(origin.time)
    radial = (path.back_azimuth + 180) % 360
    azimuths = {"Z": 0.0, "N": 0.0, "E": 90.0, "R": radial, "T": (radial + 90) % 360}
    header = {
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
    if component in azimuths:
        header |= {"cmpaz": azimuths[component], "cmpinc": 0.0 if component == "Z" else 90.0}
    return dict(header)


def sac_time(stats: Any, needs_origin: bool) -> Any:
    """SAC's origin time, or for a correlation its reference time. None where it has none."""
    from obspy import UTCDateTime
    from obspy.io.sac.util import SacHeaderTimeError, get_sac_reftime

    sac = stats.get("sac", {})
    if not np.isfinite(offset := sac.get("o", np.nan) if needs_origin else 0):
        return None
    try:
        return get_sac_reftime(sac) + float(offset)
    except SacHeaderTimeError:
        if "b" not in sac:
            return None
        # ObsPy reads a file with no date as of 1970, and that holds when the trace is trimmed.
        is_undated = abs(stats.starttime.timestamp - sac["b"]) < 1e6 and "_format" in stats
        return (UTCDateTime(0) if is_undated else stats.starttime - float(sac["b"])) + float(offset)
