"""The times in a SAC header."""

from typing import Any

import numpy as np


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
