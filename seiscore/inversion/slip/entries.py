"""A rupture as the results give it for JSON."""

from typing import Any

import numpy as np

from seiscore.sources.rupture import Rupture

_PLACE = ("latitude", "longitude", "depth_km")
_MOTION = ("slip_m", "rake", "rupture_time", "rise_time")


def rupture_entries(rupture: Rupture) -> dict[str, Any]:
    columns = {name: getattr(rupture.fault, name) for name in _PLACE}
    columns |= {name: getattr(rupture, name) for name in _MOTION}
    peak = int(np.argmax(rupture.slip_m))
    return {
        "moment": rupture.moment,
        "mw": rupture.mw,
        **{f"peak_{name}": float(columns[name][peak]) for name in (*_PLACE, "slip_m")},
        **{f"centroid_{name}": value for name, value in rupture.centroid._asdict().items()},
        "subfaults": {name: x.tolist() for name, x in columns.items() if x is not None},
    }
