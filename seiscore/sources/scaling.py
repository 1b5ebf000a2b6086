"""A fault that is large enough for an earthquake, from the laws by which ruptures grow."""

from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin
from seiscore.sources.fault import Fault
from seiscore.sources.tensor import MomentTensor, Plane

# Blaser, Krüger, Ohrnberger and Scherbaum (2010): log₁₀ km = a + b Mw, for length and for width.
_SIZE_LAWS = {
    "reverse": ((-2.37, 0.57), (-1.86, 0.46)),
    "normal": ((-1.91, 0.52), (-1.20, 0.36)),
    "strike-slip": ((-2.69, 0.64), (-1.12, 0.33)),
}
_BELOW, _LEAST_WIDTH = 0.75, 1.25  # of the law's width; hypocentres mostly lie low on their faults
_FEWEST_CELLS, _MOST_CELLS = 50, 1000
_SAME_PLANE = 20.0  # degrees between a plane that is given and the tensor's


def chosen_plane(tensor: MomentTensor, plane: Any) -> Plane:
    """From its index among the tensor's planes, or from its own angles."""
    if np.ndim(plane) == 0:
        return tensor.planes[_checks.count("plane", plane, 0, 1)]
    angles = _checks.finite("plane", plane)
    if angles.shape != (3,):
        raise InputError(f"plane is {plane!r}; it must be 0, 1, or a strike, a dip and a rake")
    strike, dip, rake = angles.tolist()
    angle = tensor.kagan_angle(MomentTensor.from_sdr(strike, dip, rake, 1))
    if angle > _SAME_PLANE:
        first, second = tensor.planes
        raise InputError(
            f"plane is {angle:.0f}° from the tensor, whose planes are {first} and {second}"
        )
    return Plane(strike, dip, rake)


def rise_time_of(moment: float) -> float:
    """In s, after Somerville and others (1999), whose moment is in dyne·cm."""
    return float(2.03e-9 * np.cbrt(1e7 * moment))


def fault_for(
    mw: float, plane: Plane, hypocenter: Origin, model: LayeredModel, cell_km: float
) -> Fault:
    """Twice as long as the law's rupture, which may have run either way from its hypocentre."""
    rise = np.sin(np.radians(plane.rake))
    style = "strike-slip" if abs(rise) < 0.5**0.5 else "reverse" if rise > 0 else "normal"
    length, width = (10 ** (a + b * mw) for a, b in _SIZE_LAWS[style])
    top_km = model.top_km[np.argmax(model.vs > 0)]
    room = (hypocenter.depth_km - top_km) / max(np.sin(np.radians(plane.dip)), 1e-9)
    above = min(width, room * (1 - 1e-9))
    size = np.array([2 * length, max(above + _BELOW * width, _LEAST_WIDTH * width)])
    least, most = np.sqrt(size.prod() / [_MOST_CELLS, _FEWEST_CELLS])
    along, down = np.maximum(size // np.clip(cell_km, least, most), 1).astype(int).tolist()
    return Fault.from_hypocenter(
        hypocenter,
        strike=plane.strike,
        dip=plane.dip,
        length_km=size[0],
        width_km=size[1],
        cells=(along, down),
        along_strike_km=length,
        down_dip_km=above,
    )
