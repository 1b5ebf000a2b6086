"""Tensors and ruptures as the results give them for JSON."""

from typing import Any

import numpy as np

from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import MomentTensor, has_axes


def tensor_dict(tensor: MomentTensor) -> dict[str, Any]:
    if not tensor.moment:  # a fixed mechanism can fit nothing at some depths
        return {"moment": 0.0}
    return {
        "planes": [list(plane) for plane in tensor.planes] if has_axes(tensor) else None,
        "mw": tensor.mw,
        "moment": tensor.moment,
        "tensor_ned": tensor.ned.tolist(),
        "shares": tensor.shares._asdict(),
    }


def rupture_dict(rupture: Rupture) -> dict[str, Any]:
    fault, peak = rupture.fault, int(np.argmax(rupture.slip_m))
    columns = {n: getattr(fault, n) for n in ("latitude", "longitude", "depth_km")}
    columns |= {n: getattr(rupture, n) for n in ("slip_m", "rake", "rupture_time", "rise_time")}
    return {
        "moment": rupture.moment,
        "mw": rupture.mw,
        **{f"peak_{name}": float(columns[name][peak]) for name in list(columns)[:4]},
        **{f"centroid_{name}": value for name, value in rupture.centroid._asdict().items()},
        "subfaults": {name: x.tolist() for name, x in columns.items() if x is not None},
    }
